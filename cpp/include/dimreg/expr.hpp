#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "dimreg/series.hpp"

namespace dimreg {

struct Syntax;

/// An immutable expression, scalar or vector. What a name stands for is settled when it is
/// integrated: a loop momentum, an entry of the kinematics, `d` or `eps`.
class Expr {
  public:
    Expr(double value);  // NOLINT(google-explicit-constructor)
    Expr(int value);     // NOLINT(google-explicit-constructor)
    Expr(Complex value); // NOLINT(google-explicit-constructor)
    explicit Expr(std::shared_ptr<const Syntax> node) : node_(std::move(node)) {}

    static Expr symbol(std::string name);
    /// An explicit vector, energy first. Missing components are zero.
    static Expr vector(std::vector<double> components);

    /// A component of a vector. Index `max(dim, 4)` is the length of the part of a loop
    /// momentum outside those components, and must occur squared.
    Expr operator[](int index) const;

    [[nodiscard]] const std::shared_ptr<const Syntax>& node() const { return node_; }

  private:
    std::shared_ptr<const Syntax> node_;
};

Expr operator+(const Expr& a, const Expr& b);
Expr operator-(const Expr& a, const Expr& b);
Expr operator-(const Expr& a);
Expr operator*(const Expr& a, const Expr& b);
Expr operator/(const Expr& a, const Expr& b);
Expr dot(const Expr& a, const Expr& b);
/// The exponent is a + b eps. An even power of a vector is a power of its square.
Expr pow(const Expr& base, const Expr& exponent);
Expr sqrt(const Expr& a);
Expr exp(const Expr& a);
Expr log(const Expr& a);
/// Euler's Gamma function of a + b eps.
Expr gamma_function(const Expr& a);

/// Reads UTF-8 text such as "k.p / ((k+p)^2 + m2)". Statements such as "a = k.k; F = 1/a;" name
/// parts of it, and the last is the value. Throws InputError, pointing at the place.
Expr parse(std::string_view text);

} // namespace dimreg
