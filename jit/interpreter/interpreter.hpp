#pragma once

#include <span>
#include <vector>

#include "base/arena.hpp"
#include "base/function_ref.hpp"
#include "jit/interpreter/assembler.hpp"
#include "jit/interpreter/step.hpp"

namespace weir::jit::interpreter {

using Arguments = std::array<uint64_t, 4>;

/// Bytecode, ready for any thread to run.
class Interpreter {
 public:
  explicit Interpreter(std::span<const std::byte> bytecode);

  size_t stepCount() const { return steps_.size(); }

  /// `spend` hears how many steps have run: at the end, and now and then during a long run.
  void run(const Arguments& arguments, FunctionRef<void(uint32_t steps)> spend) const;

 private:
  BytecodeHeader header_;
  std::vector<Step> steps_;
  ScratchBuffer constantMemory_;
  const std::byte* constants_;
};

}  // namespace weir::jit::interpreter
