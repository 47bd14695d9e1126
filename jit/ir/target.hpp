#pragma once

#include <cstdint>

namespace weir::jit {

/// What code generators may know of the CPU. Only `fusesMultiplyAdd` changes results.
struct Target {
  uint32_t vectorBytes;
  bool fusesMultiplyAdd;
  bool convertsHalves;
  bool scatters;
  bool permutesAllLanes;  ///< One instruction picks any lanes of two vectors of kLanes words.
};

/// For the CPU level in use.
const Target& target();

}  // namespace weir::jit
