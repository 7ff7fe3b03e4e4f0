#include <utility>

#include "bindings.hpp"

namespace dimreg::bindings {

Options with_callbacks(Options options, py::handle progress) {
    options.cubature = run_cubature;
    options.monitor = [progress](const Progress& state) {
        const py::gil_scoped_acquire gil;
        if (PyErr_CheckSignals() != 0) {
            throw py::error_already_set();
        }
        if (!progress.is_none()) {
            progress(state.evaluations, state.fraction);
        }
    };
    return options;
}

void bind_options(py::module_& module) {
    const auto make = [](std::vector<std::string> loops, std::string_view metric, int order,
                         int dim, std::string_view convention, double mu, std::string_view method,
                         std::string_view integrator, double rtol, double atol,
                         std::optional<std::uint64_t> max_evaluations, int threads,
                         std::optional<std::pair<double, double>> radii, bool pieces) {
        return Options{
            .loops = std::move(loops),
            .metric = metric_named(metric),
            .order = order,
            .dim = dim,
            .convention = convention_named(convention),
            .mu = mu,
            .method = method_named(method),
            .integrator = integrator_named(integrator),
            .rtol = rtol,
            .atol = atol,
            .max_evaluations = max_evaluations.value_or(Options{}.max_evaluations),
            .threads = threads,
            .radii = radii ? std::optional(Radii{radii->first, radii->second}) : std::nullopt,
            .pieces = pieces,
        };
    };
    py::class_<Options>(module, "Options")
        .def(py::init(make))
        .def_readwrite("loops", &Options::loops)
        .def_readonly("order", &Options::order)
        .def_readonly("dim", &Options::dim);
}

} // namespace dimreg::bindings
