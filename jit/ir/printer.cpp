#include "jit/ir/printer.hpp"

#include <bit>
#include <charconv>

namespace weir::jit::ir {
namespace {

std::string nameOf(Type type) {
  constexpr std::array kScalars{"bool", "i8", "i16", "i32", "i64", "f32", "f64"};
  return kScalars[static_cast<size_t>(type.scalar)] + (type.lanes > 1 ? "x" + std::to_string(type.lanes) : "");
}

std::string nameOf(const Block& block) { return "block" + std::to_string(block.index); }

std::string literal(Scalar scalar, uint64_t bits) {
  if (scalar == Scalar::Bool) return bits != 0 ? "true" : "false";
  const uint32_t spare = 64 - bitWidth(scalar);
  if (!isFloat(scalar)) return std::to_string(static_cast<int64_t>(bits << spare) >> spare);
  std::array<char, 32> text{};
  const auto write = [&](auto number) {
    return std::string(text.data(), std::to_chars(text.begin(), text.end(), number).ptr);
  };
  return scalar == Scalar::F32 ? write(std::bit_cast<float>(static_cast<uint32_t>(bits)))
                               : write(std::bit_cast<double>(bits));
}

std::string listOf(Scalar scalar, std::span<const uint64_t> lanes) {
  std::string text;
  for (const uint64_t bits : lanes) text += (text.empty() ? "<" : " ") + literal(scalar, bits);
  return text + ">";
}

std::string nameOf(const Program& program, const Instruction& value) {
  switch (value.op) {
    case Op::Constant: return literal(value.type.scalar, value.immediate);
    case Op::LaneConstants: return listOf(value.type.scalar, program.list(value.immediate));
    case Op::Undefined:
    case Op::LaneIndex: return nameOf(value.op);
    default:
      return value.block == nullptr ? nameOf(value.op) + std::to_string(value.immediate)
                                    : "%" + std::to_string(value.id);
  }
}

/// What the immediate and the variable say.
std::string subjectOf(const Program& program, const Instruction& instruction) {
  if (const Variable* variable = instruction.variable) {
    const uint32_t first = VariableAccess::unpack(instruction.immediate).first;
    return (variable->table.empty() ? " variable" : " table") + std::to_string(variable->id) +
           (first != 0 ? "+" + std::to_string(first) : "");
  }
  switch (instruction.op) {
    case Op::Shuffle: return " " + listOf(Scalar::I64, program.list(instruction.immediate));
    case Op::Load:
    case Op::Store: {
      constexpr std::array kKinds{"", " invariant", " apart"};
      const auto [kind, offset] = MemoryAccess::unpack(instruction.immediate);
      return kKinds[static_cast<size_t>(kind)] + (offset != 0 ? " +" + std::to_string(offset) : "");
    }
    case Op::Intrinsic: return std::string(" ") + program.intrinsics[instruction.immediate].name;
    case Op::Call: return " function" + std::to_string(instruction.immediate);
    default: return instruction.immediate != 0 ? "." + std::to_string(instruction.immediate) : "";
  }
}

std::string headingOf(const Block& block) {
  std::string text = nameOf(block) + ":";
  if (!block.predecessors.empty()) text += "  ; from";
  for (const Block* predecessor : block.predecessors) text += " " + nameOf(*predecessor);
  if (block.loop != nullptr) text += ", in the loop of " + nameOf(*block.loop->header);
  return text;
}

std::string endingOf(const Program& program, const Block& block) {
  if (block.condition == nullptr) return block.targets[0] != nullptr ? "jump " + nameOf(*block.targets[0]) : "return";
  return "branch " + nameOf(program, *block.condition) + ", " + nameOf(*block.targets[0]) + ", " +
         nameOf(*block.targets[1]);
}

}  // namespace

std::string print(const Program& program, const Instruction& instruction) {
  std::string text;
  if (instruction.type != kVoid) text = nameOf(program, instruction) + " = " + nameOf(instruction.type) + " ";
  if (instruction.op == Op::Intrinsic) text = nameOf(program, instruction) + " = ";
  text += nameOf(instruction.op) + subjectOf(program, instruction);
  const char* separator = " ";
  for (const Instruction* operand : instruction.operands) {
    text += separator + nameOf(program, *operand);
    separator = ", ";
  }
  return text;
}

std::string print(const Program& program, const Function& function) {
  std::string text = (function.isShader ? "shader function" : "function") + std::to_string(function.index) + "(";
  for (const Instruction* argument : function.arguments)
    text += (argument->immediate != 0 ? ", " : "") + nameOf(argument->type);
  text += ")\n";
  for (const Block* block : function.blocks) {
    text += headingOf(*block) + "\n";
    for (const auto* list : {&block->phis, &block->code}) {
      for (const Instruction* instruction : *list) text += "  " + print(program, *instruction) + "\n";
    }
    text += "  " + endingOf(program, *block) + "\n";
  }
  return text;
}

std::string print(const Program& program) {
  std::string text;
  for (const Function& function : program.functions) text += (text.empty() ? "" : "\n") + print(program, function);
  return text;
}

}  // namespace weir::jit::ir
