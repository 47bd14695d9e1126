#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "base/function_ref.hpp"
#include "jit/tier.hpp"

namespace weir::jit {

/// A CodeHeader, and then bytecode, or machine code and its constants. It has nothing left to relocate, and runs from
/// any page-aligned address.
using ObjectCode = std::vector<std::byte>;

struct alignas(64) CodeHeader {
  uint64_t scratchBytes = 0;  ///< What a shader's routine needs at its third argument.
  uint64_t isMachineCode = 0;
  std::array<uint64_t, 6> unused{};
};

/// Compiles the routine that `emit` generates. If `dumpPath` is not empty, it also writes the IR, and any LLVM IR and
/// assembly, to files named after it.
ObjectCode compileRoutine(FunctionRef<void()> emit, Tier tier, const std::string& dumpPath);

}  // namespace weir::jit
