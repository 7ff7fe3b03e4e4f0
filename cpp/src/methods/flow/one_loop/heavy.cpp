#include "methods/flow/one_loop/heavy.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dimreg::flowing {
namespace {

// Empirical.
constexpr double largest_ratio = 1e-4; ///< of any invariant to a heavy squared mass
constexpr double truncation = 1e-16;
constexpr std::size_t most_shares = 200'000;

struct Invariant {
    std::size_t i;
    std::size_t k;
    Wide value;
};

/// Takes the invariants at heavy lines out of Y. `ratio` becomes the parameter of the series.
std::vector<Invariant> take_invariants(Loop& loop, double& ratio) {
    const std::size_t n = loop.lines;
    const auto mass = [&](std::size_t i) -> const Wide& { return loop.cayley[i * n + i]; };
    const auto mean = [&](std::size_t i, std::size_t k) { return (mass(i) + mass(k)) * 0.5; };
    std::vector<Invariant> invariants;
    double largest = 0;
    for (std::size_t i = 0; i < n; ++i) {
        if (mass(i).re.hi < std::abs(mass(i).im.hi)) { // the masses might cancel in F
            return {};
        }
        for (std::size_t k = 0; k < i; ++k) {
            invariants.push_back({i, k, (loop.cayley[i * n + k] - mean(i, k)) * 2});
            largest = std::max(largest, invariants.back().value.size());
        }
    }
    const auto heavier = [&](const Invariant& s) {
        return std::max(mass(s.i).size(), mass(s.k).size());
    };
    std::erase_if(invariants, [&](const Invariant& s) {
        return s.value.is_zero() || largest > largest_ratio * heavier(s);
    });
    for (const Invariant& s : invariants) {
        ratio = std::max(ratio, s.value.size() / heavier(s));
        loop.cayley[s.i * n + s.k] = loop.cayley[s.k * n + s.i] = mean(s.i, s.k);
        if (!loop.rival.empty()) {
            loop.rival[s.i * n + s.k] = loop.rival[s.k * n + s.i] -= s.value * 0.5;
        }
    }
    return invariants;
}

/// Term `order` of the series, from the one before.
std::vector<Share> next_term(const std::vector<Share>& term,
                             const std::vector<Invariant>& invariants, int order) {
    if (term.size() * invariants.size() > most_shares) {
        decline("the series in the invariants is too long");
    }
    std::vector<Share> next;
    for (const Share& share : term) {
        for (const Invariant& s : invariants) {
            const double count = power_of(share.nu, s.i) * power_of(share.nu, s.k);
            if (count == 0) {
                continue;
            }
            const Wide factor = s.value * -count / static_cast<double>(order);
            Share& made = next.emplace_back(share);
            made.nu += one_power(s.i) + one_power(s.k);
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

/// Returns whether the loop has a heavy line.
bool expand(Loop& loop) {
    double ratio = 0;
    const std::vector<Invariant> invariants = take_invariants(loop, ratio);
    if (invariants.empty()) {
        return false;
    }
    // A term is at most as large as in the binomial series of (1 - lines ratio)^-steepest.
    int steepest = 2;
    for (const Share& share : loop.shares) {
        steepest = std::max(steepest, std::abs(share.j) + 2);
    }
    ratio *= static_cast<double>(loop.lines);
    const std::size_t leading = loop.shares.size();
    std::vector<Share> term = loop.shares;
    double rest = steepest * ratio;
    for (int order = 1; rest > truncation; ++order) {
        term = next_term(term, invariants, order);
        loop.shares.insert(loop.shares.end(), term.begin(), term.end());
        rest *= ratio * (steepest + order) / (order + 1);
    }
    for (std::size_t i = 0; i < leading; ++i) {
        loop.shares[i].size += loop.shares[i].coefficient.size() * rest / coefficient_rounding;
    }
    return true;
}

} // namespace

Problem heavy_mass_expansion(Problem problem) {
    bool any = false;
    for (Loop& loop : problem.loops) {
        any = expand(loop) || any;
    }
    if (!any) {
        decline("no line is heavy");
    }
    return problem;
}

} // namespace dimreg::flowing
