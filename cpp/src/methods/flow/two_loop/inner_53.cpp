#include "methods/flow/two_loop/inner_run.hpp"

namespace dimreg::flowing {

template class Inner<double>;

} // namespace dimreg::flowing
