// Method B on the massive box: the tape against a kernel written for that box alone, the cost of
// a whole call, and the gain from a second thread. Each time is the shortest of several.
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <iomanip>
#include <iostream>
#include <vector>

#include "dimreg/dimreg.hpp"
#include "tape/kernels.hpp"
#include "tape/tape.hpp"

namespace {

using namespace dimreg;

/// Each line is l.l + c[0] x_1 + c[1] x_2 + c[2] x_3 + c[3].
using Lines = std::array<std::array<double, 4>, 4>;
using Columns = std::array<const double*, 4>;

template <class Call> double seconds(int repeats, Call call) {
    double best = HUGE_VAL;
    for (int i = 0; i < repeats; ++i) {
        const auto start = std::chrono::steady_clock::now();
        call();
        const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
        best = std::min(best, spent.count());
    }
    return best;
}

/// Compiled for this processor, with all that the compiler can do.
[[gnu::noinline]] void written_out(const Lines& given, Columns in, std::size_t count,
                                   double* __restrict out) {
    const Lines lines = given;
    for (std::size_t i = 0; i < count; ++i) {
        double product = 1;
        for (const auto& c : lines) {
            product *= in[0][i] + c[3] + c[0] * in[1][i] + c[1] * in[2][i] + c[2] * in[3][i];
        }
        out[i] = 1 / product;
    }
}

void tape_against_kernel() {
    const Lines lines = {{{-1.1, 0.4, 0.3, 1.4},
                          {1.3, -0.5, 0.2, 2.5},
                          {0.7, 1.6, -0.4, 3.9},
                          {-0.6, 0.9, 1.2, 4.7}}};
    Graph graph;
    std::vector<Term> factors;
    for (const auto& c : lines) {
        factors.push_back(graph.power(graph.affine({{1.0, c[0], c[1], c[2]}, {}, c[3]}), -1));
    }
    const Term root = graph.product(factors);
    const auto tape = compile(graph, {&root, 1}, {4});
    const auto batch = tape->batch();
    const std::size_t count = batch->capacity();
    Columns in{};
    for (std::size_t v = 0; v < in.size(); ++v) {
        in.at(v) = batch->input(v).re;
        for (std::size_t i = 0; i < count; ++i) {
            batch->input(v).re[i] = (v == 0 ? 4 : 0) + std::sin(static_cast<double>(i * (v + 1)));
        }
    }
    std::vector<double> out(count);
    const auto per_point = [&](auto run) {
        constexpr int runs = 200;
        const double time = seconds(200, [&] {
            for (int i = 0; i < runs; ++i) {
                run();
            }
        });
        return 1e9 * time / runs / static_cast<double>(count);
    };
    const double own = per_point([&] { batch->run(count); });
    const double other = per_point([&] { written_out(lines, in, count, out.data()); });
    double gap = 0;
    for (std::size_t i = 0; i < count; ++i) {
        gap = std::max(gap, std::abs(batch->output(0).re[i] / out[i] - 1));
    }
    std::cout << "tape (" << kernels::instruction_set() << ") " << own
              << " ns a point, written kernel " << other << " ns: ratio " << own / other
              << ", values within " << gap << '\n';
}

Result box(double mass2, Method method, double rtol, int threads) {
    Options options;
    options.order = 2;
    options.method = method;
    options.rtol = rtol;
    options.threads = threads;
    return integrate("1/((k^2 + m2) * ((k+a)^2 + 2*m2) * ((k+b)^2 + 3*m2) * ((k+c)^2 + 4*m2))",
                     {{"m2", mass2}, {"a", {1, 0, 0}}, {"b", {0.3, 2, 0}}, {"c", {1, 1, 1.5}}},
                     options);
}

void whole_calls() {
    for (const Method method : {Method::b, Method::a}) {
        for (const double mass2 : {1.0, 0.0}) {
            Result result;
            const double time = seconds(5, [&] { result = box(mass2, method, 1e-8, 1); });
            std::cout << "method " << name(method) << (mass2 > 0 ? ", massive" : ", massless")
                      << " box: " << 1e3 * time << " ms, "
                      << 1e9 * time / static_cast<double>(result.evaluations) << " ns a point\n";
        }
    }
}

void second_thread() {
    const double one = seconds(3, [] { box(0, Method::b, 1e-13, 1); });
    const double two = seconds(3, [] { box(0, Method::b, 1e-13, 2); });
    std::cout << "massless box at 1e-13: one thread " << one << " s, two " << two << " s: ratio "
              << one / two << '\n';
}

} // namespace

int main() { // NOLINT(bugprone-exception-escape)
    std::cout << std::setprecision(3);
    tape_against_kernel();
    whole_calls();
    second_thread();
}
