// The work of the sectors, as bytes for other processes.
#include <cstring>
#include <string_view>

#include "bindings.hpp"

namespace dimreg::bindings {
namespace {

py::bytes to_bytes(const std::vector<double>& numbers) {
    return {reinterpret_cast<const char*>(numbers.data()),
            numbers.size() * sizeof(double)}; // NOLINT(cppcoreguidelines-pro-type-reinterpret-cast)
}

std::vector<double> to_numbers(const py::bytes& bytes) {
    const std::string_view view = bytes;
    std::vector<double> numbers(view.size() / sizeof(double));
    if (!numbers.empty()) {
        std::memcpy(numbers.data(), view.data(), numbers.size() * sizeof(double));
    }
    return numbers;
}

} // namespace

Executor to_executor(py::handle function) {
    if (function.is_none()) {
        return nullptr;
    }
    return [function](const std::vector<std::vector<double>>& pieces, const Deliver& deliver) {
        const py::gil_scoped_acquire gil;
        py::list list;
        for (const std::vector<double>& piece : pieces) {
            list.append(to_bytes(piece));
        }
        function(list, py::cpp_function([&](std::size_t index, const py::bytes& answer) {
                     return deliver(index, to_numbers(answer));
                 }));
    };
}

void bind_executor(py::module_& module) {
    module.def("run_work", [](const py::bytes& piece) {
        std::vector<double> numbers = to_numbers(piece);
        {
            const py::gil_scoped_release release;
            numbers = run_work(numbers);
        }
        return to_bytes(numbers);
    });
}

} // namespace dimreg::bindings
