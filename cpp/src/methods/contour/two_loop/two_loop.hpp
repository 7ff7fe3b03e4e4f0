// A two-loop black box by Method B, on vectors with two components beyond the external directions.
#pragma once

#include <vector>

#include "accuracy/context.hpp"
#include "dimreg/black_box.hpp"

namespace dimreg {

std::vector<Result> two_loop(const BlackBox& integrand, Context& context);

} // namespace dimreg
