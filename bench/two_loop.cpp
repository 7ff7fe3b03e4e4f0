// Method B at two loops on one thread, through eps^0: the work of some graphs at several
// tolerances, as a Markdown table. Each time is the shortest of three.
#include <algorithm>
#include <cmath>
#include <ctime>
#include <iomanip>
#include <iostream>
#include <string>
#include <vector>

#include "dimreg/dimreg.hpp"

namespace {

struct Diagram {
    std::string name;
    std::string denominator;
    std::vector<double> tolerances;
};

void report(const Diagram& diagram, double rtol) {
    const dimreg::Kinematics kinematics = {
        {"p", {1, 1, 1}}, {"a", {1, 0, 0}}, {"b", {0.5, 1, 0}}, {"c", {-0.2, 0.4, 0.9}}};
    dimreg::Options options;
    options.loops = {"k", "q"};
    options.method = dimreg::Method::b;
    options.rtol = rtol;
    options.threads = 1;
    dimreg::Result result;
    double best = HUGE_VAL;
    for (int repeat = 0; repeat < 3; ++repeat) {
        const std::clock_t start = std::clock();
        result = dimreg::integrate("1/(" + diagram.denominator + ")", kinematics, options);
        best = std::min(best, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
    }
    const auto evaluations = static_cast<double>(result.evaluations);
    std::cout << "| " << diagram.name << " | " << rtol << " | " << 1e3 * best << " | "
              << evaluations << " | " << 1e9 * best / evaluations << " | "
              << (result.converged ? "yes" : "no") << " |\n";
}

} // namespace

int main() { // NOLINT(bugprone-exception-escape)
    const std::vector<Diagram> diagrams = {
        {"vacuum", "(k^2+1) * (q^2+2) * ((k+q)^2+3)", {1e-8}},
        {"sunrise, massive", "(k^2+1) * (q^2+2) * ((k+q+p)^2+3)", {1e-4, 1e-8, 1e-11}},
        {"sunrise, massless", "k^2 * q^2 * (k+q+p)^2", {1e-8}},
        {"kite, massive",
         "(k^2+1) * ((k+p)^2+2) * (q^2+3) * ((q+p)^2+1.5) * ((k-q)^2+2.5)",
         {1e-4, 1e-8, 1e-11}},
        {"kite, massless", "k^2 * (k+p)^2 * q^2 * (q+p)^2 * (k-q)^2", {1e-8}},
        {"vertex, massive",
         "((k+a)^2+1) * ((k-b)^2+1) * ((q+a)^2+2) * ((q-b)^2+2) * (q^2+1.5) * ((k-q)^2+2.5)",
         {1e-4, 1e-8}},
        {"vertex, massless", "(k+a)^2 * (k-b)^2 * (q+a)^2 * (q-b)^2 * q^2 * (k-q)^2", {1e-4}},
        {"double box, massive",
         "(k^2+1) * ((k+a)^2+1) * ((k+b)^2+1) * ((k-q)^2+1) * (q^2+1) * ((q+b)^2+1) * ((q+c)^2+1)",
         {1e-3, 1e-5}},
    };
    std::cout << std::setprecision(3)
              << "| Integral | rtol | ms | Evaluations | ns each | Converged |\n"
              << "|---|---|---|---|---|---|\n";
    for (const Diagram& diagram : diagrams) {
        for (const double rtol : diagram.tolerances) {
            report(diagram, rtol);
        }
    }
}
