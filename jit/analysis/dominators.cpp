#include "jit/analysis/dominators.hpp"

namespace weir::jit::ir {
namespace {

Block* closedSource(Block* source, const Block& target) {
  const Loop* around = target.isLoopHeader() ? target.loop->parent : target.loop;
  while (source->loop != around && source->loop != nullptr) source = source->loop->header->predecessors[0];
  return source;
}

}  // namespace

Dominators::Dominators(const Function& function)
    : parents_(function.blocks.size()),
      places_(function.blocks.size()),
      sizes_(function.blocks.size(), 1),
      preorder_(function.blocks.size()) {
  // Back edges cannot change a dominator, so one pass does.
  for (Block* block : function.blocks) {
    Block*& parent = parents_[block->index];
    // Last to first, so that a long chain of early exits is climbed only once.
    for (auto source = block->predecessors.rbegin(); source != block->predecessors.rend(); ++source) {
      if ((*source)->index >= block->index) continue;
      Block* closed = closedSource(*source, *block);
      parent = parent != nullptr ? meet(parent, closed) : closed;
    }
  }
  for (size_t index = parents_.size() - 1; index > 0; --index) sizes_[parents_[index]->index] += sizes_[index];

  std::vector<uint32_t> nextPlaces(parents_.size());
  for (Block* block : function.blocks) {
    const uint32_t index = block->index;
    if (const Block* parent = parents_[index]) {
      places_[index] = nextPlaces[parent->index];
      nextPlaces[parent->index] += sizes_[index];
    }
    nextPlaces[index] = places_[index] + 1;
    preorder_[places_[index]] = block;
  }
}

Block* Dominators::meet(Block* first, Block* second) const {
  while (first != second) {
    Block*& later = first->index > second->index ? first : second;
    later = parents_[later->index];
  }
  return first;
}

}  // namespace weir::jit::ir
