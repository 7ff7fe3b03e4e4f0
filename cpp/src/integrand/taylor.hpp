// Taylor arithmetic on the graph: the coefficients are nodes, so the tape shares their parts.
#pragma once

#include <vector>

#include "integrand/graph.hpp"

namespace dimreg {

/// The coefficients of eps^0 ... eps^order in `root`, none of which contains eps.
std::vector<Term> eps_coefficients(Graph& graph, const Term& root, int order);

/// The `order`-th derivative of `root` by variable 0, the others fixed.
Term derivative(Graph& graph, const Term& root, int order);

} // namespace dimreg
