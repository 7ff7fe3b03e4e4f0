#pragma once

#include <stdexcept>

namespace dimreg {

/// Bad or unsupported input. The message names the cause and the remedy.
class InputError : public std::invalid_argument {
  public:
    using std::invalid_argument::invalid_argument;
};

} // namespace dimreg
