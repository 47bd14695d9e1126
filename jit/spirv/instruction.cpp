#define SPV_ENABLE_UTILITY_CODE
#include "jit/spirv/instruction.hpp"

#include <spirv-tools/libspirv.h>

#include <cstring>

#include "base/error.hpp"

namespace weir::jit::spirv {
namespace {

class InstructionError : public Error {
 public:
  using Error::Error;
};

}  // namespace

Instruction::Instruction(std::span<const uint32_t> words) : words_(words) {
  spv::HasResultAndType(op(), &hasResult_, &hasType_);
  if (words.size() < size_t{1} + hasResult_ + hasType_) compileError("an instruction lacks its result");
}

std::span<const uint32_t> Instruction::operands(size_t first) const {
  const size_t start = size_t{1} + hasResult_ + hasType_ + first;
  if (start > words_.size()) compileError("an operand is missing");
  return words_.subspan(start);
}

uint32_t Instruction::operator[](size_t operand) const {
  const auto all = operands();
  if (operand >= all.size()) compileError("an operand is missing");
  return all[operand];
}

std::string Instruction::string(size_t firstOperand) const {
  const auto words = operands(firstOperand);
  const auto* text = reinterpret_cast<const char*>(words.data());
  return {text, strnlen(text, words.size_bytes())};
}

std::string Instruction::describe() const {
  const std::string name = spvOpcodeString(op());
  const std::string opcode = name == "unknown" ? "opcode " + std::to_string(op()) : "Op" + name;
  return hasResult_ ? opcode + " %" + std::to_string(result()) : opcode;
}

void blaming(const Instruction& instruction, FunctionRef<void()> step) {
  try {
    step();
  } catch (const InstructionError&) {
    throw;
  } catch (const Error& error) {
    throw InstructionError(error.result(), "cannot compile " + instruction.describe() + ": " + error.what());
  }
}

}  // namespace weir::jit::spirv
