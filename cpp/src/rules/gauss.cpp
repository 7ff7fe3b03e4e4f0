#include "rules/gauss.hpp"

#include <algorithm>
#include <cmath>

#include "support/memo.hpp"

namespace dimreg {
namespace {

/// The eigenvalues of a symmetric tridiagonal matrix, by QR steps with Wilkinson's shift.
/// off[k] couples k - 1 and k.
std::vector<double> eigenvalues(std::vector<double> diagonal, std::vector<double> off) {
    for (std::size_t last = diagonal.size() - 1; last > 0;) {
        if (std::abs(off[last]) < 1e-17) {
            --last;
            continue;
        }
        const double half = (diagonal[last - 1] - diagonal[last]) / 2;
        const double root = std::copysign(std::hypot(half, off[last]), half);
        std::size_t first = last - 1;
        while (first > 0 && std::abs(off[first]) >= 1e-17) {
            --first;
        }
        double x = diagonal[first] - diagonal[last] + off[last] * off[last] / (half + root);
        double bulge = off[first + 1];
        for (std::size_t k = first; k < last; ++k) {
            const double length = std::sqrt(x * x + bulge * bulge);
            const double c = x / length;
            const double s = bulge / length;
            if (k > first) {
                off[k] = length;
            }
            const double gap = diagonal[k + 1] - diagonal[k];
            const double moved = s * (s * gap + 2 * c * off[k + 1]);
            diagonal[k] += moved;
            diagonal[k + 1] -= moved;
            x = off[k + 1] = c * s * gap + (c * c - s * s) * off[k + 1];
            if (k + 1 < last) {
                bulge = s * off[k + 2];
                off[k + 2] *= c;
            }
        }
    }
    std::ranges::sort(diagonal);
    return diagonal;
}

/// Golub and Welsch's nodes, polished by a Newton step, with Christoffel's weights.
GaussRule compute(int n, double alpha, double beta) {
    const Recurrence recurrence(n, alpha, beta);
    const auto count = static_cast<std::size_t>(n);
    GaussRule rule{eigenvalues({recurrence.diagonal.begin(), recurrence.diagonal.end()},
                               {recurrence.off.begin(), recurrence.off.end()}),
                   std::vector<double>(count)};
    std::vector<long double> p;
    const auto squares = [&](long double x) {
        recurrence.evaluate(x, p);
        long double total = 0;
        for (std::size_t k = 0; k < count; ++k) {
            total += p[k] * p[k];
        }
        return total;
    };
    for (std::size_t i = 0; i < count; ++i) {
        long double x = rule.nodes[i];
        const long double total = squares(x); // = off[n] p_n' p_(n-1) at a root
        x -= p[count] * recurrence.off[count] * p[count - 1] / total;
        rule.nodes[i] = static_cast<double>(x);
        rule.weights[i] = static_cast<double>(1 / squares(x));
    }
    return rule;
}

} // namespace

Recurrence::Recurrence(int n, double alpha, double beta) : off{0} {
    const long double a = alpha;
    const long double b = beta;
    diagonal.push_back((a + 1) / (a + b + 2));
    for (int k = 1; k <= n; ++k) {
        const long double s = 2 * k + a + b;
        const long double ratio = k == 1 ? 1 : (k + a + b) / (s - 1);
        off.push_back(std::sqrt(k * (k + a) * (k + b) * ratio / (s + 1)) / s);
        if (k < n) {
            diagonal.push_back((1 + (a * a - b * b) / (s * (s + 2))) / 2);
        }
    }
}

void Recurrence::evaluate(long double x, std::vector<long double>& values) const {
    values.assign(off.size(), 1);
    for (std::size_t k = 0; k < diagonal.size(); ++k) {
        const long double before = k == 0 ? 0 : off[k] * values[k - 1];
        values[k + 1] = ((x - diagonal[k]) * values[k] - before) / off[k + 1];
    }
}

std::shared_ptr<const GaussRule> gauss_jacobi(int n, double alpha, double beta) {
    static Memo<GaussRule, 3> memo;
    return memo.get({static_cast<double>(n), alpha, beta}, [&] { return compute(n, alpha, beta); });
}

} // namespace dimreg
