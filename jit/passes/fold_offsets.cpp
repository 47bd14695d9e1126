#include "jit/passes/passes.hpp"

namespace weir::jit::ir {

void foldOffsets(Function& function) {
  constexpr int kMostSums = 8;
  for (const Block* block : function.blocks) {
    for (Instruction* instruction : block->code) {
      if (instruction->op != Op::Load && instruction->op != Op::Store) continue;
      MemoryAccess access = MemoryAccess::unpack(instruction->immediate);
      Instruction*& address = instruction->operands[0];
      for (int sums = 0; sums < kMostSums && address->op == Op::Add; ++sums) {
        const std::optional<uint64_t> offset = address->operands[1]->constantBits();
        if (!offset || *offset > UINT32_MAX - access.offset) break;
        access.offset += *offset;
        address = address->operands[0];
      }
      instruction->immediate = access.pack();
    }
  }
}

}  // namespace weir::jit::ir
