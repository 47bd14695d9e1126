#include "jit/translate/flow.hpp"

#include <algorithm>
#include "jit/spirv/limits.hpp"

namespace weir::jit {
namespace {

Value noLanes() { return zero(varying(Scalar::Bool)); }

/// One value from each predecessor's, of which some may be empty.
Value mergeValues(std::span<const Value> values, std::span<const Block> predecessors) {
  const Value first = *std::ranges::find_if(values, &Value::exists);
  if (std::ranges::all_of(values, [first](Value value) { return value.sameAs(first); })) return first;
  const bool uniform = std::ranges::all_of(values, [](Value value) { return !value.exists() || value.isUniform(); });
  const Value phi = newPhi({first.scalar(), uniform ? 1 : kLanes});
  for (size_t index = 0; index < values.size(); ++index) {
    addPhiInput(phi, values[index].exists() ? values[index] : undefined(phi.type()), predecessors[index]);
  }
  return phi;
}

void setCell(LaneState& state, size_t index, Value value) {
  if (index >= state.cells.size()) state.cells.resize(index + 1);
  state.cells[index] = value;
}

Value carry(Value initial, Type type, Block preheader) {
  if (initial.exists()) type.lanes = std::max(type.lanes, initial.lanes());
  const Value phi = newPhi(type);
  addPhiInput(phi, initial.exists() ? initial : zero(type), preheader);
  return phi;
}

void carryCells(LaneState& state, const LoopShape::Cells& cells, Block preheader) {
  for (const auto& [index, type] : cells) setCell(state, index, carry(state.cell(index), type, preheader));
}

/// Adds what the loop turned out to change, and returns whether all of it was expected.
bool confirmCells(LoopShape::Cells& carried, const LaneState& atTop, const LaneState& atLatch,
                  FunctionRef<bool(uint32_t)> isIgnored) {
  bool expected = true;
  for (uint32_t index = 0; index < atLatch.cells.size(); ++index) {
    const Value before = atTop.cell(index);
    const Value after = atLatch.cells[index];
    if (!after.exists() || after.sameAs(before) || (!before.exists() && isIgnored(index))) continue;
    if (carried.contains(index) && before.lanes() >= after.lanes()) continue;
    carried.insert_or_assign(index, after.type());
    expected = false;
  }
  return expected;
}

void closeCells(const LoopShape::Cells& carried, const LaneState& atTop, const LaneState& atLatch) {
  for (const auto& [index, type] : carried) {
    const Value next = atLatch.cell(index);
    addPhiInput(atTop.cells[index], next.exists() ? next : atTop.cells[index], currentBlock());
  }
}

}  // namespace

Flow::Flow(Value mask) : allLanes_(broadcast(mask)), active_{allLanes_} {}

void Flow::wait(Waiting& waiting, Place place, LaneState state) {
  const auto found = waiting.find(place);
  if (found == waiting.end()) {
    waiting.emplace(place, std::move(state));
    return;
  }
  LaneState& earlier = found->second;
  for (size_t index = 0; index < state.cells.size(); ++index) {
    const Value arriving = state.cells[index];
    const Value present = earlier.cell(index);
    if (!arriving.exists() || arriving.sameAs(present)) continue;
    setCell(earlier, index, present.exists() ? broadcast(select(state.mask, arriving, present)) : arriving);
  }
  earlier.mask = earlier.mask | state.mask;
  earlier.mayBeEmpty = earlier.mayBeEmpty && state.mayBeEmpty;
}

Flow::Waiting Flow::join(std::span<const Path> paths) {
  Block joined = newBlock();
  std::vector<Block> predecessors;
  Waiting result;
  for (const Path& path : paths) {
    predecessors.push_back(path.block);
    continueIn(path.block);
    jump(joined);
    for (const auto& [place, state] : path.waiting) {
      std::vector<Value>& cells = result[place].cells;
      cells.resize(std::max(cells.size(), state.cells.size()));
    }
  }
  continueIn(joined);

  std::vector<const LaneState*> states(paths.size());
  std::vector<Value> values(paths.size());
  for (auto& [place, merged] : result) {
    for (size_t path = 0; path < paths.size(); ++path) {
      const auto found = paths[path].waiting.find(place);
      states[path] = found != paths[path].waiting.end() ? &found->second : nullptr;
      values[path] = states[path] != nullptr ? states[path]->mask : noLanes();
      merged.mayBeEmpty = merged.mayBeEmpty || states[path] == nullptr || states[path]->mayBeEmpty;
    }
    merged.mask = mergeValues(values, predecessors);

    for (size_t index = 0; index < merged.cells.size(); ++index) {
      std::ranges::transform(states, values.begin(), [index](const LaneState* state) {
        return state != nullptr ? state->cell(index) : Value();
      });
      const auto some = std::ranges::find_if(values, &Value::exists);
      if (some == values.end()) continue;
      // A path that needs no value may as well offer the same one, if it has it. Untouched cells so stay as they are.
      const Value known = *some;
      for (size_t path = 0; path < paths.size(); ++path) {
        const auto holdsIt = [&](const auto& entry) { return entry.second.cell(index).sameAs(known); };
        if (!values[path].exists() && (known.constantBits() || std::ranges::any_of(paths[path].waiting, holdsIt))) {
          values[path] = known;
        }
      }
      merged.cells[index] = mergeValues(values, predecessors);
    }
  }
  return result;
}

size_t Flow::cellsIn(const Waiting& waiting) {
  constexpr size_t kCellsForPlace = 16;
  size_t cells = 0;
  for (const auto& [place, state] : waiting) cells += kCellsForPlace + state.cells.size();
  return cells;
}

void Flow::suspend(Block block, Waiting waiting) {
  const size_t cells = cellsIn(waiting);
  waitingCells_ += cells;
  copiedCells_ += cells;
  if (waitingCells_ > spirv::kMaxWaitingCells || copiedCells_ > spirv::kMaxCopiedCells)
    compileError("the shader has too many branches for its variables");
  const Place first = waiting.begin()->first;
  suspended_.emplace(first, Path{block, std::move(waiting)});
}

void Flow::expectReunion(Place place) {
  Reunion reunion{active_.mask, active_.mayBeEmpty, {}};
  for (const auto& [other, state] : waiting_) reunion.others.emplace_back(other, state.mask);
  reunions_.try_emplace(place, std::move(reunion));
}

/// No lane is ever lost. So if the other lanes are where they were, these are the ones that parted.
void Flow::recognizeReunion(Place place) {
  const auto reunion = reunions_.find(place);
  const auto unmoved = [](const auto& now, const auto& then) {
    return now.first == then.first && now.second.mask.sameAs(then.second);
  };
  if (waiting_.empty()) {
    active_.mask = allLanes_;
    active_.mayBeEmpty = false;
  } else if (reunion != reunions_.end() && std::ranges::equal(waiting_, reunion->second.others, unmoved)) {
    active_.mask = reunion->second.mask;
    active_.mayBeEmpty = reunion->second.mayBeEmpty;
  }
}

bool Flow::enter(Place place, bool harmless) {
  std::vector<Path> paths;
  while (auto node = suspended_.extract(place)) {
    waitingCells_ -= cellsIn(node.mapped().waiting);
    paths.push_back(std::move(node.mapped()));
  }
  if (!paths.empty()) {
    if (paths.size() == 1) continueIn(paths[0].block);
    waiting_ = paths.size() == 1 ? std::move(paths[0].waiting) : join(paths);
    active_ = std::move(waiting_.extract(place).mapped());
    recognizeReunion(place);
  }
  reunions_.erase(place);
  if (paths.empty()) return false;

  if (active_.mayBeEmpty && !harmless) {
    Block taken = newBlock();
    Block skipped = newBlock();
    branch(any(active_.mask), taken, skipped);
    suspend(skipped, waiting_);
    continueIn(taken);
    active_.mayBeEmpty = false;
  }
  return true;
}

void Flow::leave(std::vector<Edge> edges) {
  if (!std::ranges::all_of(edges, [](const Edge& edge) { return edge.condition.isUniform(); })) {
    for (Edge& edge : edges) wait(waiting_, edge.target, {active_.mask & edge.condition, std::move(edge.cells), true});
    return suspend(currentBlock(), std::move(waiting_));
  }
  for (Edge& edge : edges) {
    Block rest = nullptr;
    if (&edge != &edges.back()) {
      Block taken = newBlock();
      rest = newBlock();
      branch(edge.condition, taken, rest);
      continueIn(taken);
    }
    Waiting waiting = rest != nullptr ? waiting_ : std::exchange(waiting_, {});
    wait(waiting, edge.target, {active_.mask, std::move(edge.cells), active_.mayBeEmpty});
    suspend(currentBlock(), std::move(waiting));
    if (rest != nullptr) continueIn(rest);
  }
}

bool Flow::loop(Place latch, LoopShape& shape, FunctionRef<bool(uint32_t)> isTemporary, FunctionRef<void()> body) {
  // Nobody waits at an exit yet. Starting it with the values from before the loop keeps the untouched ones uniform.
  const LaneState nobody{noLanes(), active_.cells, true};
  Block preheader = currentBlock();
  Block header = newBlock();
  jump(header);
  continueIn(header);
  if (shape.maskChanges) active_.mask = carry(active_.mask, varying(Scalar::Bool), preheader);
  carryCells(active_, shape.cells, preheader);
  for (const auto& [place, cells] : shape.exits) {
    LaneState& exit =
        waiting_.try_emplace(place, place == kNowhere ? LaneState{noLanes(), {}, true} : nobody).first->second;
    exit.mask = carry(exit.mask, varying(Scalar::Bool), preheader);
    carryCells(exit, cells, preheader);
  }
  const LaneState top = active_;
  const Waiting waitingAtTop = waiting_;

  body();
  if (!enter(latch)) return true;

  bool expected = confirmCells(shape.cells, top, active_, isTemporary);
  for (const auto& [place, state] : waiting_) {
    const auto before = waitingAtTop.find(place);
    if (before != waitingAtTop.end() && before->second.mask.sameAs(state.mask)) continue;
    const auto [exit, isNew] = shape.exits.try_emplace(place);
    const LaneState& earlier = before != waitingAtTop.end() ? before->second : nobody;
    expected = confirmCells(exit->second, earlier, state, [](uint32_t) { return false; }) && !isNew && expected;
    shape.maskChanges = true;
  }
  if (!expected) {
    markUnreachable();
    return false;
  }

  if (shape.maskChanges) addPhiInput(top.mask, active_.mask, currentBlock());
  closeCells(shape.cells, top, active_);
  for (const auto& [place, cells] : shape.exits) {
    addPhiInput(waitingAtTop.at(place).mask, waiting_.at(place).mask, currentBlock());
    closeCells(cells, waitingAtTop.at(place), waiting_.at(place));
  }
  jump(header);
  return true;
}

}  // namespace weir::jit
