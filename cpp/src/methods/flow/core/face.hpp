// What the core must be told of each face. There F has a stationary point c / g with the value
// delta / g. Either g or delta may vanish, and only the ratios of c, g and delta matter. A
// vanishing Gram determinant is g = 0, which needs no special care.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "methods/flow/core/simplices.hpp"
#include "support/number.hpp"

namespace dimreg::flowing {

/// All that a plan depends on.
struct Outline {
    enum class Kind : std::uint8_t {
        scaleless, ///< F = 0
        flat,      ///< F is constant
        narrow,    ///< F stays close to a centre, and is expanded about it
        regular,   ///< delta != 0
        soft,      ///< delta = 0: a soft, collinear or threshold singularity
    };

    Kind kind = Kind::scaleless;
    Mask children = 0; ///< the lines with c_i != 0 that are not alone on their simplex

    [[nodiscard]] bool is_expanded() const { return kind == Kind::flat || kind == Kind::narrow; }
    friend bool operator==(const Outline&, const Outline&) = default;
};

/// All that a ray depends on.
struct Extent {
    double scale = 0;  ///< a bound on |F|, and no less than that of a child
    double radius = 0; ///< of a narrow face: a bound on |F - centre|
    /// The t other than 0 at which J may be singular: -delta / g, or minus the centre.
    std::optional<Complex> singular;
};

template <class R> struct Face {
    std::array<Cx<R>, max_lines> c{};
    Cx<R> g{};
    Cx<R> delta{};
    Cx<R> centre{}; ///< of a flat or narrow face; there c and delta belong to F - centre
    std::array<Cx<R>, max_lines> offsets{}; ///< of a narrow face: each facet's centre less its own
};

} // namespace dimreg::flowing
