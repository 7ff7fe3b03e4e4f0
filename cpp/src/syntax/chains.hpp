#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "syntax/syntax.hpp"

namespace dimreg {

/// The operands of a chain such as a + b - c, each with whether it is inverted. A shared node
/// ends the chain, so that it is bound only once.
std::vector<std::pair<const std::shared_ptr<const Syntax>*, bool>>
operands(const Syntax& root, Syntax::Kind plain, Syntax::Kind inverse);

} // namespace dimreg
