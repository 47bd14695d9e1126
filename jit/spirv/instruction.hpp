#pragma once

#include <cstdint>
#include <span>
#include <spirv/unified1/spirv.hpp>
#include <string>

#include "base/function_ref.hpp"
#include "jit/ir/type.hpp"

namespace weir::jit::spirv {

using Id = uint32_t;

/// A view of one instruction. Reading past its end is a compileError, so no module can lead the compiler astray.
class Instruction {
 public:
  explicit Instruction(std::span<const uint32_t> words);

  spv::Op op() const { return static_cast<spv::Op>(words_[0] & spv::OpCodeMask); }
  /// 0 if it has none.
  Id resultType() const { return hasType_ ? words_[1] : 0; }
  /// 0 if it has none.
  Id result() const { return hasResult_ ? words_[hasType_ ? 2 : 1] : 0; }

  /// The words after the result, from `first` on.
  std::span<const uint32_t> operands(size_t first = 0) const;
  size_t size() const { return operands().size(); }
  uint32_t operator[](size_t operand) const;
  std::string string(size_t firstOperand) const;

  /// Such as "OpLoad %12", for messages.
  std::string describe() const;

 private:
  std::span<const uint32_t> words_;
  bool hasResult_ = false;
  bool hasType_ = false;
};

/// Runs `step`, and adds the instruction's name to any compileError that does not have one yet.
void blaming(const Instruction& instruction, FunctionRef<void()> step);

}  // namespace weir::jit::spirv
