#include "methods/flow/cayley.hpp"

#include <algorithm>
#include <array>
#include <optional>

namespace dimreg::flowing {
namespace {

/// The nearest of 0, -m_i^2 and -m_k^2, if the invariant misses it only by rounding.
std::optional<Wide> mass_shell(const Given& invariant, const Given& first, const Given& second,
                               std::string& doubt) {
    const std::array<Given, 3> shells = {
        {{}, {-first.value, first.size}, {-second.value, second.size}}};
    const auto distance = [&](const Given& shell) {
        return (invariant.value - shell.value).size();
    };
    const auto noise = [&](const Given& shell) {
        return input_rounding * std::max(invariant.size, shell.size);
    };
    const Given& nearest = *std::ranges::min_element(shells, {}, distance);
    if (distance(nearest) > noise(nearest)) {
        return std::nullopt;
    }
    for (const Given& shell : shells) {
        const double apart = (shell.value - nearest.value).size();
        if (distance(nearest) > 0 && distance(shell) <= noise(shell) / 16 &&
            apart > 1e-3 * nearest.value.size()) {
            doubt =
                text("the momenta are rounded too coarsely to tell whether one of them has the "
                     "squared mass ",
                     number_text(-nearest.value.value()), " or ", number_text(-shell.value.value()),
                     ": give its square in the kinematics, in place of components");
        }
    }
    return nearest.value;
}

/// Notes the pair if Y_ik = -m_i m_k but for rounding. Returns how far the invariant will move.
double note_threshold(Loop& loop, Loop::Pair pair, const Given& invariant, const Given& first,
                      const Given& second) {
    const Wide& entry = loop.cayley[pair[0] * loop.lines + pair[1]];
    const auto positive = [](const Wide& x) { return x.is_real() && x.re.hi > 0; };
    if (!positive(-entry) || !positive(first.value) || !positive(second.value)) {
        return 0;
    }
    const double miss = (entry + Wide(sqrt(first.value.re) * sqrt(second.value.re))).size();
    if (miss > input_rounding / 2 * std::max({invariant.size, first.size, second.size})) {
        return 0;
    }
    // A number that the user typed is taken literally, and one that was worked out is not.
    const bool typed = invariant.value.re.lo == 0 && invariant.size <= invariant.value.size();
    const bool exact = miss <= wide_rounding * entry.size();
    (typed && !exact ? loop.near_thresholds : loop.thresholds).push_back(pair);
    return 2 * miss;
}

/// F is a mean of the entries of Y. It must stay in the lower or in the right half plane.
void check_half_plane(const Loop& loop, std::span<const Given> masses, bool minkowski) {
    const auto is_upper = [](const Wide& y) { return y.im.hi > 0; };
    if (std::ranges::none_of(loop.cayley, is_upper)) {
        return;
    }
    const auto mass = std::ranges::find_if(masses, is_upper, &Given::value);
    const bool right =
        std::ranges::all_of(loop.cayley, [](const Wide& y) { return y.re.hi > 0 || y.is_zero(); });
    if (mass != masses.end() && (minkowski || !right)) {
        decline("the squared mass ", number_text(mass->value.value()),
                " has a positive imaginary part, against the -i0 of a propagator: write an "
                "unstable particle's as m^2 - i m Gamma");
    }
    if (!right) {
        decline("a complex invariant leads off the physical sheet: the flow needs Im p^2 >= "
                "Im(m1^2 + m2^2) for the Minkowski momentum p between any two lines");
    }
}

} // namespace

Loop make_loop(std::span<const Given> masses,
               const std::function<Given(std::size_t, std::size_t)>& invariant, bool minkowski,
               std::string& doubt) {
    Loop loop;
    const std::size_t n = loop.lines = masses.size();
    loop.cayley.resize(n * n);
    double moved = 0;
    double largest = 0;
    for (std::size_t i = 0; i < n; ++i) {
        loop.cayley[i * n + i] = masses[i].value;
        for (std::size_t k = 0; k < i; ++k) {
            const Given given = invariant(i, k);
            const std::optional<Wide> shell = mass_shell(given, masses[i], masses[k], doubt);
            // The heavier mass comes first, since it may cancel.
            const auto [light, heavy] = std::ranges::minmax(masses[i].value, masses[k].value, {},
                                                            [](const Wide& m) { return m.size(); });
            Wide entry = (heavy + shell.value_or(given.value) + light) * 0.5;
            if (std::abs(entry.im.hi) <= wide_rounding * std::abs(given.value.im.hi)) {
                entry.im = 0;
            }
            if (!entry.is_finite()) {
                refuse("a mass or an invariant is too large for a double: use other units");
            }
            loop.cayley[i * n + k] = loop.cayley[k * n + i] = entry;
            largest = std::max(largest, given.value.size());
            moved =
                std::max(moved, shell ? (*shell - given.value).size()
                                      : note_threshold(loop, {i, k}, given, masses[i], masses[k]));
        }
    }
    loop.slack = moved == 0 ? 0 : moved / std::max(largest, moved);
    check_half_plane(loop, masses, minkowski);
    return loop;
}

} // namespace dimreg::flowing
