#include "methods/flow/run.hpp"

namespace dimreg::flowing {

Outcomes run_106(const Problem& problem, const Request& request, Runner& runner) {
    return Rung<DoubleDouble>::run(problem, request, runner);
}

} // namespace dimreg::flowing
