#pragma once

#include <vector>

#include "jit/analysis/dominators.hpp"
#include "jit/analysis/shape.hpp"

namespace weir::jit::ir {

/// The shape of each of a shader function's values, and how its lanes move through its blocks.
///
/// The blocks must be in the dominators' preorder, which is the order in which a thread runs them. Lanes that take an
/// edge wait at its target until that block's turn. A value stays uniform until lanes with different values meet, so a
/// loop's counter is uniform even if lanes leave the loop at different times.
class Uniformity {
 public:
  Uniformity(const Program& program, const Function& function, const Dominators& dominators,
             std::span<const Shape> arguments);

  Shape of(const Instruction& value) const;

  /// Whether `block`, whenever it runs, has all the lanes of its parent. For a header, those of its preheader.
  bool isConvergent(const Block& block) const { return blocks_[block.index].isConvergent; }
  /// Whether the forward edge is only ever taken by all the lanes of its target's parent at once. It can be a jump.
  bool isDirect(const Block& source, const Block& target) const;
  /// Whether some forward edge to `block` is not direct.
  bool collectsLanes(const Block& block) const { return blocks_[block.index].collectsLanes; }

 private:
  struct BlockFacts {
    uint32_t root = 0;  ///< The highest dominator in the same loop that has the same lanes.
    bool isConvergent = true;
    bool collectsLanes = false;
    bool postDominatesParent = false;
  };

  void findPostDominators();
  void findUsers();
  bool sweep();
  void classify(const Block& block);
  bool hasLanesOf(const Block& block, const Block& dominator) const;
  Shape evaluate(const Instruction& instruction) const;
  void update(const Instruction& instruction);

  const Program& program_;
  const Function& function_;
  const Dominators& dominators_;
  std::span<const Shape> arguments_;
  std::vector<BlockFacts> blocks_;
  std::vector<std::optional<Shape>> shapes_;  ///< Empty until the first sweep gets there.
  std::vector<uint32_t> userStarts_;
  std::vector<const Instruction*> users_;
  std::vector<const Instruction*> changed_;
  std::vector<bool> decidedBranch_;  ///< By value: a sweep has relied on its being uniform.
  bool isStale_ = false;
};

}  // namespace weir::jit::ir
