// What lies between an integrand and its result, for plots and for tests.
#include "accuracy/driver.hpp"
#include "api/validate.hpp"
#include "bindings.hpp"
#include "feynman/analysis.hpp"
#include "integrand/bind.hpp"
#include "kinematics/shells.hpp"
#include "methods/flow/flow.hpp"
#include "methods/flow/two_loop/two_loop.hpp"

namespace dimreg::bindings {
namespace {

Analysis analysis_of(const Expr& integrand, const Kinematics& kinematics, const Options& options) {
    validate(options, static_cast<int>(options.loops.size()));

    return analyse(bind_point(integrand, Layout(integrand, kinematics, options),
                              point_of(kinematics), options));
}

std::vector<Complex> values_of(const std::vector<Wide>& numbers) {
    std::vector<Complex> values(numbers.size());
    std::ranges::transform(numbers, values.begin(), &Wide::value);
    return values;
}

/// The lines of each family, the loops of the factors of each product, and the size of the rest.
py::tuple structure(const Expr& integrand, const py::list& entries, const Options& options) {
    const Analysis analysis = analysis_of(integrand, to_kinematics(entries), options);
    py::list families;
    for (const Family& family : analysis.families) {
        py::list lines;
        for (const auto& [line, power, eps_power] : family.propagators) {
            lines.append(py::make_tuple(line.linear, values_of(line.routing), values_of(line.shift),
                                        line.mass2.value(), power, eps_power));
        }
        families.append(lines);
    }
    py::list products;
    for (const Product& product : analysis.products) {
        py::list loops;
        for (const Product::Part& factor : product.factors) {
            loops.append(factor.loops.size());
        }
        products.append(loops);
    }
    return py::make_tuple(families, products, analysis.rest.size());
}

/// A function of a momentum's weights and a squared mass. It tells whether the core takes the
/// square of the momentum, between that mass and a massless line, as off shell beyond doubt.
py::cpp_function off_shell_test(const Expr& integrand, const py::list& entries,
                                const Options& options) {
    const Externals externals =
        analysis_of(integrand, to_kinematics(entries), options).integrand.externals;
    return {[externals](const std::vector<double>& weights, Complex mass2) {
        Cut cut{{weights.begin(), weights.end()}, {{}, {mass2, std::abs(mass2)}}};
        cut.momentum.resize(externals.count());
        const Reading reading = square_of(cut, externals).reading;
        return !reading.shell && !reading.rival;
    }};
}

/// Per diagram: the points of its threshold curves, and per cell its four corners and then v at
/// them. A point of the plane is a complex number, and an end stops `reach` beyond its start.
py::list branch_charts(const Expr& integrand, const py::list& entries, const Options& options,
                       double reach) {
    const auto analysis =
        std::make_shared<const Analysis>(analysis_of(integrand, to_kinematics(entries), options));
    if (const std::optional<Objection> objection = flow_objection(*analysis)) {
        throw Objection(*objection);
    }
    std::vector<flowing::Chart> charts;
    if (options.loops.size() == 2) {
        const py::gil_scoped_release release;
        const Options live = with_callbacks(options, Py_None);
        const Context context(live, 2);
        Memory memory;
        drive([&] { return flowing::two_loop(analysis, context, memory, &charts); }, context);
    }
    const auto number = [](flowing::Arrow arrow) { return Complex(arrow.x, arrow.y); };
    py::list all;
    for (const auto& [cells, curves] : charts) {
        std::vector<Complex> points(curves.size());
        std::ranges::transform(curves, points.begin(), number);
        std::vector<Complex> corners;
        for (flowing::Cell cell : cells) {
            for (flowing::Side& side : cell.sides) {
                side.high = side.is_end() ? side.low + reach : side.high;
            }
            for (std::size_t i = 0; i < 8; ++i) {
                corners.push_back(
                    number(i < 4 ? cell.position(cell.corner(i)) : cell.shift.at(i - 4)));
            }
        }
        all.append(py::make_tuple(points, corners));
    }
    return all;
}

} // namespace

void bind_inspect(py::module_& module) {
    module.def("structure", &structure);
    module.def("off_shell_test", &off_shell_test);
    module.def("branch_charts", &branch_charts);
}

} // namespace dimreg::bindings
