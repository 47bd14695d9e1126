#pragma once

#include <cstdint>

namespace weir::jit {

/// Both tiers compute the same bits.
enum class Tier : uint8_t {
  Quick,      ///< The interpreter.
  Optimized,  ///< Machine code from LLVM.
};

}  // namespace weir::jit
