#pragma once

#include <stdexcept>

namespace dimreg {

/// Bad or unsupported input. The message names the cause and the remedy.
class InputError : public std::invalid_argument {
  public:
    using std::invalid_argument::invalid_argument;
};

/// The input makes sense, but the method that was asked for cannot integrate it. With the method
/// "auto", no method can.
class UnsupportedError : public InputError {
  public:
    using InputError::InputError;
};

} // namespace dimreg
