#pragma once

#include <string>

#include "jit/cache/routine.hpp"

namespace weir::jit {

/// Under WEIR_DUMP_SHADERS, writes the recipe's SPIR-V as text, and returns the path, without an extension, for its
/// generated code. Otherwise returns the empty string.
std::string beginDump(const Recipe& recipe, Tier tier);

}  // namespace weir::jit
