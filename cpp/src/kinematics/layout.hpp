// What the names of an integrand stand for, and how every product of external vectors follows
// from the kinematics. It depends on the keys alone, so it is worked out once for many points.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "dimreg/kinematics.hpp"
#include "dimreg/options.hpp"
#include "kinematics/calls.hpp"
#include "kinematics/externals.hpp"
#include "syntax/syntax.hpp"

namespace dimreg {

/// The numbers of the kinematics, in the order of their keys.
inline std::vector<Complex> point_of(const Kinematics& kinematics) {
    std::vector<Complex> point;
    for (const Assignment& entry : kinematics) {
        point.insert(point.end(), entry.values.begin(), entry.values.end());
    }
    return point;
}

class Layout {
  public:
    struct Meaning {
        enum class Kind : std::uint8_t { loop, external, scalar, defined };
        Kind kind;
        std::size_t
            index; ///< of the loop, of the external vector, in a point, or of the definition
    };

    /// A product that is given in terms of other entries.
    struct Derived {
        std::string key;
        Expr value;
    };

    Layout(const Expr& integrand, const Kinematics& kinematics, const Options& options);

    /// The numbers per point.
    [[nodiscard]] std::size_t width() const { return keys_.size(); }
    /// Null for a name that neither the loops nor the kinematics define.
    [[nodiscard]] const Meaning* find(const std::string& name) const;
    /// The external vector that has these explicit components.
    [[nodiscard]] std::size_t literal(const std::vector<double>& components) const;
    /// The external vector whose product with a vector is that vector's component.
    [[nodiscard]] std::size_t axis(std::size_t component) const;
    /// The number of components that external vectors can have.
    [[nodiscard]] std::size_t components() const { return components_; }
    /// What a name stands for that is given in terms of other entries.
    [[nodiscard]] const Expr& definition(std::size_t index) const { return definitions_[index]; }
    /// What a call stands for; null for a component that is none.
    [[nodiscard]] const Syntax::Pointer* opened(const Syntax& call) const {
        return calls_.opened(call);
    }
    [[nodiscard]] const std::vector<Derived>& derived() const { return derived_; }
    /// Whether the axes are put orthogonal to the vectors, which are known only by their products.
    [[nodiscard]] bool has_free_axes() const { return free_axes_; }
    /// `derived` are the values of those products. Throws InputError if a number is not finite or,
    /// unless they are `provisional`, if the numbers contradict each other.
    [[nodiscard]] Externals externals(std::span<const Complex> point,
                                      std::span<const Wide> derived = {},
                                      bool provisional = false) const;

  private:
    /// A vector with components: `length` numbers of a point from `slot`, or else `fixed`.
    struct Explicit {
        std::size_t external = 0;
        std::size_t slot = 0;
        std::size_t length = 0;
        std::vector<double> fixed;
    };
    /// The sum of weight * source must vanish.
    struct Constraint {
        std::size_t source = 0;
        std::vector<Externals::Solution::Share> shares;
    };
    /// A key that is linear in products: the weight of each p_a . p_b, a <= b.
    using Equation = std::map<std::pair<std::size_t, std::size_t>, Wide>;

    void define(const std::string& name, Meaning meaning);
    std::size_t add_vector(const std::string& name);
    void add_literal(std::vector<double> components);
    [[nodiscard]] std::vector<double> unit(std::size_t component) const;
    /// The leaves, with the calls opened. Throws InputError for an unknown function.
    std::vector<const Syntax*> leaves_of(const Expr& expr);
    void refuse_circles(const Expr& expr, std::vector<std::string>& path,
                        std::set<std::string>& done);
    void add_literals(const Expr& integrand, std::vector<Equation>& equations);
    Equation equation(const Expr& key, const std::string& written);
    void solve(const std::vector<Equation>& equations);

    bool minkowski_;
    std::size_t components_;
    std::map<std::string, Meaning, std::less<>> names_;
    std::vector<std::string> keys_; ///< of each number of a point
    /// The first sources; then come pairs of explicit vectors. None stands for the next derived
    /// one.
    std::vector<std::optional<std::size_t>> product_slots_;
    std::vector<Expr> definitions_;
    Calls calls_;
    std::vector<Derived> derived_;
    bool free_axes_ = false;
    std::vector<std::string> source_names_;
    std::vector<Explicit> explicit_;
    std::vector<Constraint> constraints_;
    std::shared_ptr<Externals::Solution> solution_ = std::make_shared<Externals::Solution>();
};

/// The four unit vectors as the externals, so that a momentum is its own components.
Externals unit_vectors(Metric metric);

/// The same text for all keys that fix the same thing, such as p^2, p.p and 2*p.p. For a
/// function, and only then, it ends with a bracket. Throws InputError for what is no key.
std::string canonical_key(const std::string& written);

} // namespace dimreg
