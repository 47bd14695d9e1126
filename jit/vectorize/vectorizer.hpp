#pragma once

#include "jit/vectorize/intrinsics.hpp"

namespace weir::jit {

/// Generates, in the routine being built, one run of a shader for `lanes`, of which there must be at least one.
/// `functions` are the shader's, with callers first; each but the first becomes a function of the routine.
/// `lowerings` go with the program's intrinsics.
void vectorize(std::span<ir::Function* const> functions, std::span<const Lowering> lowerings, Value lanes);

}  // namespace weir::jit
