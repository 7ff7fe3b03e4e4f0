#include "methods/flow/one_loop/heavy.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dimreg::flowing {
namespace {

/// Of any invariant to a heavy squared mass. The series then ends after four or five terms; at a
/// larger ratio it grows long, and the flow itself loses few digits.
constexpr double largest_ratio = 1e-4;
constexpr double truncation = 1e-16; ///< the rounding of the result
constexpr std::size_t most_shares = 200'000;

struct Small {
    std::size_t i;
    std::size_t k;
    Wide value;
};

/// Takes the invariants at heavy lines out of Y. `ratio` becomes the parameter of the series.
std::vector<Small> take_invariants(Polygon& polygon, double& ratio) {
    const std::size_t n = polygon.lines;
    Polygon::Matrix& y = polygon.cayley;
    const auto mass = [&](std::size_t i) { return y[i * n + i].rounded(); };
    const auto excess = [&](std::size_t i, std::size_t k) {
        return y[i * n + k] - (y[i * n + i] + y[k * n + k]) * Exact(0.5);
    };
    std::vector<Small> invariants;
    double largest = 0;
    for (std::size_t i = 0; i < n; ++i) {
        if (mass(i).re.hi < std::abs(mass(i).im.hi)) { // the masses might cancel in F
            return {};
        }
        for (std::size_t k = 0; k < i; ++k) {
            invariants.push_back({i, k, excess(i, k).rounded(1)});
            largest = std::max(largest, invariants.back().value.size());
        }
    }
    const auto heavier = [&](const Small& s) {
        return std::max(mass(s.i).size(), mass(s.k).size());
    };
    std::erase_if(invariants, [&](const Small& s) {
        return s.value.is_zero() || largest > largest_ratio * heavier(s);
    });
    for (const Small& s : invariants) {
        ratio = std::max(ratio, s.value.size() / heavier(s));
        const Exact taken = excess(s.i, s.k);
        for (Polygon::Matrix* matrix : {&y, &polygon.on_shell, &polygon.on_threshold}) {
            if (!matrix->empty()) {
                (*matrix)[s.i * n + s.k] = (*matrix)[s.k * n + s.i] =
                    (*matrix)[s.i * n + s.k] - taken;
            }
        }
    }
    return invariants;
}

/// Term `order` of the series, from the one before.
std::vector<Share> next_term(const std::vector<Share>& term, const std::vector<Small>& invariants,
                             int order) {
    if (term.size() * invariants.size() > most_shares) {
        decline("the series in the invariants is too long");
    }
    std::vector<Share> next;
    for (const Share& share : term) {
        for (const Small& s : invariants) {
            const double count = share.nu[s.i] * share.nu[s.k];
            if (count == 0) {
                continue;
            }
            const Wide factor = s.value * -count / static_cast<double>(order);
            Share& made = next.emplace_back(share);
            made.nu = made.nu.raised(s.i).raised(s.k);
            made.j += 1;
            made.coefficient *= factor;
            made.size *= factor.size();
            if (!(made.coefficient.size() > 1e-290)) {
                decline("the series in the invariants leaves the range of a double");
            }
        }
    }
    merge_shares(next);
    return next;
}

/// Returns whether the polygon has a heavy line.
bool expand(Polygon& polygon) {
    double ratio = 0;
    const std::vector<Small> invariants = take_invariants(polygon, ratio);
    if (invariants.empty()) {
        return false;
    }
    // A term is at most as large as in the binomial series of (1 - lines ratio)^-steepest.
    int steepest = 2;
    for (const Share& share : polygon.shares) {
        steepest = std::max(steepest, std::abs(share.j) + 2);
    }
    ratio *= static_cast<double>(polygon.lines);
    const std::size_t leading = polygon.shares.size();
    std::vector<Share> term = polygon.shares;
    double rest = steepest * ratio;
    for (int order = 1; rest > truncation; ++order) {
        term = next_term(term, invariants, order);
        polygon.shares.insert(polygon.shares.end(), term.begin(), term.end());
        rest *= ratio * (steepest + order) / (order + 1);
    }
    for (std::size_t i = 0; i < leading; ++i) {
        polygon.shares[i].size +=
            polygon.shares[i].coefficient.size() * rest / coefficient_rounding;
    }
    return true;
}

} // namespace

Problem heavy_mass_expansion(Problem problem) {
    bool any = false;
    for (Polygon& polygon : problem.polygons) {
        any = expand(polygon) || any;
    }
    if (!any) {
        decline("no line is heavy");
    }
    return problem;
}

} // namespace dimreg::flowing
