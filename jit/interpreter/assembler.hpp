#pragma once

#include "jit/ir/program.hpp"

namespace weir::jit::interpreter {

/// Followed by the steps, and then the constants.
struct BytecodeHeader {
  uint32_t stepCount = 0;
  uint32_t frameBytes = 0;  ///< With those of the deepest chain of calls.
  /// Where the frame is in scratch memory. A routine without that has a small frame, on the stack.
  uint32_t frameOffset = kOnStack;

  static constexpr uint32_t kOnStack = ~0U;
};

struct Bytecode {
  BytecodeHeader header;
  std::vector<std::byte> bytes;  ///< With the header.
};

/// Turns the routine's functions into steps, and gives each value a slot for as long as it is live.
Bytecode assemble(const ir::Program& program);

}  // namespace weir::jit::interpreter
