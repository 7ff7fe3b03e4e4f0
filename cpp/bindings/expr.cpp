#include <algorithm>
#include <array>

#include "bindings.hpp"
#include "integrand/bind.hpp"
#include "support/text.hpp"
#include "syntax/syntax.hpp"

namespace dimreg::bindings {
namespace {

/// The value of text such as "1-0.1i" or "91.19^2".
Complex constant_value(std::string_view text) {
    const Expr expr = parse(text);
    constexpr std::array<std::string_view, 5> constants = {"pi", "Pi", "EulerGamma", "I", "i"};
    bool names_i = false;
    for (const Syntax* leaf : leaves(*expr.node())) {
        names_i = names_i || leaf->name() == "I" || leaf->name() == "i";
        if (leaf->kind == Syntax::Kind::call ||
            std::ranges::find(constants, leaf->name()) == constants.end()) {
            refuse("'", text, "' is not a number");
        }
    }
    const Options options;
    const Complex value =
        bind_point(expr, Layout(expr, {}, options), {}, options).root.coefficient.value();
    if (names_i && value.imag() == 0) { // it may hold an i*0, which a number would lose
        refuse("'", text, "' is not a number");
    }
    return value;
}

} // namespace

void bind_expr(py::module_& module) {
    using Operand = const Expr&;
    py::class_<Expr>(module, "Expr")
        .def(py::init<Complex>())
        .def_static("vector", &Expr::vector)
        .def_property_readonly("name",
                               [](Operand a) {
                                   return a.node()->kind == Syntax::Kind::symbol ? a.node()->name()
                                                                                 : "";
                               })
        .def("component", &Expr::operator[])
        .def(
            "__add__", +[](Operand a, Operand b) { return a + b; })
        .def(
            "__sub__", +[](Operand a, Operand b) { return a - b; })
        .def(
            "__mul__", +[](Operand a, Operand b) { return a * b; })
        .def(
            "__truediv__", +[](Operand a, Operand b) { return a / b; })
        .def(
            "__matmul__", +[](Operand a, Operand b) { return dot(a, b); })
        .def(
            "__pow__", +[](Operand a, Operand b) { return pow(a, b); })
        .def(
            "exp", +[](Operand a) { return exp(a); })
        .def("gamma", &gamma_function)
        .def("log", +[](Operand a) { return log(a); });

    module.def("parse", &parse);
    module.def("constant", &constant_value);
}

} // namespace dimreg::bindings
