#pragma once

#include <span>
#include <vector>

#include "jit/ir/program.hpp"

namespace weir::jit::ir {

/// The dominator tree, with a shader's loops closed: an edge out of a loop counts as if it left from the preheader.
/// So no block in a loop dominates one outside it, and values leave a loop only through phis. That is where lanes that
/// left in different iterations get their own values.
class Dominators {
 public:
  /// Every block must be reachable.
  explicit Dominators(const Function& function);

  /// Null for the entry.
  Block* parent(const Block& block) const { return parents_[block.index]; }
  /// A block dominates itself.
  bool dominates(const Block& above, const Block& below) const {
    return places_[below.index] - places_[above.index] < sizes_[above.index];
  }
  /// Whether `value` is known at the end of `block`.
  bool reaches(const Instruction& value, const Block& block) const {
    return value.block == nullptr || dominates(*value.block, block);
  }
  /// The nearest block that dominates both.
  Block* meet(Block* first, Block* second) const;

  /// Each block, and then all that it dominates. Only back edges go backwards in this order too.
  std::span<Block* const> preorder() const { return preorder_; }
  /// The place in that order after the last block that `block` dominates.
  uint32_t end(const Block& block) const { return places_[block.index] + sizes_[block.index]; }

 private:
  std::vector<Block*> parents_;
  std::vector<uint32_t> places_;
  std::vector<uint32_t> sizes_;
  std::vector<Block*> preorder_;
};

}  // namespace weir::jit::ir
