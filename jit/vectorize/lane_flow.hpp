#pragma once

#include <optional>

#include "base/function_ref.hpp"
#include "jit/analysis/uniformity.hpp"
#include "jit/emit/control.hpp"
#include "jit/vectorize/intrinsics.hpp"

namespace weir::jit {

/// The routine's value for each of a shader function's.
class LaneValues {
 public:
  virtual ~LaneValues() = default;

  virtual LaneValue of(const ir::Instruction& value) = 0;
  /// For a shape with a stride, `value` is lane 0's.
  virtual void definePhi(const ir::Instruction& phi, Value value) = 0;
  virtual void generate(const ir::Instruction& instruction, Value mask) = 0;
};

/// Runs the control flow of kLanes invocations as the control flow of one thread.
///
/// Each block is generated once, in the dominators' preorder. A direct edge is a jump. On any other, the lanes are
/// added to the target's mask, their values are blended into its phis, and the thread goes on to the next block that
/// collects lanes. If that has none, the thread skips it and all that it dominates.
class LaneFlow {
 public:
  LaneFlow(const ir::Function& function, const ir::Dominators& dominators, const ir::Uniformity& uniformity,
           LaneValues& values);

  void generate(Value lanes);

 private:
  struct Phi {
    Variable variable;
    const ir::Instruction* preset;  ///< Written before any edge is taken, so edges that bring it do nothing.
  };

  struct BlockState {
    ir::Block* start = nullptr;
    ir::Block* next = nullptr;    ///< Where the thread goes from the end of the block.
    ir::Block* after = nullptr;   ///< Where it goes once it is done with all that the block dominates.
    ir::Block* repeat = nullptr;  ///< For a header: where it looks whether any lanes go round again.
    Value mask;
    std::optional<Variable> waiting;
    std::vector<Phi> phis;
    uint32_t work = 0;  ///< In all that it dominates.
  };

  BlockState& stateOf(const ir::Block& block) { return states_[block.index]; }
  void forEachChild(const ir::Block& block, FunctionRef<void(const ir::Block&)> visit) const;
  void measureWork();
  void plan(const ir::Block& block);
  void enter(const ir::Block& block);
  void prepare(const ir::Block& child);
  const ir::Instruction* commonestKnownValue(const ir::Instruction& phi) const;
  void leave(const ir::Block& block);
  ir::Block& takeEdge(const ir::Block& source, size_t way, Value lanes);
  void finishLoop(const ir::Block& header);
  Value carried(const ir::Instruction& phi, const ir::Instruction& value);

  const ir::Function& function_;
  const ir::Dominators& dominators_;
  const ir::Uniformity& uniformity_;
  LaneValues& values_;
  std::vector<std::array<uint32_t, 2>> edges_;
  std::vector<BlockState> states_;
};

}  // namespace weir::jit
