// Each throws an InputError that names the field that is out of range.
#pragma once

#include "dimreg/black_box.hpp"
#include "dimreg/options.hpp"

namespace dimreg {

void validate(const Options& options, int loops);
void validate(const BlackBox& box);

} // namespace dimreg
