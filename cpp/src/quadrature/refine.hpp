// Adds up patches to the requested tolerance, and says how well that went.
//
// For each patch a pilot refines one axis at a time, the others coarse, until two further sizes
// agree. The full rule then runs at the sizes found and at one size more on every axis. The finer
// value is returned, with the error of the coarser. A patch that stalls goes to cubature.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "accuracy/context.hpp"
#include "quadrature/patch.hpp"

namespace dimreg {

using Patches = std::vector<std::unique_ptr<Patch>>;

struct Refined {
    std::vector<Result> results;         ///< one per output, in the user's convention
    std::vector<std::vector<int>> sizes; ///< the final rule of each patch
};

/// With `wary`, more sizes must agree: a black box may hide kinks, which converge erratically.
Refined refine(const Patches& patches, std::size_t outputs, Method method, bool wary,
               Context& context);

} // namespace dimreg
