#include "methods/contour/one_loop/method_a.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "series/expansions.hpp"
#include "support/objection.hpp"

namespace dimreg {
namespace {

constexpr int most_derivatives = 12;
constexpr double thinnest_ridge = 0.01; ///< against its radius; the rule cannot follow a shell
constexpr double thinnest_pinch = 0.02; ///< p^2 within 0.04% of a threshold

} // namespace

int derivative_order(double growth, std::size_t span_dim, int dim) {
    const auto r = static_cast<double>(span_dim);
    const double order =
        std::max({1.0, std::floor((r + growth) / 2 + 1e-6) + 1, std::floor((r - dim) / 2) + 1});
    if (order > most_derivatives) {
        decline("method A would need ", order, " derivatives of this integrand, and takes ",
                most_derivatives, ": use method B");
    }
    return static_cast<int>(order);
}

std::vector<Shape> method_a_shapes(Piece& piece, int dim, int terms) {
    if (std::ranges::any_of(piece.ridges,
                            [](Ridge r) { return r.width < thinnest_ridge * r.radius; })) {
        decline(
            "the integrand changes within a thin shell, which method A could miss: use method B");
    }
    if (piece.pinch > 0) {
        if (piece.pinch < thinnest_pinch) {
            decline("the kinematics are so near a threshold that method A could miss the peak of "
                    "the integrand: use method B or \"flow\"");
        }
        piece.angle = std::min(piece.angle, piece.pinch);
    }
    piece.ridges.clear();
    piece.inner.radius /= std::numbers::sqrt2;
    const double half_span = static_cast<double>(piece.span_dim) / 2;
    const double s = piece.derivative + dim / 2.0 - half_span;
    const double sign = piece.derivative % 2 == 0 ? 1 : -1;
    const Series common = Series::polynomial({2 * sign / std::tgamma(half_span)}, terms - 1) /
                          gamma_series(s, -1, terms);
    return {
        {.s = {half_span, 0}, .in_span = {0, 1}, .growth = 1, .factor = common * (1 / half_span)},
        {.s = {s, -1},
         .in_span = {1, 0},
         .growth = 1,
         .factor = common / linear_series(s, -1, terms)}};
}

} // namespace dimreg
