#include "dimreg/functions.hpp"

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

} // namespace

void bind_functions(py::module_& module) {
    module.def("coefficients", &coefficients_of);
    module.def("coefficient_ids", &coefficient_ids);
}

} // namespace dimreg::bindings
