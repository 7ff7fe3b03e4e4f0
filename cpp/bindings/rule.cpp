#include "bindings.hpp"

namespace dimreg::bindings {
namespace {

template <class Element> py::bytearray to_bytes(const std::vector<Element>& elements) {
    return {reinterpret_cast<const char*>(elements.data()), elements.size() * sizeof(Element)};
}

/// The points, the weights at [point][power], and the results for the model.
py::tuple make_rule(const BlackBox& model, const Options& options, py::handle progress) {
    QuadratureRule made;
    {
        const py::gil_scoped_release release;
        made = rule(model, with_callbacks(options, progress));
    }
    return py::make_tuple(to_bytes(made.points), to_bytes(made.weights), to_python(made.model));
}

} // namespace

void bind_rule(py::module_& module) { module.def("rule", &make_rule); }

} // namespace dimreg::bindings
