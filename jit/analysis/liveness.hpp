#pragma once

#include <unordered_map>
#include <vector>

#include "jit/analysis/dominators.hpp"

namespace weir::jit::ir {

/// Positions in a function's code, in the order of its blocks. Both ends are included.
struct Interval {
  uint32_t first = 0;
  uint32_t last = 0;
};

/// When each value and each variable needs its storage. A shader's blocks must be in the dominators' preorder.
class Liveness {
 public:
  explicit Liveness(const Function& function);

  /// For a value of the function's code. It is empty for one that shares its operand's storage.
  Interval of(const Instruction& value) const { return values_[value.id].interval; }

  struct VariableLife {
    const Variable* variable;
    Interval interval;
  };
  /// In the order of their first accesses.
  std::span<const VariableLife> variables() const { return variables_; }

  /// The value that holds the bits of `value`: a Reshape that keeps its lanes needs no storage of its own.
  static const Instruction& storageOf(const Instruction& value);

 private:
  struct Life {
    Interval interval;
    uint32_t firstBlock = 0;
    uint32_t lastBlock = 0;
  };
  struct LoopRange {
    uint32_t firstBlock;
    uint32_t lastBlock;
    uint32_t parent;
  };
  static constexpr uint32_t kNoLoop = ~0U;

  void findLoops(const Function& function, const Dominators& dominators);
  Interval acrossLoops(const Life& life, bool startsAfresh) const;

  std::vector<Life> values_;
  std::vector<VariableLife> variables_;
  std::vector<uint32_t> blockStarts_;
  std::vector<LoopRange> loops_;
  std::vector<uint32_t> innermostLoops_;
};

/// Gives things offsets, so that those whose intervals overlap do not.
class SlotAllocator {
 public:
  /// Calls must come in the order of `interval.first`. A slot is aligned to the largest power of two, up to 64, that
  /// divides `bytes`.
  uint64_t place(Interval interval, uint64_t bytes);
  uint64_t bytes() const { return end_; }

 private:
  struct Slot {
    uint32_t lastUse;
    uint64_t offset;
    bool operator<(const Slot& other) const { return lastUse > other.lastUse; }
  };
  /// By size, each a heap with the slot that is free soonest on top.
  std::unordered_map<uint64_t, std::vector<Slot>> slots_;
  uint64_t end_ = 0;
};

}  // namespace weir::jit::ir
