#include <algorithm>
#include <bit>

#include "jit/analysis/dominators.hpp"
#include "jit/ir/fold.hpp"
#include "jit/passes/passes.hpp"

namespace weir::jit::ir {
namespace {

class Simplifier {
 public:
  Simplifier(Program& program, Function& function)
      : program_(program),
        function_(function),
        dominators_(function),
        isReached_(function.blocks.size()),
        known_(std::bit_ceil(2 * function.size())) {}

  /// Returns whether a branch became a jump.
  bool run() {
    bool foldedBranch = false;
    isReached_[0] = true;
    for (Block* block : dominators_.preorder()) {
      if (!isReached_[block->index]) continue;
      ++epoch_;
      for (Instruction* phi : block->phis) phi->replacement = onlyValueOf(*phi);
      for (Instruction* instruction : block->code) {
        for (Instruction*& operand : instruction->operands) operand = resolved(operand);
        instruction->replacement = simplified(*instruction);
      }
      if (const auto taken = block->condition != nullptr ? resolved(block->condition)->constantBits() : std::nullopt) {
        block->targets = {block->targets[*taken != 0 ? 0 : 1], nullptr};
        block->condition = nullptr;
        foldedBranch = true;
      }
      for (const Block* target : block->successors()) isReached_[target->index] = true;
    }
    applyReplacements(function_);
    return foldedBranch;
  }

 private:
  struct Known {
    Instruction* instruction = nullptr;
    uint32_t epoch = 0;
    uint32_t hash = 0;
  };

  Instruction* onlyValueOf(const Instruction& phi) const {
    const Block& block = *phi.block;
    Instruction* only = nullptr;
    for (size_t edge = 0; edge < phi.operands.size(); ++edge) {
      const Block& source = *block.predecessors[edge];
      const bool isTaken = source.index >= block.index ||
                           (isReached_[source.index] && std::ranges::count(source.successors(), &block) != 0);
      Instruction* value = resolved(phi.operands[edge]);
      if (!isTaken || value == &phi || value == only) continue;
      if (only != nullptr) return nullptr;
      only = value;
    }
    return only != nullptr && only->block != &block && dominators_.reaches(*only, block) ? only : nullptr;
  }

  Instruction* simplified(Instruction& instruction) {
    if (Instruction* folded =
            fold(program_, instruction.op, instruction.type, instruction.operands, instruction.immediate))
      return folded;
    if (instruction.op == Op::Read && instruction.operands[0]->constantBits()) {
      const uint64_t component =
          VariableAccess::unpack(instruction.immediate).first + instruction.operands[0]->immediate;
      if (component < instruction.variable->table.size())
        return program_.constant(instruction.type, instruction.variable->table[component]);
    }
    const Effect effect = program_.effectOf(instruction);
    if (effect == Effect::Writes) {
      ++epoch_;
      return nullptr;
    }
    if (instruction.op == Op::Intrinsic && !program_.intrinsics[instruction.immediate].key) return nullptr;
    return shared(instruction, effect == Effect::Reads ? epoch_ : 0);
  }

  /// Intrinsics are equal by their keys.
  Hash subjectOf(const Instruction& instruction) const {
    if (instruction.op == Op::Intrinsic) return *program_.intrinsics[instruction.immediate].key;
    return {instruction.immediate, reinterpret_cast<uintptr_t>(instruction.variable)};
  }

  /// An equal instruction that dominates this one, or else null. The walk never returns to a part of the tree that it
  /// has left, so the newest of equal instructions is the only one worth keeping.
  Instruction* shared(Instruction& instruction, uint32_t epoch) {
    constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
    const Hash subject = subjectOf(instruction);
    uint64_t hash = (subject.low * kGoldenRatio + subject.high) ^ (static_cast<uint64_t>(instruction.op) << 56);
    for (const Instruction* operand : instruction.operands)
      hash = std::rotl(hash * kGoldenRatio, 23) + reinterpret_cast<uintptr_t>(operand);
    const uint32_t shortHash = hash * kGoldenRatio >> 32;
    for (size_t place = shortHash;; ++place) {
      Known& entry = known_[place & (known_.size() - 1)];
      if (const Instruction* other = entry.instruction) {
        const bool isEqual = entry.hash == shortHash && other->op == instruction.op &&
                             other->type == instruction.type && other->operands == instruction.operands &&
                             subjectOf(*other) == subject;
        if (!isEqual) continue;
        if (entry.epoch == epoch && dominators_.reaches(*other, *instruction.block)) return entry.instruction;
      }
      entry = {&instruction, epoch, shortHash};
      return nullptr;
    }
  }

  Program& program_;
  Function& function_;
  Dominators dominators_;
  std::vector<bool> isReached_;
  std::vector<Known> known_;
  uint32_t epoch_ = 0;  ///< Changes with each block and each write, and so with memory and the active lanes.
};

}  // namespace

void simplify(Program& program, Function& function) {
  // Values that reach a join by the one way that is left show once the others are gone. Each round sees further.
  constexpr int kMaxRounds = 4;
  bool foldedBranch = true;
  for (int round = 0; round < kMaxRounds && foldedBranch; ++round) {
    foldedBranch = Simplifier(program, function).run();
    if (foldedBranch) tidyBlocks(function);
  }
}

}  // namespace weir::jit::ir
