// Rules for an end point that carries a power x^(s-1), continued to any s = a + b eps.
#pragma once

#include <memory>

#include "rules/rule.hpp"

namespace dimreg {

/// The first power of eps in the integral of x^(s-1) g(x) from 0: -1 if it has a pole, or else 0.
int lowest_power(Exponent s);

/// n real nodes for the integral of x^(s-1) (1-x)^beta g(x) over [0, 1], exact for polynomials g
/// of degree below n. For s.a <= 0 the weights grow like n^(-2 s.a) and amplify rounding.
std::shared_ptr<const Rule> power_rule(int n, Exponent s, double beta, int terms);

/// The same integral divided by its value at g = 1, so that the weights add up to 1.
/// For s.a <= 0 the first node is x = 0, and the others integrate the plus distribution: they
/// act on g(x) - g(0). At s.a = 0 only the first node has a weight at eps^0.
std::shared_ptr<const Rule> average_rule(int n, Exponent s, double beta, int terms);

/// For cubature: the integral of this rule over u in [0, 1] is that of `average_rule`. The map
/// from u to x flattens the end point's power and logarithms.
class AverageDensity {
  public:
    /// Needs s.a > -1.
    AverageDensity(Exponent s, double beta, int terms);
    [[nodiscard]] Rule at(double u) const;

  private:
    Exponent s_;
    double beta_;
    std::vector<Complex> norm_; ///< 1 / B(s, beta + 1)
};

/// The average over c in [-1, 1] with the weight (1 - c^2)^(s-1), for an integrand with poles as
/// near as c = +-i `width`. About 5 n / 3 nodes, symmetric under c -> -c. Needs s.a > 0.
Rule pinched_rule(int n, Exponent s, double width, int terms);

/// n nodes on the unit circle for the integral of x^(s-1) g(x) over [0, 1], where g is analytic
/// in the unit disc: a discrete Fourier transform gives the Taylor coefficients of g, and x^j
/// integrates to 1 / (s + j). It amplifies no rounding, whatever s is.
std::shared_ptr<const Rule> circle_rule(int n, Exponent s, int terms);

/// n Gauss nodes in log x for the integral of x^(s-1) g(x) over [low, high].
Rule panel_rule(int n, double low, double high, Exponent s, int terms);

/// For cubature: the integral of this one-node rule over u in [0, 1] is that of `panel_rule`.
Rule panel_density(double u, double low, double high, Exponent s, int terms);

} // namespace dimreg
