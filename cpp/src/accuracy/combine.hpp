// Sums and products of jobs. Each step shares the tolerance of the whole among the parts, and steps
// those whose errors are above their share. So parts that cancel go on from where they were.
#pragma once

#include <functional>
#include <vector>

#include "accuracy/job.hpp"

namespace dimreg {

JobPtr sum_of(std::vector<Recipe> terms, const Context& context);

struct FactorRecipe {
    int loops = 1;
    /// It is given a context with the loops and the order that the factor needs.
    std::function<JobPtr(const Context&)> make;
};

/// The loop momenta of the factors follow from the user's by a matrix with this determinant.
JobPtr product_of(std::vector<FactorRecipe> factors, double determinant, const Context& context);

} // namespace dimreg
