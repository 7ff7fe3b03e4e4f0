#include "methods/flow/one_loop/cayley.hpp"

#include <algorithm>
#include <array>

namespace dimreg::flowing {
namespace {

// How far an invariant that was worked out from other numbers may miss a mass shell, over the size
// of its terms. A few boosts leave more than the rounding of one number.
constexpr double snap_reach = 0x1p-44;    ///< it is put on the shell
constexpr double suspect_reach = 0x1p-33; ///< it is left, but may have been meant to be on it

/// A number that the user typed is taken literally, and one that was worked out is not.
bool is_typed(const Given& number) {
    return std::abs(number.value.re.lo) <= wide_rounding * number.size &&
           number.size <= 1.5 * number.value.size();
}

/// The mass, or zero if that may have been meant, as in k^2 + 2 k.p with p^2 nearly zero.
Wide other_mass(const Given& mass) { return snapped(mass.value, suspect_reach * mass.size); }

/// Two ways to read an invariant. Mostly they are the same.
struct Reading {
    Wide best;
    Wide other;
    bool on_shell = false;
};

/// The shells are 0, -m_i^2 and -m_k^2.
Reading read_invariant(const Given& invariant, const Given& first, const Given& second) {
    struct Shell {
        Given at;
        Wide other;
    };
    const std::array<Shell, 3> shells = {{{},
                                          {{-first.value, first.size}, -other_mass(first)},
                                          {{-second.value, second.size}, -other_mass(second)}}};
    const auto distance = [&](const Shell& shell) {
        return (invariant.value - shell.at.value).size();
    };
    const Shell& nearest = *std::ranges::min_element(shells, {}, distance);
    const double miss = distance(nearest);
    const double size = std::max(invariant.size, nearest.at.size);
    const bool typed = is_typed(invariant);
    if (miss > (typed ? input_rounding : snap_reach) * size) {
        // Only a line with next to no mass makes a shell singular.
        const double reach = typed ? 0 : suspect_reach * size;
        const bool suspect =
            miss <= reach && std::min(first.value.size(), second.value.size()) <= reach;
        return {invariant.value, suspect ? nearest.other : invariant.value};
    }
    for (const Shell& shell : shells) {
        const bool distinct =
            (shell.at.value - nearest.at.value).size() > 1e-3 * nearest.at.value.size();
        if (miss > 0 && distinct &&
            distance(shell) <= std::max(4 * miss, input_rounding / 16 * size)) {
            return {nearest.at.value, shell.other, true};
        }
    }
    return {nearest.at.value, nearest.other, true};
}

Wide cayley_entry(const Wide& invariant, const Wide& first, const Wide& second) {
    // The heavier mass comes first, since it may cancel.
    const auto [light, heavy] = std::ranges::minmax(first, second, {}, &Wide::size);
    Wide entry = (heavy + invariant + light) * 0.5;
    if (std::abs(entry.im.hi) <= wide_rounding * std::abs(invariant.im.hi)) {
        entry.im = 0;
    }
    if (!entry.is_finite()) {
        refuse("a mass or an invariant is too large for a double: use other units");
    }
    return entry;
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
    const bool exact = miss <= wide_rounding * entry.size();
    (is_typed(invariant) && !exact ? loop.near_thresholds : loop.thresholds).push_back(pair);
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
               const std::function<Given(std::size_t, std::size_t)>& invariant, bool minkowski) {
    Loop loop;
    const std::size_t n = loop.lines = masses.size();
    loop.cayley.resize(n * n);
    loop.rival.resize(n * n);
    double moved = 0;
    double largest = 0;
    for (std::size_t i = 0; i < n; ++i) {
        loop.cayley[i * n + i] = masses[i].value;
        loop.rival[i * n + i] = other_mass(masses[i]);
        for (std::size_t k = 0; k < i; ++k) {
            const Given given = invariant(i, k);
            const Reading read = read_invariant(given, masses[i], masses[k]);
            loop.cayley[i * n + k] = loop.cayley[k * n + i] =
                cayley_entry(read.best, masses[i].value, masses[k].value);
            loop.rival[i * n + k] = loop.rival[k * n + i] =
                cayley_entry(read.other, loop.rival[i * n + i], loop.rival[k * n + k]);
            largest = std::max(largest, given.value.size());
            moved = std::max(
                moved, read.on_shell ? (read.best - given.value).size()
                                     : note_threshold(loop, {i, k}, given, masses[i], masses[k]));
        }
    }
    if (loop.rival == loop.cayley) {
        loop.rival.clear();
    }
    loop.slack = moved == 0 ? 0 : moved / std::max(largest, moved);
    check_half_plane(loop, masses, minkowski);
    return loop;
}

} // namespace dimreg::flowing
