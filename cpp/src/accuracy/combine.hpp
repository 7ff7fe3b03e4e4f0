// Sums and products of integrals that are computed one by one, within one tolerance and budget.
#pragma once

#include <functional>
#include <vector>

#include "accuracy/context.hpp"

namespace dimreg {

/// Computes an integral with the options that it is given.
using Task = std::function<Result(const Options&)>;

/// Where the parts cancel, they are computed again to a smaller tolerance.
Result sum_of(const std::vector<Task>& parts, const Context& context);

/// The factors have `loops` loops each. Their loop momenta follow from the user's by a matrix with
/// this determinant.
Result product_of(const std::vector<Task>& factors, const std::vector<int>& loops,
                  double determinant, const Context& context);

} // namespace dimreg
