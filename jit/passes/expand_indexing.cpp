#include <utility>

#include "jit/passes/passes.hpp"

namespace weir::jit::ir {
namespace {

bool isExpandable(const Instruction& access) {
  const Variable* variable = access.variable;
  return variable != nullptr && access.op != Op::Declare && !access.operands[0]->constantBits() &&
         !variable->scalars.empty() && variable->table.empty() && !variable->isShared;
}

/// Appends to the access's block.
void expand(Program& program, Function& function, Instruction& access) {
  const auto add = [&](Op op, Type type, std::initializer_list<Instruction*> operands, uint64_t immediate = 0) {
    Instruction* added =
        access.block->code.emplace_back(program.make(function, *access.block, op, type, operands, immediate));
    if (op == Op::Read || op == Op::Write) added->variable = access.variable;
    return added;
  };
  const auto [first, step] = VariableAccess::unpack(access.immediate);
  const Type type = (access.op == Op::Read ? access : *access.operands[1]).type;
  Instruction* noOffset = program.constant(Scalar::I32, 0);
  Instruction* result = nullptr;
  for (uint64_t component = first; component < access.variable->scalars.size(); component += std::max(step, 1U)) {
    if (access.variable->scalars[component] != type) continue;
    Instruction* isMeant =
        add(Op::Equal, Scalar::Bool, {access.operands[0], program.constant(Scalar::I32, component - first)});
    Instruction* present = add(Op::Read, type, {noOffset}, component);
    if (access.op == Op::Write) {
      add(Op::Write, kVoid, {noOffset, add(Op::Select, type, {isMeant, access.operands[1], present})}, component);
    } else {
      result = result != nullptr ? add(Op::Select, type, {isMeant, present, result}) : present;
    }
  }
  if (access.op == Op::Read) access.replacement = result != nullptr ? result : program.constant(type, 0);
}

}  // namespace

void expandIndexing(Program& program, Function& function) {
  for (Block* block : function.blocks) {
    for (Instruction* instruction : std::exchange(block->code, {})) {
      if (isExpandable(*instruction)) {
        expand(program, function, *instruction);
      } else {
        block->code.push_back(instruction);
      }
    }
  }
  applyReplacements(function);
}

}  // namespace weir::jit::ir
