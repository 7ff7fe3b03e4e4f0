// Power counting: how each node of a piece behaves along a ray, as rho -> 0 or rho -> infinity.
//
// With z = rho or 1 / rho, sums and products need only a bound on their first power of z. What
// stands in a denominator, a root, an exponential or a logarithm is expanded in z, because its
// leading term must be known exactly.
#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "integrand/graph.hpp"
#include "methods/contour/one_loop/expansion.hpp"
#include "methods/contour/one_loop/probe.hpp"
#include "tape/tape.hpp"

namespace dimreg {

struct Behaviour {
    enum class Kind : std::uint8_t {
        power,     ///< a series in z
        damped,    ///< smaller than any power
        growing,   ///< larger than any power
        irregular, ///< with logarithms, oscillating, or not known
    };

    Kind kind = Kind::power;
    double first = 0; ///< no lower power of z occurs
    /// The powers of z that survive the angular average differ from `residue` by multiples of
    /// `step`.
    double residue = 0;
    double step = 2;
    Expansion expansion = {}; ///< only where it is needed
};

class Asymptotics {
  public:
    /// `sign` is +1 for rho -> 0 and -1 for rho -> infinity. The root itself is expanded too
    /// if `expand_root` is set.
    Asymptotics(const Graph& graph, const Term& root, const Point& direction, int sign,
                bool expand_root = false);

    const Behaviour& operator[](NodeId id) const { return nodes_.at(id); }
    /// The radius up to which, seen from this end, the leading terms of the root and of all that
    /// can be singular dominate; 0 if they do everywhere.
    [[nodiscard]] double reach() const;
    /// For the bases of fractional powers and logarithms.
    [[nodiscard]] const std::unordered_map<NodeId, Winding>& windings() const { return windings_; }

  private:
    Behaviour of_affine(const Affine& form, const Point& direction) const;
    Behaviour of_sum(const Node& node, bool expand);
    Behaviour of_product(const Node& node, bool expand);
    Behaviour of_exp(const Term& argument);
    Behaviour of_log(const Term& argument);
    void note_reach(const Expansion& expansion);
    void note_winding(NodeId base);

    int sign_;
    double nearest_; ///< the smallest z at which some expansion changes its character
    std::unordered_map<NodeId, Behaviour> nodes_;
    std::unordered_map<NodeId, Winding> windings_;
};

} // namespace dimreg
