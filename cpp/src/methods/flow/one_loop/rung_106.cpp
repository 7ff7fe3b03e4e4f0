#include "methods/flow/one_loop/run.hpp"

namespace dimreg::flowing {

Outcomes run_106(const Problem& problem, const Request& request, Runner& runner) {
    return Rung<DoubleDouble>::run(problem, request, runner);
}

} // namespace dimreg::flowing
