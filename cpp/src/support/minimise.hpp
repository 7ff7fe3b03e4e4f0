#pragma once

#include <functional>
#include <vector>

namespace dimreg {

struct Minimum {
    std::vector<double> point;
    double value = 0;
};

/// A local minimum by the simplex method of Nelder and Mead, from a simplex of size `step`.
/// It ends after `iterations`, or when the simplex has shrunk to `resolution`. NaN counts as high.
Minimum minimise(const std::function<double(const std::vector<double>&)>& function,
                 const std::vector<double>& start, double step, double resolution, int iterations);

} // namespace dimreg
