// What the flow costs on one core, from the kinematics to the result, with the text parsed before.
// Each time is the shortest of many calls, and each ratio is to the scalar box of the same run.
//
//     bench_flow [part of a row's name]
#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>
#include <iomanip>
#include <iostream>
#include <string>
#include <vector>

#include "dimreg/dimreg.hpp"

namespace {

using dimreg::Kinematics;
using dimreg::Options;
using dimreg::Result;
using std::to_string;

struct Row {
    std::string name;
    std::function<Result()> call;
};

Options options_through(int order, double rtol = 1e-8) {
    Options options;
    options.metric = dimreg::Metric::minkowski;
    options.method = dimreg::Method::flow;
    options.threads = 1;
    options.order = order;
    options.rtol = rtol;
    return options;
}

Row prepared(std::string name, const std::string& integrand, const Kinematics& kinematics,
             const Options& options) {
    std::vector<dimreg::Complex> point;
    for (const dimreg::Assignment& entry : kinematics) {
        point.insert(point.end(), entry.values.begin(), entry.values.end());
    }
    const dimreg::Prepared integral(dimreg::parse(integrand), kinematics, options);
    return {std::move(name), [=] { return integral(point); }};
}

/// Unequal masses and generic momenta, above several thresholds. The numerator is k.p1 k.p2 ...
Row polygon(int lines, int rank, int order = 2) {
    Kinematics kinematics;
    std::string momentum = "k";
    std::string denominator = "(k^2 - 1)";
    for (int i = 1; i < std::max(lines, 2); ++i) {
        const std::vector<double> p = {i == 1 ? 4.5 : -0.9 / i, std::sin(2.0 * i),
                                       std::cos(3.0 * i), std::sin(5.0 * i * i)};
        kinematics.emplace_back("p" + to_string(i), p);
        momentum += "+p" + to_string(i);
        denominator += i < lines ? "*((" + momentum + ")^2 - " + to_string(1 + 0.7 * i) + ")" : "";
    }
    std::string numerator = "1";
    for (int i = 0; i < rank; ++i) {
        numerator += "*k." + kinematics[static_cast<std::size_t>(i) % kinematics.size()].key;
    }
    return prepared(to_string(lines) + " lines, rank " + to_string(rank) + ", order " +
                        to_string(order),
                    numerator + "/(" + denominator + ")", kinematics, options_through(order));
}

Row box(std::string name, const std::string& numerator) {
    return prepared(std::move(name),
                    numerator + "/((k^2-m2)*((k+p1)^2-m2)*((k+p1+p2)^2-m2)*((k+p1+p2+p3)^2-m2))",
                    {{"p1.p1", 0.0},
                     {"p2.p2", 0.0},
                     {"p3.p3", 0.0},
                     {"p1.p2", 5.0},
                     {"p2.p3", -1.5},
                     {"p1.p3", -3.5},
                     {"m2", 1.0}},
                    options_through(2));
}

/// Each power of the line loses as many digits as the distance from the pseudo-threshold has zeros.
Row escalating(const std::string& bits, int power) {
    return prepared("bubble near a pseudo-threshold, " + bits + " bits",
                    "1/((k^2 - 1)^" + to_string(power) + " * ((k+p)^2 - 9))",
                    {{"p.p", bits == "53" ? 3.0 : 4 + 0x1p-40}}, options_through(2));
}

std::vector<Row> rows() {
    std::vector<Row> all = {box("scalar box", "1"), box("rank-4 box", "k.p1*k.p2*k.p3*k.p1")};
    all.push_back({"D0", [] { return dimreg::D0(0, 0, 0, 0, 10, -3, 1, 1, 1, 1); }});
    all.push_back({"all D coefficients to rank 4", [ids = dimreg::coefficient_ids(4)] {
                       const std::vector<dimreg::Complex> at = {0, 0, 0, 0, 10, -3, 1, 1, 1, 1};
                       return dimreg::coefficients(ids, at).back();
                   }});
    for (int lines = 1; lines <= 8; ++lines) {
        all.push_back(polygon(lines, 0));
    }
    for (const auto& [lines, rank] : std::vector<std::pair<int, int>>{{4, 1},
                                                                      {4, 2},
                                                                      {4, 3},
                                                                      {4, 4},
                                                                      {4, 6},
                                                                      {4, 8},
                                                                      {3, 3},
                                                                      {5, 1},
                                                                      {5, 3},
                                                                      {5, 5},
                                                                      {6, 3},
                                                                      {6, 6},
                                                                      {8, 4}}) {
        all.push_back(polygon(lines, rank));
    }
    for (const int order : {0, 4, 8, 16}) {
        all.push_back(polygon(4, 0, order));
    }
    all.push_back(escalating("53", 2));
    all.push_back(escalating("106", 2));
    all.push_back(escalating("212", 4));
    all.push_back(escalating("424", 7));
    all.push_back(prepared("rank-4 bubble, masses 1e-9 apart", "(k.n)^4/((k^2 - 1)*(k^2 - m2))",
                           {{"n.n", 1.0}, {"m2", 1 + 1e-9}}, options_through(2)));
    all.push_back({"C112 of a radiative muon decay", [] {
                       return dimreg::coefficient("cc112", {0.0112, 0, 2.6e-7, 0, 6461, 6461});
                   }});
    return all;
}

double milliseconds(const Row& row) {
    using Clock = std::chrono::steady_clock;
    const auto start = Clock::now();
    std::chrono::duration<double, std::milli> best(HUGE_VAL);
    for (int calls = 0; calls < 3 || Clock::now() - start < std::chrono::milliseconds(100);
         ++calls) {
        const auto before = Clock::now();
        row.call();
        best = std::min<decltype(best)>(best, Clock::now() - before);
    }
    return best.count();
}

} // namespace

int main(int argc, char** argv) try {
    const std::string only = argc > 1 ? argv[1] : "";
    const std::vector<Row> all = rows();
    const double unit = milliseconds(all.front());
    std::cout << "| integral | ms | scalar boxes | evaluations | relative error |\n"
              << "|---|---|---|---|---|\n";
    bool converged = true;
    for (const Row& row : all) {
        if (row.name.find(only) == std::string::npos) {
            continue;
        }
        const double time = milliseconds(row);
        const Result result = row.call();
        converged = converged && result.converged;
        std::cout << "| " << row.name << " | " << std::setprecision(3) << time << " | "
                  << time / unit << " | " << result.evaluations << " | " << std::setprecision(1)
                  << result.series.largest_error() / result.series.largest() << " |\n";
    }
    return converged ? 0 : 1;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
