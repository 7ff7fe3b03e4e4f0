// What the binding files share. The Python layer has checked the types of all arguments.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstddef>
#include <span>

#include "dimreg/dimreg.hpp"

namespace dimreg::bindings {

namespace py = pybind11;

void bind_series(py::module_& module);
void bind_expr(py::module_& module);
void bind_options(py::module_& module);
void bind_black_box(py::module_& module);
void bind_cubature(py::module_& module);
void bind_integrate(py::module_& module);
void bind_prepared(py::module_& module);
void bind_inspect(py::module_& module);
void bind_executor(py::module_& module);
void bind_rule(py::module_& module);
void bind_functions(py::module_& module);

/// From a list of (key, value) pairs, where a value is a number or a tuple of components.
Kinematics to_kinematics(const py::list& entries);

/// The fields that `dimreg.result.from_core` takes.
py::tuple to_python(const Result& result);
py::list to_python(const std::vector<Result>& results);

/// `options` with cubature, and with a monitor that lets Ctrl-C through and, unless it is None,
/// calls progress(evaluations, fraction, value, error). `progress` must outlive the run. Both take
/// the GIL themselves, so the run is made without it.
Options with_callbacks(Options options, py::handle progress);

/// Calls function(pieces, deliver) with a list of bytes, unless it is None. `function` must outlive
/// the run.
Executor to_executor(py::handle function);

/// Serves Options::cubature. The caller does not hold the GIL.
void run_cubature(const CubeIntegral& task, std::span<double> values, std::span<double> errors);

/// Takes the GIL, calls `function` with a bytearray copy of `input`, and copies the contiguous
/// buffer that it returns to `output`.
void call_with_bytes(py::handle function, std::span<const std::byte> input,
                     std::span<std::byte> output);

} // namespace dimreg::bindings
