#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "base/function_ref.hpp"

namespace weir::jit {

/// Both tiers compute the same bits.
enum class Tier : uint8_t { Quick, Optimized };

/// Machine code and its constants, with nothing left to relocate. It starts at byte 0, from any page-aligned address.
using ObjectCode = std::vector<std::byte>;

/// Compiles the routine that `emit` generates. If `dumpPath` is not empty, it also writes the IR and the assembly to
/// files named after it.
ObjectCode compileRoutine(FunctionRef<void()> emit, Tier tier, const std::string& dumpPath);

/// Throws what compileRoutine would for a faulty shader, at a fraction of the cost.
void checkRoutine(FunctionRef<void()> emit);

/// From within `emit`. It may shape the code, but never the results.
Tier currentTier();

/// From within `emit`: drops all that was generated, to start again.
void restartRoutine();

}  // namespace weir::jit
