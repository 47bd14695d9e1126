#include "jit/analysis/liveness.hpp"

#include <algorithm>

#include "base/bits.hpp"

namespace weir::jit::ir {

const Instruction& Liveness::storageOf(const Instruction& value) {
  const Instruction* holder = &value;
  while (holder->op == Op::Reshape && holder->operands[0]->type.lanes == holder->type.lanes)
    holder = holder->operands[0];
  return *holder;
}

Liveness::Liveness(const Function& function) : values_(function.valueCount) {
  const Dominators dominators(function);
  findLoops(function, dominators);

  struct Accesses {
    Life life;
    bool startsAfresh;
  };
  std::vector<Accesses> accesses;
  std::unordered_map<const Variable*, size_t> numbers;
  uint32_t position = 0;
  for (const Block* block : function.blocks) {
    blockStarts_.push_back(position);
    const auto extend = [&](Life& life) {
      life.interval.last = position;
      life.lastBlock = block->index;
    };
    const auto use = [&](const Instruction* operand) {
      if (const Instruction& holder = storageOf(*operand); holder.block != nullptr) extend(values_[holder.id]);
    };
    for (const Instruction* instruction : block->code) {
      const Life born{{position, position}, block->index, block->index};
      values_[instruction->id] = born;
      std::ranges::for_each(instruction->operands, use);
      if (const Variable* variable = instruction->variable) {
        const auto [number, isNew] = numbers.try_emplace(variable, variables_.size());
        if (isNew) {
          variables_.push_back({variable});
          accesses.push_back(
              {born, instruction->op == Op::Declare || (instruction->op == Op::Write && variable->components == 1)});
        }
        Accesses& seen = accesses[number->second];
        extend(seen.life);
        seen.startsAfresh = seen.startsAfresh && dominators.dominates(*function.blocks[seen.life.firstBlock], *block);
      }
      ++position;
    }
    if (block->condition != nullptr) use(block->condition);
    ++position;
  }
  blockStarts_.push_back(position);

  for (Life& life : values_) life.interval = acrossLoops(life, true);
  for (size_t number = 0; number < variables_.size(); ++number)
    variables_[number].interval = acrossLoops(accesses[number].life, accesses[number].startsAfresh);
}

void Liveness::findLoops(const Function& function, const Dominators& dominators) {
  uint32_t current = kNoLoop;
  for (const Block* block : function.blocks) {
    while (current != kNoLoop && loops_[current].lastBlock < block->index) current = loops_[current].parent;
    std::optional<uint32_t> last;
    for (const Block* source : block->predecessors) {
      if (source->index >= block->index) last = std::max(last.value_or(0), source->index);
    }
    if (last) {
      loops_.push_back({block->index, block->isLoopHeader() ? dominators.end(*block) - 1 : *last, current});
      // A routine may go round again from the middle of a loop's range.
      for (uint32_t outer = current; outer != kNoLoop; outer = loops_[outer].parent)
        loops_[outer].lastBlock = std::max(loops_[outer].lastBlock, loops_.back().lastBlock);
      current = loops_.size() - 1;
    }
    innermostLoops_.push_back(current);
  }
}

/// What lives into or out of a loop, or from one iteration to the next, lives throughout it.
Interval Liveness::acrossLoops(const Life& life, bool startsAfresh) const {
  Interval result = life.interval;
  for (const uint32_t end : {life.firstBlock, life.lastBlock}) {
    for (uint32_t number = innermostLoops_[end]; number != kNoLoop; number = loops_[number].parent) {
      const LoopRange& loop = loops_[number];
      if (startsAfresh && loop.firstBlock <= life.firstBlock && life.lastBlock <= loop.lastBlock) break;
      result = {std::min(result.first, blockStarts_[loop.firstBlock]),
                std::max(result.last, blockStarts_[loop.lastBlock + 1] - 1)};
    }
  }
  return result;
}

uint64_t SlotAllocator::place(Interval interval, uint64_t bytes) {
  constexpr uint64_t kMaxAlignment = 64;
  std::vector<Slot>& slots = slots_[bytes];
  if (!slots.empty() && slots.front().lastUse < interval.first) {
    std::pop_heap(slots.begin(), slots.end());
    slots.back().lastUse = interval.last;
  } else {
    slots.push_back({interval.last, alignUp(end_, std::clamp<uint64_t>(bytes & -bytes, 1, kMaxAlignment))});
    end_ = slots.back().offset + bytes;
  }
  const uint64_t offset = slots.back().offset;
  std::push_heap(slots.begin(), slots.end());
  return offset;
}

}  // namespace weir::jit::ir
