#include "bindings.hpp"

namespace dimreg::bindings {
namespace {

py::object pieces_to_python(const std::optional<Pieces>& pieces) {
    if (!pieces) {
        return py::none();
    }
    return py::make_tuple(pieces->segment, pieces->outer, pieces->inner, pieces->transverse);
}

py::list contours_to_python(const std::vector<Contour>& contours) {
    const auto pair = [](const Radii& radii) {
        return std::pair(radii.infrared, radii.ultraviolet);
    };
    py::list list;
    for (const Contour& contour : contours) {
        list.append(py::make_tuple(pair(contour.radii), pair(contour.singular), contour.nodes));
    }
    return list;
}

py::tuple integrate_expr(const Expr& integrand, const py::list& entries, Options options,
                         py::handle progress, py::handle executor) {
    options.executor = to_executor(executor);
    const Kinematics kinematics = to_kinematics(entries);
    Result result;
    {
        const py::gil_scoped_release release;
        result = integrate(integrand, kinematics, with_callbacks(std::move(options), progress));
    }
    return to_python(result);
}

py::list integrate_box(const BlackBox& integrand, const Options& options, py::handle progress) {
    std::vector<Result> results;
    {
        const py::gil_scoped_release release;
        results = integrate_all(integrand, with_callbacks(options, progress));
    }
    return to_python(results);
}

} // namespace

Kinematics to_kinematics(const py::list& entries) {
    Kinematics kinematics;
    kinematics.reserve(entries.size());
    for (const py::handle item : entries) {
        const auto entry = py::reinterpret_borrow<py::tuple>(item);
        const py::object value = entry[1];
        if (py::isinstance<py::tuple>(value)) {
            kinematics.emplace_back(entry[0].cast<std::string>(),
                                    value.cast<std::vector<double>>());
        } else if (py::isinstance<py::str>(value)) {
            kinematics.emplace_back(entry[0].cast<std::string>(), value.cast<std::string>());
        } else {
            kinematics.emplace_back(entry[0].cast<std::string>(), value.cast<Complex>());
        }
    }
    return kinematics;
}

py::tuple to_python(const Result& result) {
    const Normalisation& n = result.normalisation;
    return py::make_tuple(result.series, result.converged, result.reason, result.evaluations,
                          name(result.method), name(result.integrator), name(result.metric),
                          name(n.convention), n.mu, n.dim, n.loops, pieces_to_python(result.pieces),
                          contours_to_python(result.contours), name(result.cause));
}

py::list to_python(const std::vector<Result>& results) {
    py::list list;
    for (const Result& result : results) {
        list.append(to_python(result));
    }
    return list;
}

void bind_integrate(py::module_& module) {
    module.def("integrate", &integrate_expr);
    module.def("integrate_box", &integrate_box);
}

} // namespace dimreg::bindings
