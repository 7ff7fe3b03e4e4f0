// The scalar one-loop functions and the Passarino-Veltman coefficients, with the argument order,
// names and signs of LoopTools. Every argument is a square, in the Minkowski metric.
//
// Of the options, order, dim, convention, mu, rtol, atol, max_evaluations and monitor count, and
// threads for many points.
// Convention::rgamma is the normalisation of LoopTools, and its mudim is mu^2.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dimreg/many.hpp"
#include "dimreg/options.hpp"
#include "dimreg/result.hpp"

namespace dimreg {

/// Several coefficients of one function, from one run. `arguments` are those of A0, B0, C0, D0
/// or E0. An id is like "cc0", "cc001", "C12" or "dbb1": each pair of zeros stands for a metric
/// tensor, each other digit i for p_1 + ... + p_i, and a leading d for the derivative by p.
std::vector<Result> coefficients(std::span<const std::string> ids,
                                 std::span<const Complex> arguments, const Options& options = {});
Result coefficient(std::string_view id, const std::vector<Complex>& arguments,
                   const Options& options = {});
/// The ids of the coefficients with 1 to 5 lines, rank by rank.
std::vector<std::string> coefficient_ids(int lines, int rank = 4);
/// What Aget to Eget return: those ids, and for two lines then the ids of their derivatives.
std::vector<std::string> get_ids(int lines, int rank = 4);

/// Coefficients of one function whose ids are read, and whose plans are made, once for many points.
class PreparedFunction {
  public:
    explicit PreparedFunction(std::span<const std::string> ids, Options options = {});

    /// The number of arguments.
    [[nodiscard]] std::size_t width() const;
    [[nodiscard]] const std::vector<std::string>& ids() const;
    [[nodiscard]] const Options& options() const;

    /// One result per id.
    std::vector<Result> operator()(std::span<const Complex> arguments) const;
    /// The same, with another scale, say. `options` keeps the dim.
    std::vector<Result> operator()(std::span<const Complex> arguments,
                                   const Options& options) const;

  private:
    struct State;
    std::shared_ptr<const State> state_;
};

/// Takes the outcomes of one point, one per id. It is called from several threads at once.
using Receiver = std::function<void(std::size_t point, std::span<Outcome> outcomes)>;

/// Evaluates points[count][function.width()] as evaluate_many does for an integrand, and returns
/// outcomes[count][function.ids().size()].
std::vector<Outcome> evaluate_many(const PreparedFunction& function, std::size_t count,
                                   std::span<const Complex> points);
/// The same with other options, and without keeping the outcomes.
void evaluate_many(const PreparedFunction& function, std::size_t count,
                   std::span<const Complex> points, const Options& options,
                   const Receiver& receive);

// NOLINTBEGIN(readability-identifier-naming)
Result A0(Complex m, const Options& options = {});
Result B0(Complex p, Complex m1, Complex m2, const Options& options = {});
/// The derivative of B0 by p.
Result DB0(Complex p, Complex m1, Complex m2, const Options& options = {});
Result C0(Complex p1, Complex p2, Complex p1p2, Complex m1, Complex m2, Complex m3,
          const Options& options = {});
Result D0(Complex p1, Complex p2, Complex p3, Complex p4, Complex p1p2, Complex p2p3, Complex m1,
          Complex m2, Complex m3, Complex m4, const Options& options = {});
Result E0(Complex p1, Complex p2, Complex p3, Complex p4, Complex p5, Complex p1p2, Complex p2p3,
          Complex p3p4, Complex p4p5, Complex p5p1, Complex m1, Complex m2, Complex m3, Complex m4,
          Complex m5, const Options& options = {});
// NOLINTEND(readability-identifier-naming)

} // namespace dimreg
