#include "jit/passes/passes.hpp"

namespace weir::jit::ir {

void closeLoops(Program& program, Function& function) {
  Instruction* noOffset = program.constant(Scalar::I32, 0);
  std::vector<Variable*> variables(function.valueCount);
  std::vector<Instruction*> code;
  const auto add = [&](Block& block, Op op, Type type, std::initializer_list<Instruction*> operands,
                       Variable* variable) {
    code.push_back(program.make(function, block, op, type, operands));
    code.back()->variable = variable;
    return code.back();
  };

  for (Block* block : function.blocks) {
    const auto close = [&](Instruction*& value) {
      if (value->block == nullptr || contains(value->block->loop, block->loop)) return;
      Variable*& variable = variables[value->id];
      if (variable == nullptr) variable = &program.newVariable();
      value = add(*block, Op::Read, value->type, {noOffset}, variable);
    };
    code.clear();
    for (Instruction* instruction : block->code) {
      for (Instruction*& operand : instruction->operands) close(operand);
      code.push_back(instruction);
    }
    if (block->condition != nullptr) close(block->condition);
    block->code = code;
  }

  for (Block* block : function.blocks) {
    code = block->code;
    for (Instruction* value : block->code) {
      if (value->id < variables.size() && variables[value->id] != nullptr)
        add(*block, Op::Write, kVoid, {noOffset, value}, variables[value->id]);
    }
    block->code = code;
  }
}

}  // namespace weir::jit::ir
