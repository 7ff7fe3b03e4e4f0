// Laurent coefficients of dimensionally regularised loop integrals.
#pragma once

#include "dimreg/errors.hpp"    // IWYU pragma: export
#include "dimreg/functions.hpp" // IWYU pragma: export
#include "dimreg/integrate.hpp" // IWYU pragma: export
#include "dimreg/limits.hpp"    // IWYU pragma: export
#include "dimreg/many.hpp"      // IWYU pragma: export
#include "dimreg/rule.hpp"      // IWYU pragma: export
