#pragma once

#include <array>
#include <deque>
#include <map>
#include <memory_resource>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "base/hash.hpp"
#include "jit/ir/op.hpp"
#include "jit/ir/type.hpp"

/// The compiler's SSA form. It describes two kinds of function with the same instructions:
///
/// - A *shader* function says what one invocation does. Its values have one lane, and may differ between invocations.
/// - A *routine* function says what one thread does. Its vectors and masks are explicit, and it has no phis.
///
/// The vectoriser turns the first kind into the second, which is all that the two tiers see.
namespace weir::jit::ir {

struct Block;

/// Storage that only one invocation, or in a routine one call, can see. Nothing takes its address.
struct Variable {
  /// Larger variables do not list their scalars.
  static constexpr uint32_t kMaxListedScalars = 32;

  uint32_t id = 0;
  uint32_t components = 1;
  uint32_t laneBytes = 4;  ///< Room for its widest component.
  std::vector<Scalar> scalars;
  std::span<const uint64_t> table;  ///< The bits of each component, if it is read-only.
  Type routineType = kVoid;         ///< In a routine, it holds one value of this type.
  bool isShared = false;            ///< Between functions, so it stays in memory.
};

/// The component that a Read or a Write means is `first` plus its offset.
struct VariableAccess {
  uint32_t first = 0;
  uint32_t step = 0;

  uint64_t pack() const { return uint64_t{step} << 32 | first; }
  static VariableAccess unpack(uint64_t bits) {
    return {static_cast<uint32_t>(bits), static_cast<uint32_t>(bits >> 32)};
  }
};

/// An instruction is also the value that it gives.
struct Instruction {
  Op op;
  Type type;
  uint32_t id = 0;  ///< Below its function's valueCount, if it has a block.
  Block* block = nullptr;
  uint64_t immediate = 0;
  Variable* variable = nullptr;
  std::pmr::vector<Instruction*> operands;
  Instruction* replacement = nullptr;  ///< Set by a pass that drops it, until that pass has changed its users.

  /// The bits, if this is a constant that is the same in every lane.
  std::optional<uint64_t> constantBits() const { return op == Op::Constant ? std::optional(immediate) : std::nullopt; }
};

using Operands = std::span<Instruction* const>;

enum class UnrollHint : uint8_t { None, Unroll, DontUnroll };

/// A shader's loop. Blocks that lead out of it are part of it up to its merge, so they run in their own iteration.
struct Loop {
  Loop* parent = nullptr;
  /// Its predecessors are the preheader and the latch, and both end in jumps.
  Block* header = nullptr;
  UnrollHint hint = UnrollHint::None;
};

/// Whether `inner` is `outer` or lies within it. Null stands for the whole function.
bool contains(const Loop* outer, const Loop* inner);

/// Without a condition it jumps to its first successor, or returns if it has none.
struct Block {
  uint32_t index = 0;
  std::vector<Instruction*> phis;
  std::vector<Instruction*> code;
  Instruction* condition = nullptr;
  std::array<Block*, 2> targets{};
  std::vector<Block*> predecessors;
  Loop* loop = nullptr;
  bool isRare = false;

  std::span<Block* const> successors() const {
    return std::span(targets).first(condition != nullptr ? 2 : targets[0] != nullptr ? 1 : 0);
  }
  bool isLoopHeader() const { return loop != nullptr && loop->header == this; }
  void jumpTo(Block& target);
  void branchTo(Instruction& taken, Block& ifTrue, Block& ifFalse);

  /// Calls `visit` with a reference to each operand of the code, and to the condition. Phis are left out.
  template <typename Visit>
  void forEachUse(Visit visit) {
    for (Instruction* instruction : code) {
      for (Instruction*& operand : instruction->operands) visit(operand);
    }
    if (condition != nullptr) visit(condition);
  }
};

struct Function {
  uint32_t index = 0;
  bool isShader = false;
  std::vector<Instruction*> arguments;
  /// The first is the entry, and only a loop's back edge goes to an earlier one.
  std::vector<Block*> blocks;
  std::vector<uint32_t> stackSpaces;  ///< Bytes.
  uint32_t valueCount = 0;

  void append(Block& block);
  /// Gives the blocks their indices, after a pass has changed the list.
  void renumber();
  size_t size() const;
};

/// How an intrinsic's results differ between lanes.
enum class Variance : uint8_t { Uniform, LikeOperands, Varying };

/// An operation whose code depends on the active lanes or on its operands' shapes, so that the vectoriser makes it.
struct Intrinsic {
  const char* name = "";
  Effect effect = Effect::Writes;
  Variance variance = Variance::Varying;
  std::optional<Hash> key;  ///< Intrinsics with the same key and operands do the same.
};

/// One routine, with the functions that it calls and the shader that it is made from. It owns all their parts.
class Program {
 public:
  Program() = default;
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  Function& addFunction(bool isShader, std::span<const Type> parameters);
  Block& newBlock(Loop* loop = nullptr) { return blocks_.emplace_back(Block{.loop = loop}); }
  Loop& newLoop(const Loop& loop) { return loops_.emplace_back(loop); }
  Variable& newVariable(Variable variable = {});

  /// An instruction that belongs to no block.
  Instruction* make(Op op, Type type, uint64_t immediate = 0);
  /// An instruction of `block`, which the caller then lists there.
  Instruction* make(Function& function, Block& block, Op op, Type type, Operands operands, uint64_t immediate = 0);

  /// Equal constants are the same instruction.
  Instruction* constant(Type type, uint64_t bits);
  Instruction* constant(Scalar scalar, std::span<const uint64_t> lanes);
  /// The same for any instruction without a block.
  Instruction* interned(Op op, Type type, uint64_t immediate);

  /// Equal lists get the same number.
  uint64_t addList(std::span<const uint64_t> list);
  std::span<const uint64_t> list(uint64_t number) const { return *lists_[number]; }

  Effect effectOf(const Instruction& instruction) const;

  std::deque<Function> functions;  ///< The first is the routine's entry.
  std::vector<std::vector<std::byte>> data;
  std::vector<Intrinsic> intrinsics;
  std::vector<Instruction*> imports;
  /// What the routine needs at its third argument. Only a shader's routine has that.
  std::optional<uint32_t> scratchBytes;

 private:
  std::pmr::monotonic_buffer_resource memory_;
  std::deque<Block> blocks_;
  std::deque<Loop> loops_;
  std::deque<Variable> variables_;
  std::unordered_map<Hash, Instruction*, Hash::Bucket> interned_;
  std::map<std::vector<uint64_t>, uint64_t> listNumbers_;
  std::vector<const std::vector<uint64_t>*> lists_;
  size_t instructionCount_ = 0;
};

/// What stands for `value` after all replacements.
inline Instruction* resolved(Instruction* value) {
  while (value->replacement != nullptr) value = value->replacement;
  return value;
}

/// For each block and each of its successors, which of that successor's predecessors it is.
std::vector<std::array<uint32_t, 2>> edgeNumbers(const Function& function);

/// Changes every use of a replaced instruction, and takes those instructions out of their blocks.
void applyReplacements(Function& function);

}  // namespace weir::jit::ir
