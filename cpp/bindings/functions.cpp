#include "dimreg/functions.hpp"

#include <pybind11/numpy.h>

#include <algorithm>
#include <array>
#include <limits>
#include <map>
#include <mutex>
#include <tuple>

#include "bindings.hpp"

namespace dimreg::bindings {
namespace {

py::list coefficients_of(const std::vector<std::string>& ids, const std::vector<Complex>& arguments,
                         const Options& options) {
    std::vector<Result> results;
    {
        const py::gil_scoped_release release;
        results = coefficients(ids, arguments, with_callbacks(options, Py_None));
    }
    return to_python(results);
}

/// NumPy arrays over ids, powers and points, which the threads fill without the GIL. A Result is
/// several times the size of its numbers, so none is kept.
class CoefficientTables {
  public:
    CoefficientTables(py::ssize_t ids, int order, py::ssize_t count)
        : order_(order), values_(std::array<py::ssize_t, 3>{ids, order - deepest + 1, count}),
          errors_(std::array<py::ssize_t, 3>{ids, order - deepest + 1, count}),
          evaluations_(std::array{ids, count}), codes_(std::array{ids, count}),
          lowest_(static_cast<std::size_t>(ids), std::min(order, 0)) {}

    void store(std::size_t point, std::span<const Outcome> outcomes) {
        constexpr double nan = std::numeric_limits<double>::quiet_NaN();
        auto values = values_.mutable_unchecked<3>();
        auto errors = errors_.mutable_unchecked<3>();
        auto evaluations = evaluations_.mutable_unchecked<2>();
        auto codes = codes_.mutable_unchecked<2>();
        const std::scoped_lock lock(mutex_);
        for (std::size_t id = 0; id < outcomes.size(); ++id) {
            const std::optional<Result>& result = outcomes[id].result;
            for (int power = deepest; power <= order_; ++power) {
                values(id, power - deepest, point) = result ? (*result)[power] : Complex(nan, nan);
                errors(id, power - deepest, point) = result ? result->error(power) : nan;
            }
            evaluations(id, point) = result ? result->evaluations : 0;
            codes(id, point) = code_of(outcomes[id]);
            const int lowest = result ? result->series.lowest() : 0;
            lowest_[id] = std::min(lowest_[id], lowest);
            if (lowest < deepest) {
                deep_.emplace_back(id, point, result->series);
            }
        }
    }

    /// The fields that `dimreg._function_arrays` takes.
    [[nodiscard]] py::tuple fields() const {
        return py::make_tuple(lowest_, deep_, values_, errors_, evaluations_, codes_, verdicts_);
    }

  private:
    /// Whether it converged, the reason, the method, the integrator and the cause.
    using Verdict =
        std::tuple<bool, std::string, std::string_view, std::string_view, std::string_view>;

    static constexpr int deepest = -2; ///< the first power in the arrays

    std::size_t code_of(const Outcome& outcome) {
        const std::optional<Result>& result = outcome.result;
        const auto [entry, fresh] = known_.try_emplace(
            result ? Verdict(result->converged, result->reason, name(result->method),
                             name(result->integrator), name(result->cause))
                   : Verdict(false, outcome.failure, "", "", ""),
            verdicts_.size());
        if (fresh) {
            verdicts_.push_back(entry->first);
        }
        return entry->second;
    }

    int order_;
    py::array_t<Complex> values_;
    py::array_t<double> errors_;
    py::array_t<std::uint64_t> evaluations_;
    py::array_t<std::size_t> codes_; ///< into verdicts_
    std::vector<int> lowest_;        ///< the first power of each id, over all points
    /// By id and point, the series with deeper poles. Only contrived kinematics have them.
    std::vector<std::tuple<std::size_t, std::size_t, Series>> deep_;
    std::vector<Verdict> verdicts_;
    std::map<Verdict, std::size_t> known_;
    std::mutex mutex_;
};

py::tuple coefficient_tables(const PreparedFunction& function,
                             const py::array_t<Complex, py::array::c_style>& points,
                             py::handle progress) {
    const auto count = static_cast<std::size_t>(points.shape(0));
    const std::span arguments(points.data(), static_cast<std::size_t>(points.size()));
    CoefficientTables tables(std::ssize(function.ids()), function.options().order, points.shape(0));
    {
        const py::gil_scoped_release release;
        evaluate_many(
            function, count, arguments, with_callbacks(function.options(), progress),
            [&](std::size_t point, std::span<Outcome> outcomes) { tables.store(point, outcomes); });
    }
    return tables.fields();
}

} // namespace

void bind_functions(py::module_& module) {
    module.def("coefficients", &coefficients_of);
    module.def("coefficient_ids", &coefficient_ids);
    module.def("get_ids", &get_ids);
    py::class_<PreparedFunction>(module, "PreparedFunction")
        .def(py::init([](const std::vector<std::string>& ids, const Options& options) {
            return PreparedFunction(ids, options);
        }))
        .def_property_readonly("width", &PreparedFunction::width)
        .def("many", &coefficient_tables);
}

} // namespace dimreg::bindings
