#include "methods/flow/core/sweep.hpp"

namespace dimreg::flowing {

template class Sweep<double>;

} // namespace dimreg::flowing
