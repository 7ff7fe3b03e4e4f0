#include "methods/contour/one_loop/method_b.hpp"

#include "series/expansions.hpp"

namespace dimreg {

Shape method_b_shape(const Piece& piece, int dim, int terms) {
    const double half_span = static_cast<double>(piece.span_dim) / 2;
    return {.s = {dim / 2.0 - half_span, -1},
            .beta = half_span - 1,
            .in_span = {1, -1},
            .factor = Series::polynomial({2}, terms - 1) / gamma_series(dim / 2.0, -1, terms),
            .pinch = piece.pinch};
}

} // namespace dimreg
