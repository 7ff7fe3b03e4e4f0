// The option `check`: one integral by two routes that share no nodes. The value is that of the
// first, and its error covers the distance to the second.
#pragma once

#include <functional>

#include "accuracy/job.hpp"

namespace dimreg {

/// `make` is called with the context, and if the options ask for a check, again with `is_check`.
JobPtr checked(const std::function<JobPtr(const Context&)>& make, const Context& context);

} // namespace dimreg
