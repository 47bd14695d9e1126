#include "jit/vectorize/lane_flow.hpp"

#include <algorithm>

namespace weir::jit {
namespace {

using ir::Block;
using ir::Instruction;

/// This much arithmetic is cheaper to run for no lanes than to branch around, since that branch is hard to predict.
constexpr uint32_t kMaxSpeculatedWork = 20;

uint32_t workOf(const Instruction& instruction) {
  const ir::Op op = instruction.op;
  const bool isSlow = op == ir::Op::Sqrt || (op >= ir::Op::Divide && op <= ir::Op::UnsignedRemainder);
  if (op == ir::Op::Reshape) return 0;
  return ir::isLaneWise(op) && !isSlow ? 1 : kMaxSpeculatedWork + 1;
}

Value noLanes() { return zero(varying(Scalar::Bool)); }

}  // namespace

LaneFlow::LaneFlow(const ir::Function& function, const ir::Dominators& dominators, const ir::Uniformity& uniformity,
                   LaneValues& values)
    : function_(function),
      dominators_(dominators),
      uniformity_(uniformity),
      values_(values),
      edges_(ir::edgeNumbers(function)),
      states_(function.blocks.size()) {}

void LaneFlow::generate(Value lanes) {
  measureWork();
  Block& end = newBlock();
  states_[0].mask = broadcast(lanes);
  states_[0].after = &end;
  std::vector<const Block*> headers;
  for (const Block* block : function_.blocks) {
    plan(*block);
    if (block->index != 0) enter(*block);
    for (const Instruction* instruction : block->code) values_.generate(*instruction, stateOf(*block).mask);
    forEachChild(*block, [this](const Block& child) { prepare(child); });
    leave(*block);
    if (block->isLoopHeader()) headers.push_back(block);
    for (; !headers.empty() && dominators_.end(*headers.back()) == block->index + 1; headers.pop_back())
      finishLoop(*headers.back());
  }
  continueIn(end);
}

void LaneFlow::forEachChild(const Block& block, FunctionRef<void(const Block&)> visit) const {
  for (uint32_t index = block.index + 1; index < dominators_.end(block);
       index = dominators_.end(*function_.blocks[index]))
    visit(*function_.blocks[index]);
}

void LaneFlow::measureWork() {
  for (size_t index = states_.size() - 1; index > 0; --index) {
    const Block& block = *function_.blocks[index];
    uint32_t& work = states_[index].work;
    if (block.targets[0] != nullptr && block.targets[0]->index <= index) work += kMaxSpeculatedWork + 1;
    for (const Instruction* instruction : block.code) work += workOf(*instruction);
    stateOf(*dominators_.parent(block)).work += std::min(work + 1, kMaxSpeculatedWork + 1);
  }
}

/// Links the children that collect lanes into a chain.
void LaneFlow::plan(const Block& block) {
  BlockState& state = stateOf(block);
  // Once a latch that comes last has had no lanes, none go round again.
  const bool needsRepeat = block.isLoopHeader() && !uniformity_.isConvergent(block) &&
                           block.predecessors[1]->index + 1 != dominators_.end(block);
  if (needsRepeat) state.repeat = &newBlock();
  std::vector<const Block*> children;
  forEachChild(block, [&](const Block& child) { children.push_back(&child); });
  state.next = needsRepeat ? state.repeat : state.after;
  for (auto child = children.rbegin(); child != children.rend(); ++child) {
    BlockState& own = stateOf(**child);
    own.start = &newBlock();
    own.after = state.next;
    if (uniformity_.collectsLanes(**child)) state.next = own.start;
  }
}

void LaneFlow::enter(const Block& block) {
  BlockState& state = stateOf(block);
  continueIn(*state.start);
  if (uniformity_.isConvergent(block)) state.mask = stateOf(*dominators_.parent(block)).mask;
  if (state.waiting) state.mask = state.waiting->get();
  if (state.repeat != nullptr) state.waiting->set(noLanes());
  if (!uniformity_.isConvergent(block) && !block.isLoopHeader() && state.work > kMaxSpeculatedWork) {
    Block& taken = newBlock();
    branch(any(state.mask), taken, *state.after);
    continueIn(taken);
  }
  for (size_t index = 0; index < block.phis.size(); ++index)
    values_.definePhi(*block.phis[index], state.phis[index].variable.get());
}

/// Runs at the end of the child's parent.
void LaneFlow::prepare(const Block& child) {
  BlockState& state = stateOf(child);
  const bool getsMaskAtOnce = child.predecessors.size() == 1 && child.predecessors[0] == dominators_.parent(child);
  if (!uniformity_.isConvergent(child) && !getsMaskAtOnce) state.waiting.emplace(noLanes());
  for (const Instruction* phi : child.phis) {
    const Variable variable(Type(phi->type.scalar, uniformity_.of(*phi).stride ? 1 : kLanes));
    const Instruction* preset = uniformity_.collectsLanes(child) ? commonestKnownValue(*phi) : nullptr;
    if (preset != nullptr) variable.set(carried(*phi, *preset));
    state.phis.push_back({variable, preset});
  }
}

/// Of the phi's operands that its block's parent knows, the one that has a majority if any does.
const Instruction* LaneFlow::commonestKnownValue(const Instruction& phi) const {
  const Instruction* leader = nullptr;
  size_t lead = 0;
  for (const Instruction* operand : phi.operands) {
    if (!dominators_.reaches(*operand, *dominators_.parent(*phi.block))) continue;
    if (lead == 0) leader = operand;
    lead = operand == leader ? lead + 1 : lead - 1;
  }
  return leader;
}

Value LaneFlow::carried(const Instruction& phi, const Instruction& value) {
  const LaneValue lanes = values_.of(value);
  return uniformity_.of(phi).stride ? lanes.first : lanes.value;
}

void LaneFlow::leave(const Block& block) {
  const BlockState& state = stateOf(block);
  if (block.condition == nullptr)
    return jump(block.successors().empty() ? *state.next : takeEdge(block, 0, state.mask));

  const LaneValue condition = values_.of(*block.condition);
  if (!condition.shape.isUniform()) {
    takeEdge(block, 0, state.mask & condition.value);
    return jump(takeEdge(block, 1, state.mask & ~condition.value));
  }
  const std::array ways{&newBlock(), &newBlock()};
  branch(condition.value, *ways[0], *ways[1]);
  for (size_t way = 0; way < ways.size(); ++way) {
    continueIn(*ways[way]);
    jump(takeEdge(block, way, state.mask));
  }
}

/// Returns where the thread goes if those are all of the source's lanes.
Block& LaneFlow::takeEdge(const Block& source, size_t way, Value lanes) {
  const Block& target = *source.targets[way];
  BlockState& state = stateOf(target);
  const bool goesBack = target.index <= source.index;
  const bool isAlone = target.isLoopHeader() || uniformity_.isDirect(source, target);
  const uint32_t edge = edges_[source.index][way];
  const auto isEarlier = [&](const Block* other) { return other->index < source.index; };
  const bool isFirst = source.loop == target.loop && std::ranges::none_of(target.predecessors, isEarlier);

  for (size_t index = 0; index < target.phis.size(); ++index) {
    const auto& [variable, preset] = state.phis[index];
    const Instruction* incoming = target.phis[index]->operands[edge];
    if (incoming == preset || (goesBack && incoming == target.phis[index])) continue;
    const Value value = carried(*target.phis[index], *incoming);
    variable.set(isAlone || (isFirst && preset == nullptr) ? value : select(lanes, value, variable.get()));
  }
  if (state.waiting) {
    state.waiting->set(isAlone || isFirst ? lanes : state.waiting->get() | lanes);
  } else if (!uniformity_.isConvergent(target)) {
    state.mask = lanes;
  }
  return isAlone && !(goesBack && state.repeat != nullptr) ? *state.start : *stateOf(source).next;
}

void LaneFlow::finishLoop(const Block& header) {
  const BlockState& state = stateOf(header);
  if (state.repeat == nullptr) return;
  continueIn(*state.repeat);
  branch(any(state.waiting->get()), *state.start, *state.after);
}

}  // namespace weir::jit
