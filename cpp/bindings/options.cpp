#include <type_traits>
#include <utility>

#include "bindings.hpp"

namespace dimreg::bindings {
namespace {

/// Whether `describe` lists an option. A scan stores those, and resumes only if they are the same.
enum class Listed : std::uint8_t { no, yes };

template <class Visit> void each_option(Visit visit) {
    visit("loops", &Options::loops, Listed::yes);
    visit("metric", &Options::metric, Listed::yes);
    visit("order", &Options::order, Listed::yes);
    visit("dim", &Options::dim, Listed::yes);
    visit("convention", &Options::convention, Listed::yes);
    visit("mu", &Options::mu, Listed::yes);
    visit("method", &Options::method, Listed::yes);
    visit("integrator", &Options::integrator, Listed::yes);
    visit("rtol", &Options::rtol, Listed::yes);
    visit("atol", &Options::atol, Listed::yes);
    visit("max_evaluations", &Options::max_evaluations, Listed::yes);
    visit("max_seconds", &Options::max_seconds, Listed::no);
    visit("deformation", &Options::deformation, Listed::no);
    visit("threads", &Options::threads, Listed::no);
    visit("radii", &Options::radii, Listed::no);
    visit("pieces", &Options::pieces, Listed::no);
    visit("check", &Options::check, Listed::no);
}

template <class T> void read_option(py::handle value, T& to) { to = value.cast<T>(); }
void read_option(py::handle value, Metric& to) { to = metric_named(value.cast<std::string>()); }
void read_option(py::handle value, Convention& to) {
    to = convention_named(value.cast<std::string>());
}
void read_option(py::handle value, Method& to) { to = method_named(value.cast<std::string>()); }
void read_option(py::handle value, Integrator& to) {
    to = integrator_named(value.cast<std::string>());
}
void read_option(py::handle value, std::optional<Radii>& to) {
    const auto [infrared, ultraviolet] = value.cast<std::pair<double, double>>();
    to = Radii{infrared, ultraviolet};
}

Options read_options(const py::dict& given) {
    Options options;
    for (const auto& entry : given) {
        const auto key = entry.first.cast<std::string>();
        bool known = false;
        each_option([&](std::string_view option, auto member, Listed /*listed*/) {
            if (option == key) {
                read_option(entry.second, options.*member);
                known = true;
            }
        });
        if (!known) {
            throw py::key_error(key);
        }
    }
    return options;
}

/// The options that decide the numbers, each in its one spelling.
py::dict describe(const Options& options) {
    py::dict all;
    each_option([&]<class T>(const char* option, T Options::* member, Listed listed) {
        if (listed == Listed::no) {
            return;
        }
        if constexpr (std::is_enum_v<T>) {
            all[option] = name(options.*member);
        } else {
            all[option] = options.*member;
        }
    });
    return all;
}

} // namespace

Options with_callbacks(Options options, py::handle progress) {
    options.cubature = run_cubature;
    options.monitor = [progress](const Progress& state) {
        const py::gil_scoped_acquire gil;
        if (PyErr_CheckSignals() != 0) {
            throw py::error_already_set();
        }
        if (!progress.is_none()) {
            progress(state.evaluations, state.fraction, state.value, state.error);
        }
    };
    return options;
}

void bind_options(py::module_& module) {
    py::class_<Options>(module, "Options")
        .def(py::init(&read_options))
        .def_readwrite("loops", &Options::loops)
        .def_readonly("order", &Options::order)
        .def_readonly("check", &Options::check)
        .def_readonly("dim", &Options::dim);
    module.def("describe", &describe);
}

} // namespace dimreg::bindings
