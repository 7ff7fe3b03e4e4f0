// One term of an expression, placed in a frame: its singular factors, and its copy about a centre.
#pragma once

#include <cstddef>
#include <map>
#include <vector>

#include "integrand/bound.hpp"
#include "methods/contour/one_loop/anchors.hpp"
#include "methods/contour/one_loop/centres.hpp"

namespace dimreg {

/// A node that makes the integrand more than a polynomial.
struct Feature {
    NodeId node = 0;         ///< a base of a negative or fractional power, or of exp or log
    Complex coefficient = 0; ///< for exp: its argument is coefficient * node. Otherwise 0.
    bool fractional = false; ///< whether it has a branch point
    bool nested = false;     ///< whether it stands inside another feature

    [[nodiscard]] bool is_exponent() const { return coefficient != 0.0; }
};

std::vector<Feature> features_of(const Graph& graph, const Term& term);

class Located {
  public:
    /// Throws InputError if a line vanishes on every contour.
    Located(const Bound& bound, const Term& term, bool keep_origin);

    [[nodiscard]] const Bound& bound() const { return *bound_; }
    [[nodiscard]] const Term& term() const { return term_; }
    [[nodiscard]] const std::vector<Feature>& features() const { return features_; }
    [[nodiscard]] const Placement& placement() const { return placement_; }
    /// A part of the term, in the variables of a chart.
    Term localise(const Term& part, const Chart& chart, Graph& graph) const;

  private:
    /// (l + vector)^2 + constant, or l . vector + constant.
    struct Leaf {
        bool is_line = false;
        std::vector<Wide> vector;
        Wide constant;
    };

    const Bound* bound_;
    Term term_;
    std::vector<Feature> features_;
    Placement placement_;
    std::map<NodeId, Leaf> leaves_;
};

} // namespace dimreg
