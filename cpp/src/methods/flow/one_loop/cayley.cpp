#include "methods/flow/one_loop/cayley.hpp"

#include <algorithm>

namespace dimreg::flowing {
namespace {

/// What stands in Y for two lines.
struct Pair {
    std::size_t i = 0;
    std::size_t k = 0;
    const Invariant* invariant = nullptr;
    std::optional<Wide> shell;
    bool on_threshold = false;
};

/// A threshold has Y_ik = -m_i m_k, so both masses must have exact roots. Those that do not are
/// moved by the rounding of a double-double, on all lines alike.
class Masses {
  public:
    Masses(std::span<const Wide> squares, std::span<const Pair> pairs) {
        for (const Pair& pair : pairs) {
            if (pair.on_threshold && squares[pair.i] != squares[pair.k]) {
                rooted_.insert(rooted_.end(), {squares[pair.i], squares[pair.k]});
            }
        }
    }

    [[nodiscard]] Exact product(const Wide& first, const Wide& second) const {
        const bool moved = std::ranges::find(rooted_, first) != rooted_.end();
        return moved ? Exact(sqrt(first)) * Exact(sqrt(second)) : Exact(first);
    }

  private:
    std::vector<Wide> rooted_;
};

Polygon::Matrix matrix_of(std::span<const Wide> squares, std::span<const Pair> pairs) {
    static const Exact half(0.5);
    const Masses masses(squares, pairs);
    const std::size_t n = squares.size();
    Polygon::Matrix y(n * n);
    for (std::size_t i = 0; i < n; ++i) {
        y[i * n + i] = masses.product(squares[i], squares[i]);
    }
    for (const auto& [i, k, invariant, shell, on_threshold] : pairs) {
        const Exact sum = y[i * n + i] + y[k * n + k];
        Exact entry = on_threshold ? -masses.product(squares[i], squares[k])
                      : shell      ? (sum - masses.product(-*shell, -*shell)) * half
                                   : (sum + invariant->exact) * half;
        if (!entry.im.is_zero() && std::abs(entry.rounded().im.hi) <=
                                       wide_rounding * std::abs(invariant->given.value.im.hi)) {
            entry.im = {};
        }
        if (entry.log2() > 1022) {
            refuse("a mass or an invariant is too large for a double: use other units");
        }
        y[i * n + k] = entry;
        y[k * n + i] = std::move(entry);
    }
    return y;
}

/// How far an invariant is from -(m_i + m_k)^2, over the rounding of its input.
double threshold_miss(const Given& invariant, const Given& first, const Given& second) {
    const auto positive = [](const Wide& x) { return x.is_real() && x.re.hi > 0; };
    const Wide sum = invariant.value + first.value + second.value;
    if (!positive(-sum) || !positive(first.value) || !positive(second.value)) {
        return HUGE_VAL;
    }
    return (sum + sqrt(first.value) * sqrt(second.value) * 2).size() /
           std::max({invariant.size, first.size, second.size});
}

/// F is a mean of the entries of Y. It must stay in the lower or in the right half plane.
void check_half_plane(const Polygon& polygon, std::span<const Given> masses, bool minkowski) {
    if (std::ranges::none_of(polygon.cayley, &Dyadic::is_positive, &Exact::im)) {
        return;
    }
    const auto mass =
        std::ranges::find_if(masses, [](const Given& m) { return m.value.im.hi > 0; });
    const bool right = std::ranges::all_of(
        polygon.cayley, [](const Exact& y) { return y.re.is_positive() || y.is_zero(); });
    if (mass != masses.end() && (minkowski || !right)) {
        decline_rising_mass(mass->value);
    }
    if (!right) {
        decline("a complex invariant leads off the physical sheet: the flow needs Im p^2 >= "
                "Im(m1^2 + m2^2) for the Minkowski momentum p between any two lines");
    }
}

} // namespace

Polygon make_polygon(std::span<const Given> masses, std::span<const Invariant> invariants,
                     const std::function<Exact(std::size_t)>& implied, bool minkowski) {
    std::vector<Wide> squares(masses.size());
    std::ranges::transform(masses, squares.begin(), &Given::value);
    std::vector<Pair> pairs;
    pairs.reserve(invariants.size());
    std::vector<std::size_t> doubtful; // the thresholds that a typed number misses by rounding
    double moved = 0;
    double largest = 0;
    for (std::size_t i = 0; i < masses.size(); ++i) {
        for (std::size_t k = 0; k < i; ++k) {
            const std::size_t index = pairs.size();
            const auto& [given, exact, reading] = invariants[index];
            Pair& pair = pairs.emplace_back(Pair{i, k, &invariants[index], reading.shell});
            largest = std::max(largest, given.value.size());
            const double miss = threshold_miss(given, masses[i], masses[k]);
            if (reading.shell) {
                moved = std::max(moved, (*reading.shell - given.value).size());
            } else if (miss <= input_rounding) {
                moved = std::max(moved, miss * given.size);
                pair.on_threshold = !is_typed(given) || miss <= wide_rounding ||
                                    threshold_miss({implied(index).rounded(), given.size},
                                                   masses[i], masses[k]) <= wide_rounding;
                doubtful.insert(doubtful.end(), pair.on_threshold ? 0 : 1, index);
            }
        }
    }
    Polygon polygon{masses.size(),
                    matrix_of(squares, pairs),
                    {},
                    {},
                    moved == 0 ? 0 : moved / std::max(largest, moved),
                    {}};
    check_half_plane(polygon, masses, minkowski);

    if (!doubtful.empty()) {
        std::vector<Pair> other = pairs;
        for (const std::size_t index : doubtful) {
            other[index].on_threshold = true;
        }
        polygon.on_threshold = matrix_of(squares, other);
    }
    bool differs = false;
    for (Pair& pair : pairs) {
        differs = std::exchange(pair.shell, pair.invariant->reading.rival) !=
                      pair.invariant->reading.rival ||
                  differs;
    }
    for (std::size_t i = 0; i < masses.size(); ++i) {
        differs =
            std::exchange(squares[i], rival_mass(masses[i])) != rival_mass(masses[i]) || differs;
    }
    polygon.on_shell = differs ? matrix_of(squares, pairs) : Polygon::Matrix();
    return polygon;
}

} // namespace dimreg::flowing
