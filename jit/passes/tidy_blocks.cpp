#include <algorithm>

#include "jit/analysis/dominators.hpp"
#include "jit/passes/passes.hpp"

namespace weir::jit::ir {
namespace {

/// Keeps the edges that are still there, with their phis' operands.
void filterEdges(Block& block, const std::vector<bool>& isReached) {
  size_t kept = 0;
  for (size_t edge = 0; edge < block.predecessors.size(); ++edge) {
    Block* source = block.predecessors[edge];
    if (!isReached[source->index] || std::ranges::count(source->successors(), &block) == 0) continue;
    block.predecessors[kept] = source;
    for (Instruction* phi : block.phis) phi->operands[kept] = phi->operands[edge];
    ++kept;
  }
  block.predecessors.resize(kept);
  for (Instruction* phi : block.phis) phi->operands.resize(kept);
}

void dropUnreachable(Function& function) {
  std::vector<bool> isReached(function.blocks.size());
  isReached[0] = true;
  for (const Block* block : function.blocks) {
    if (!isReached[block->index]) continue;
    for (const Block* target : block->successors()) isReached[target->index] = true;
  }
  std::erase_if(function.blocks, [&](const Block* block) { return !isReached[block->index]; });
  for (Block* block : function.blocks) filterEdges(*block, isReached);
}

void dissolveLoops(Function& function) {
  const auto dropDissolved = [](Loop*& loop) {
    while (loop != nullptr && loop->header->predecessors.size() < 2) loop = loop->parent;
  };
  for (Block* block : function.blocks) {
    if (block->isLoopHeader()) dropDissolved(block->loop->parent);
    dropDissolved(block->loop);
  }
}

void absorb(Block& block, Block& next) {
  for (Instruction* phi : next.phis) phi->replacement = phi->operands[0];
  for (Instruction* instruction : next.code) instruction->block = &block;
  block.code.insert(block.code.end(), next.code.begin(), next.code.end());
  block.condition = next.condition;
  block.targets = next.targets;
}

void joinChains(Function& function) {
  std::vector<Block*> heads(function.blocks.size());
  function.renumber();
  for (Block* block : function.blocks) {
    if (heads[block->index] != nullptr) continue;
    heads[block->index] = block;
    while (block->successors().size() == 1 && block->targets[0]->predecessors.size() == 1 &&
           block->targets[0]->loop == block->loop) {
      heads[block->targets[0]->index] = block;
      absorb(*block, *block->targets[0]);
    }
  }
  std::erase_if(function.blocks, [&](const Block* block) { return heads[block->index] != block; });
  for (Block* block : function.blocks) {
    for (Block*& source : block->predecessors) source = heads[source->index];
  }
  function.renumber();
}

}  // namespace

void tidyBlocks(Function& function) {
  dropUnreachable(function);
  dissolveLoops(function);
  joinChains(function);
  applyReplacements(function);
  if (!function.isShader) return;
  const Dominators dominators(function);
  function.blocks.assign(dominators.preorder().begin(), dominators.preorder().end());
  function.renumber();
}

}  // namespace weir::jit::ir
