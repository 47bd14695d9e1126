#pragma once

#include <string>

#include "jit/cache/routine.hpp"

namespace weir::jit {

/// Under WEIR_DUMP_SHADERS, writes the recipe's SPIR-V as text and as GLSL, and returns the path, without an extension,
/// for its generated code. Otherwise returns the empty string.
std::string beginDump(const Recipe& recipe, Tier tier);

/// Names the code for Linux's perf.
void addToPerfMap(const Recipe& recipe, Tier tier, std::span<const std::byte> code);

}  // namespace weir::jit
