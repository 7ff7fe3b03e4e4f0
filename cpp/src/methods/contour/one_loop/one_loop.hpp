// Methods A and B at one loop; B unless the options say A.
#pragma once

#include <vector>

#include "accuracy/context.hpp"
#include "dimreg/black_box.hpp"
#include "dimreg/rule.hpp"
#include "integrand/bound.hpp"

namespace dimreg {

Result one_loop(Bound& integrand, Context& context);
std::vector<Result> one_loop(const BlackBox& integrand, Context& context);

/// The points and weights with which Method B meets the tolerance for this black box.
QuadratureRule one_loop_rule(const BlackBox& model, Context& context);

} // namespace dimreg
