#include <utility>

#include "jit/passes/passes.hpp"

namespace weir::jit::ir {

void removeDeadCode(const Program& program, Function& function) {
  std::vector<bool> isLive(function.valueCount);
  std::vector<const Instruction*> pending;
  const auto keep = [&](const Instruction* value) {
    if (value->block == nullptr || isLive[value->id]) return;
    isLive[value->id] = true;
    pending.push_back(value);
  };

  std::unordered_map<const Variable*, std::vector<const Instruction*>> writes;
  for (const Block* block : function.blocks) {
    for (const Instruction* instruction : block->code) {
      if (program.effectOf(*instruction) != Effect::Writes) continue;
      if (instruction->variable != nullptr && !instruction->variable->isShared) {
        writes[instruction->variable].push_back(instruction);
      } else {
        keep(instruction);
      }
    }
    if (block->condition != nullptr) keep(block->condition);
  }
  while (!pending.empty()) {
    const Instruction* live = pending.back();
    pending.pop_back();
    for (const Instruction* operand : live->operands) keep(operand);
    if (live->op != Op::Read) continue;
    for (const Instruction* write : std::exchange(writes[live->variable], {})) keep(write);
  }

  for (Block* block : function.blocks) {
    for (auto* list : {&block->phis, &block->code})
      std::erase_if(*list, [&](const Instruction* instruction) { return !isLive[instruction->id]; });
  }
}

}  // namespace weir::jit::ir
