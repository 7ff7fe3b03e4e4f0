#include "methods/flow/run.hpp"

namespace dimreg::flowing {

Outcomes run_53(const Problem& problem, const Request& request, Runner& runner) {
    return Rung<double>::run(problem, request, runner);
}

} // namespace dimreg::flowing
