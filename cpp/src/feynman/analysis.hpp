// What an integrand is made of, for any number of loops. Every method starts from this.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "feynman/factorise.hpp"
#include "integrand/bound.hpp"
#include "support/objection.hpp"
#include "support/parallel.hpp"

namespace dimreg {

/// 1 / line^(power + eps_power * eps).
struct Propagator {
    Line line;
    double power = 1; ///< the highest that it has in any term
    double eps_power = 0;
};

/// Terms that share their lines: a polynomial over powers of these.
struct Family {
    Term root;
    /// Empty if a nested sum has more than `limits::lines`. That is left so only at one loop.
    std::vector<Propagator> propagators;
    /// A factor that is not a whole power of a quadratic line, if there is one.
    std::optional<Factor> exotic;
};

/// A term that is no polynomial over lines.
struct Other {
    Term term;
    Factor culprit; ///< a function, or a singular factor that is no line
};

/// The integrand is the sum of the families, the products and the rest. Beyond one loop, terms
/// that are scaleless because a loop momentum is in none of their lines are left out.
struct Analysis {
    Bound integrand;
    /// By the node and the `reversed` of a singular factor; nothing for one that is no line.
    std::map<std::pair<NodeId, bool>, std::optional<Line>> lines = {};
    std::vector<Family> families = {};
    std::vector<Product> products = {};
    std::vector<Other> rest = {};
    /// A factor whose exponent depends on eps, if there is one.
    std::optional<Factor> eps_power = std::nullopt;
};

/// The jobs of an integral keep its analysis alive.
using SharedAnalysis = std::shared_ptr<const Analysis>;

/// It ticks `runner`, if there is one.
Analysis analyse(Bound integrand, Runner* runner = nullptr);

/// Why a line has no Feynman parameter, or is most likely a mistake.
std::optional<Objection> objection_to(const Line& line, const Bound& integrand);

} // namespace dimreg
