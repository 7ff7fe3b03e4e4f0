// Every function here may be called from many threads at once. None prints or exits.
// Bad input throws InputError; a missed tolerance returns with `converged` false.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "dimreg/black_box.hpp"
#include "dimreg/expr.hpp"
#include "dimreg/kinematics.hpp"
#include "dimreg/options.hpp"
#include "dimreg/result.hpp"

namespace dimreg {

Result integrate(const Expr& integrand, const Kinematics& kinematics = {},
                 const Options& options = {});
Result integrate(std::string_view integrand, const Kinematics& kinematics = {},
                 const Options& options = {});
/// For a black box with one output. The number of loops is the box's own.
Result integrate(const BlackBox& integrand, const Options& options = {});
/// One result per output.
std::vector<Result> integrate_all(const BlackBox& integrand, const Options& options = {});

/// What a worker of an `Executor` does with one piece of work.
std::vector<double> run_work(std::span<const double> work);

/// An integral whose text is read, and whose kinematic equations are solved, once for many points.
class Prepared {
  public:
    /// Only the keys of `layout` matter, which of them are vectors of what length, and the text of
    /// those that are given in terms of others. These take no number of a point.
    Prepared(const Expr& integrand, const Kinematics& layout, Options options = {});

    /// The numbers per point: one per scalar or product of the layout, and one per component
    /// of a vector, in the layout's order.
    [[nodiscard]] std::size_t width() const;
    [[nodiscard]] const Options& options() const;

    Result operator()(std::span<const Complex> point) const;
    /// The same, with other threads or callbacks. `options` keeps the loops, metric and dim.
    Result operator()(std::span<const Complex> point, const Options& options) const;

  private:
    struct State;
    std::shared_ptr<const State> state_;
};

} // namespace dimreg
