#include "jit/passes/passes.hpp"

namespace weir::jit::ir {
namespace {

/// Below this, comparisons are cheaper than a gather.
constexpr uint32_t kSmallestTable = 5;

struct Candidate {
  std::unordered_map<uint32_t, uint64_t> contents;
  bool isConstant = true;
};

}  // namespace

// A read that comes before its write gets the constant as well, which is as good as any undefined value.
void findTables(Program& program, Function& function) {
  std::unordered_map<Variable*, Candidate> candidates;
  std::vector<Variable*> written;
  for (const Block* block : function.blocks) {
    for (const Instruction* write : block->code) {
      if (write->op != Op::Write || write->variable->isShared || write->variable->components < kSmallestTable) continue;
      const auto [entry, isNew] = candidates.try_emplace(write->variable);
      if (isNew) written.push_back(write->variable);
      Candidate& candidate = entry->second;
      const std::optional<uint64_t> offset = write->operands[0]->constantBits();
      const std::optional<uint64_t> bits = write->operands[1]->constantBits();
      const uint64_t component = VariableAccess::unpack(write->immediate).first + offset.value_or(0);
      candidate.isConstant = candidate.isConstant && offset && bits && component < write->variable->components &&
                             candidate.contents.try_emplace(component, *bits).first->second == *bits;
    }
  }
  for (Variable* variable : written) {
    const Candidate& candidate = candidates[variable];
    // A few writes to a huge variable do not make a table worth its size.
    if (!candidate.isConstant || candidate.contents.size() < variable->components / 4) continue;
    std::vector<uint64_t> table(variable->components);
    for (const auto& [component, bits] : candidate.contents) table[component] = bits;
    variable->table = program.list(program.addList(table));
  }
  for (Block* block : function.blocks) {
    std::erase_if(block->code, [](const Instruction* access) {
      return access->variable != nullptr && access->op != Op::Read && !access->variable->table.empty();
    });
  }
}

}  // namespace weir::jit::ir
