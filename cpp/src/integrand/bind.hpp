#pragma once

#include <span>

#include "integrand/bound.hpp"
#include "kinematics/layout.hpp"
#include "support/parallel.hpp"

namespace dimreg {

/// Puts the numbers of one point into an integrand, and rotates it to Euclidean signature.
/// Throws InputError for an unknown name, a missing product, or a vector where none can stand.
/// It ticks `runner`, if there is one.
Bound bind_point(const Expr& integrand, const Layout& layout, std::span<const Complex> point,
                 const Options& options, Runner* runner = nullptr);

} // namespace dimreg
