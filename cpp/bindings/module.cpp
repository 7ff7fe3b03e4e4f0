#include "bindings.hpp"

PYBIND11_MODULE(_core, module) {
    using namespace dimreg::bindings;
    module.attr("version") = DIMREG_VERSION;

    const auto& error =
        py::register_local_exception<dimreg::InputError>(module, "InputError", PyExc_ValueError);
    error.attr("__module__") = "dimreg";
    error.attr("__doc__") = "Bad or unsupported input. The message names the cause and the remedy.";
    const auto& unsupported =
        py::register_local_exception<dimreg::UnsupportedError>(module, "UnsupportedError", error);
    unsupported.attr("__module__") = "dimreg";
    unsupported.attr("__doc__") =
        "The input makes sense, but the chosen method cannot integrate it.";

    bind_series(module);
    bind_expr(module);
    bind_options(module);
    bind_black_box(module);
    bind_cubature(module);
    bind_integrate(module);
    bind_prepared(module);
    bind_inspect(module);
    bind_executor(module);
    bind_rule(module);
    bind_functions(module);
}
