#include <algorithm>
#include <cstring>
#include <limits>
#include <tuple>

#include "bindings.hpp"

namespace dimreg::bindings {
namespace {

using LineFields = std::tuple<FourVector, Complex, int, std::array<int, 2>>;

BlackBox describe_box(int loops, const std::vector<LineFields>& lines,
                      std::optional<std::pair<double, double>> radii,
                      std::optional<std::vector<FourVector>> vectors) {
    BlackBox box;
    box.loops = loops;
    for (const auto& [shift, mass2, power, routing] : lines) {
        box.lines.push_back({shift, mass2, power, routing});
    }
    if (radii) {
        box.radii = Radii{radii->first, radii->second};
    }
    box.vectors = std::move(vectors);
    return box;
}

void set_python_function(BlackBox& box, py::handle function, std::size_t outputs) {
    const std::size_t width = box.loops == 1 ? FiveVector().size() : 2 * SixVector().size();
    box.outputs = outputs;
    box.thread_safe = false;
    box.function = [=](std::size_t count, const Complex* points, Complex* values) {
        call_with_bytes(function, std::as_bytes(std::span(points, count * width)),
                        std::as_writable_bytes(std::span(values, count * outputs)));
    };
}

void set_compiled_function(BlackBox& box, std::uintptr_t address, std::size_t outputs,
                           bool thread_safe) {
    using Compiled = void (*)(std::size_t, const Complex*, Complex*);
    const auto function = reinterpret_cast<Compiled>(address); // NOLINT(performance-no-int-to-ptr)
    box.outputs = outputs;
    box.thread_safe = thread_safe;
    box.function = [=](std::size_t count, const Complex* points, Complex* values) {
        // ctypes and Numba swallow exceptions. What a failed call leaves must not pass for a value.
        std::fill_n(values, count * outputs, std::numeric_limits<double>::quiet_NaN());
        function(count, points, values);
    };
}

} // namespace

void call_with_bytes(py::handle function, std::span<const std::byte> input,
                     std::span<std::byte> output) {
    const py::gil_scoped_acquire gil;
    const py::buffer answer =
        function(py::bytearray(reinterpret_cast<const char*>(input.data()), input.size()));
    const py::buffer_info buffer = answer.request();
    if (static_cast<std::size_t>(buffer.size * buffer.itemsize) != output.size()) {
        throw InputError("the function returned the wrong number of values");
    }
    std::memcpy(output.data(), buffer.ptr, output.size());
}

void bind_black_box(py::module_& module) {
    py::class_<BlackBox>(module, "BlackBox")
        .def(py::init(&describe_box))
        .def("set_python_function", &set_python_function, py::keep_alive<1, 2>())
        .def("set_compiled_function", &set_compiled_function);
}

} // namespace dimreg::bindings
