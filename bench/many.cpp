// The C++ side of bench/many.py: a physical scalar box at the (s, t) pairs on standard input.
// Prints the wall and CPU seconds, the converged points and the sum of the finite parts' sizes.
#include <chrono>
#include <cstdlib>
#include <ctime>
#include <iomanip>
#include <iostream>
#include <span>
#include <string>
#include <vector>

#include "dimreg/dimreg.hpp"

// NOLINTNEXTLINE(bugprone-exception-escape)
int main(int argc, char** argv) {
    const std::span arguments(argv, static_cast<std::size_t>(argc));
    if (arguments.size() != 3) {
        std::cerr << "usage: bench_many INTEGRAND THREADS < points\n";
        return EXIT_FAILURE;
    }
    const dimreg::Kinematics layout = {{"(p1+p2)^2", 0.0}, {"(p2+p3)^2", 0.0},
                                       {"p1^2", 0.0},      {"p2^2", 0.0},
                                       {"p3^2", 0.0},      {"(p1+p2+p3)^2", 0.0}};
    std::vector<dimreg::Complex> points;
    for (double s = 0, t = 0; std::cin >> s >> t;) {
        points.insert(points.end(), {s, t, 0, 0, 0, 0});
    }
    dimreg::Options options;
    options.metric = dimreg::Metric::minkowski;
    options.threads = std::stoi(arguments[2]);
    const dimreg::Prepared box(dimreg::parse(arguments[1]), layout, options);

    const auto start = std::chrono::steady_clock::now();
    const std::clock_t cpu_start = std::clock();
    const auto outcomes = dimreg::evaluate_many(box, points.size() / box.width(), points);
    const double cpu = static_cast<double>(std::clock() - cpu_start) / CLOCKS_PER_SEC;
    const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - start;

    int converged = 0;
    double sum = 0;
    for (const dimreg::Outcome& outcome : outcomes) {
        if (outcome.result) {
            converged += outcome.result->converged ? 1 : 0;
            sum += std::abs((*outcome.result)[0]);
        }
    }
    std::cout << std::setprecision(17) << wall.count() << ' ' << cpu << ' ' << converged << ' '
              << sum << '\n';
}
