#include "methods/flow/one_loop/run.hpp"

namespace dimreg::flowing {

Outcomes run_53(const Problem& problem, const Request& request, Runner& runner) {
    return Rung<double>::run(problem, request, runner);
}

} // namespace dimreg::flowing
