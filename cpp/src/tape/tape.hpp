#pragma once

#include <complex>
#include <cstddef>
#include <memory>
#include <span>
#include <unordered_map>

#include "integrand/graph.hpp"
#include "tape/sampler.hpp"

namespace dimreg {

/// Continues a fractional power of a base along a circle, on which the base winds like
/// direction * exp(i degree angle): the cut is kept opposite to that.
struct Winding {
    double degree = 0;
    double direction = 0; ///< the argument of the base on the real axis
};

struct TapeOptions {
    std::size_t variables = 0;
    bool complex_input = false;
    /// By base. Any other fractional power takes the principal branch.
    std::unordered_map<NodeId, Winding> windings = {};
};

/// Compiles roots without eps into a list of operations on batches of real numbers. Parts that
/// are real are computed in real arithmetic, with the widest vector instructions of the machine.
std::shared_ptr<const Sampler> compile(const Graph& graph, std::span<const Term> roots,
                                       const TapeOptions& options);

} // namespace dimreg
