#include <pybind11/numpy.h>

#include <algorithm>
#include <array>
#include <limits>
#include <map>

#include "bindings.hpp"
#include "kinematics/layout.hpp"
#include "kinematics/uses.hpp"

namespace dimreg::bindings {
namespace {

using Points = py::array_t<Complex, py::array::c_style | py::array::forcecast>;

/// Values and errors from the deepest pole of any point through `order`. NaN marks a bad point.
py::tuple coefficient_arrays(const std::vector<Outcome>& outcomes, int order) {
    int lowest = std::min(order, 0);
    for (const Outcome& outcome : outcomes) {
        lowest = outcome.result ? std::min(lowest, outcome.result->series.lowest()) : lowest;
    }
    const std::array<py::ssize_t, 2> shape = {order - lowest + 1, std::ssize(outcomes)};
    py::array_t<Complex> values(shape);
    py::array_t<double> errors(shape);
    Complex* value = values.mutable_data();
    double* error = errors.mutable_data();
    constexpr double nan = std::numeric_limits<double>::quiet_NaN();
    for (int power = lowest; power <= order; ++power) {
        for (const Outcome& outcome : outcomes) {
            *value++ = outcome.result ? (*outcome.result)[power] : Complex(nan, nan);
            *error++ = outcome.result ? outcome.result->error(power) : nan;
        }
    }
    return py::make_tuple(values, errors);
}

/// One Python string per name, however many points share it.
class Names {
  public:
    py::object operator()(std::string_view text) {
        const auto [entry, fresh] = known_.try_emplace(text);
        if (fresh) {
            entry->second = py::str(text.data(), text.size());
        }
        return entry->second;
    }

  private:
    std::map<std::string_view, py::object> known_;
};

py::tuple evaluate_points(const Prepared& prepared, const Points& points, py::handle progress) {
    const auto count = static_cast<std::size_t>(points.shape(0));
    const std::span<const Complex> numbers(points.data(), static_cast<std::size_t>(points.size()));
    std::vector<Outcome> outcomes;
    {
        const py::gil_scoped_release release;
        outcomes =
            evaluate_many(prepared, count, numbers, with_callbacks(prepared.options(), progress));
    }
    py::array_t<bool> converged(points.shape(0));
    py::array_t<std::uint64_t> evaluations(points.shape(0));
    py::list reasons;
    py::list methods;
    py::list integrators;
    py::list causes;
    Names names;
    for (std::size_t i = 0; i < count; ++i) {
        const std::optional<Result>& result = outcomes[i].result;
        converged.mutable_data()[i] = result && result->converged;
        evaluations.mutable_data()[i] = result ? result->evaluations : 0;
        reasons.append(names(result ? result->reason : outcomes[i].failure));
        methods.append(names(result ? name(result->method) : ""));
        integrators.append(names(result ? name(result->integrator) : ""));
        causes.append(names(result ? name(result->cause) : ""));
    }
    return py::make_tuple(coefficient_arrays(outcomes, prepared.options().order), converged,
                          evaluations, reasons, methods, integrators, causes);
}

py::tuple evaluate_point(const Prepared& prepared, const std::vector<Complex>& point,
                         py::handle progress) {
    Result result;
    {
        const py::gil_scoped_release release;
        result = prepared(point, with_callbacks(prepared.options(), progress));
    }
    return to_python(result);
}

py::tuple uses_to_python(const Expr& integrand, const std::vector<std::string>& loops,
                         const std::vector<std::string>& keys, const std::vector<bool>& is_number,
                         const std::vector<std::pair<std::string, std::string>>& functions) {
    constexpr std::array<const char*, 4> words = {"unused", "scalar", "vector", "either"};
    const Uses uses = find_uses(integrand, loops, keys, is_number, functions);
    py::list of_keys;
    for (const Use use : uses.of_keys) {
        of_keys.append(words.at(static_cast<std::size_t>(use)));
    }
    return py::make_tuple(of_keys, uses.undefined);
}

} // namespace

void bind_prepared(py::module_& module) {
    py::class_<Prepared>(module, "Prepared")
        .def(py::init([](const Expr& integrand, const py::list& layout, const Options& options) {
            return Prepared(integrand, to_kinematics(layout), with_callbacks(options, py::none()));
        }))
        .def("one", &evaluate_point)
        .def("many", &evaluate_points);
    module.def("find_uses", &uses_to_python);
    module.def("canonical_key", &canonical_key);
}

} // namespace dimreg::bindings
