#include "jit/analysis/uniformity.hpp"

#include <algorithm>
#include <numeric>

namespace weir::jit::ir {

Uniformity::Uniformity(const Program& program, const Function& function, const Dominators& dominators,
                       std::span<const Shape> arguments)
    : program_(program),
      function_(function),
      dominators_(dominators),
      arguments_(arguments),
      blocks_(function.blocks.size()),
      shapes_(function.valueCount),
      decidedBranch_(function.valueCount) {
  findPostDominators();
  findUsers();
  // Only a branch that turns out to diverge in a later iteration needs another sweep. A long chain of those would take
  // quadratic time, so it ends with the safe answer.
  constexpr int kMaxSweeps = 16;
  for (int count = 1; !sweep(); ++count) {
    if (count != kMaxSweeps) continue;
    for (const Block* block : function.blocks) {
      for (const Instruction* phi : block->phis) shapes_[phi->id] = Shape::varying();
    }
  }
}

Shape Uniformity::of(const Instruction& value) const {
  switch (value.op) {
    case Op::Constant: return Shape::strided(0, value.type == Scalar::I32 && value.immediate % kLanes == 0);
    case Op::LaneIndex: return Shape::strided(1, true);
    case Op::Argument: return arguments_[value.immediate];
    case Op::Import: return program_.imports[value.immediate]->type.lanes == 1 ? Shape{} : Shape::varying();
    default: return value.block != nullptr ? *shapes_[value.id] : Shape{};
  }
}

/// All of a parent's lanes get to a block unless an edge from in between goes past it.
void Uniformity::findPostDominators() {
  const auto& blocks = function_.blocks;
  std::vector<uint32_t> farthest(blocks.size());
  for (const Block* block : blocks) {
    uint32_t& own = farthest[block->index];
    if (block->successors().empty()) own = UINT32_MAX;
    for (const Block* target : block->successors())
      own = std::max(own, target->index > block->index ? target->index : dominators_.end(*target));
  }
  std::vector<uint32_t> farthestBelow = farthest;
  for (size_t index = blocks.size() - 1; index > 0; --index) {
    uint32_t& above = farthestBelow[dominators_.parent(*blocks[index])->index];
    above = std::max(above, farthestBelow[index]);
  }
  for (uint32_t index = 1; index < blocks.size(); ++index) {
    uint32_t& soFar = farthest[dominators_.parent(*blocks[index])->index];
    blocks_[index].postDominatesParent = soFar <= index;
    soFar = std::max(soFar, farthestBelow[index]);
  }
}

void Uniformity::findUsers() {
  const auto forEachUse = [this](auto visit) {
    for (const Block* block : function_.blocks) {
      for (const auto* list : {&block->phis, &block->code}) {
        for (const Instruction* user : *list) {
          for (const Instruction* operand : user->operands) {
            if (operand->block != nullptr) visit(operand->id, user);
          }
        }
      }
    }
  };
  userStarts_.resize(function_.valueCount + 1);
  forEachUse([this](uint32_t id, const Instruction*) { ++userStarts_[id]; });
  std::partial_sum(userStarts_.begin(), userStarts_.end(), userStarts_.begin());
  users_.resize(userStarts_.back());
  forEachUse([this](uint32_t id, const Instruction* user) { users_[--userStarts_[id]] = user; });
}

bool Uniformity::sweep() {
  isStale_ = false;
  for (const Block* block : function_.blocks) {
    classify(*block);
    for (const auto* list : {&block->phis, &block->code}) {
      for (const Instruction* instruction : *list) update(*instruction);
    }
    if (block->condition != nullptr && block->condition->block != nullptr)
      decidedBranch_[block->condition->id] = of(*block->condition).isUniform();
    // A header's lanes stay the same if all or none of them get to the latch.
    if (const Block* header = block->targets[0]; header != nullptr && header->index <= block->index)
      blocks_[header->index].isConvergent = hasLanesOf(*block, *header);
  }
  return !isStale_;
}

void Uniformity::classify(const Block& block) {
  BlockFacts& facts = blocks_[block.index];
  facts.root = block.index;
  if (block.predecessors.empty() || block.isLoopHeader()) return;
  facts.collectsLanes =
      !std::ranges::all_of(block.predecessors, [&](const Block* source) { return isDirect(*source, block); });
  facts.isConvergent = !facts.collectsLanes || facts.postDominatesParent;
  if (facts.isConvergent) facts.root = blocks_[dominators_.parent(block)->index].root;
}

bool Uniformity::hasLanesOf(const Block& block, const Block& dominator) const {
  uint32_t root = blocks_[block.index].root;
  while (root > dominator.index && function_.blocks[root]->isLoopHeader() && blocks_[root].isConvergent)
    root = blocks_[function_.blocks[root]->predecessors[0]->index].root;
  return root <= dominator.index;
}

bool Uniformity::isDirect(const Block& source, const Block& target) const {
  return (source.condition == nullptr || of(*source.condition).isUniform()) &&
         hasLanesOf(source, *dominators_.parent(target));
}

Shape Uniformity::evaluate(const Instruction& instruction) const {
  const auto& operands = instruction.operands;
  const auto likeOperands = [&] {
    return std::ranges::all_of(operands, [this](const Instruction* operand) { return of(*operand).isUniform(); })
               ? Shape{}
               : Shape::varying();
  };
  switch (instruction.op) {
    case Op::Phi: {
      if (collectsLanes(*instruction.block)) return Shape::varying();
      Shape shape = of(*operands[0]);
      for (const Instruction* operand : operands) {
        if (operand->block == nullptr || shapes_[operand->id]) shape = join(shape, of(*operand));
      }
      return shape;
    }
    case Op::Intrinsic: {
      const Variance variance = program_.intrinsics[instruction.immediate].variance;
      if (variance == Variance::LikeOperands) return likeOperands();
      return variance == Variance::Uniform ? Shape{} : Shape::varying();
    }
    case Op::Read: return instruction.variable->table.empty() ? Shape::varying() : likeOperands();
    default: break;
  }
  if (!isLaneWise(instruction.op)) return likeOperands();
  std::array<Shape, 3> shapes;
  std::ranges::transform(operands, shapes.begin(), [this](const Instruction* operand) { return of(*operand); });
  return resultShape(instruction, std::span(shapes).first(operands.size()));
}

/// Shapes only ever get wider, and each can do so only a few times.
void Uniformity::update(const Instruction& instruction) {
  for (changed_.push_back(&instruction); !changed_.empty();) {
    const Instruction& next = *changed_.back();
    changed_.pop_back();
    std::optional<Shape>& shape = shapes_[next.id];
    if (shape == Shape::varying()) continue;
    const Shape wider = shape ? join(*shape, evaluate(next)) : evaluate(next);
    if (shape == wider) continue;
    shape = wider;
    isStale_ = isStale_ || (decidedBranch_[next.id] && !wider.isUniform());
    for (uint32_t use = userStarts_[next.id]; use < userStarts_[next.id + 1]; ++use) {
      if (shapes_[users_[use]->id]) changed_.push_back(users_[use]);
    }
  }
}

}  // namespace weir::jit::ir
