#include "methods/flow/core/sweep.hpp"

namespace dimreg::flowing {

template class Sweep<DoubleDouble>;

} // namespace dimreg::flowing
