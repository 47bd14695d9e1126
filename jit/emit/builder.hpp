#pragma once

#include <initializer_list>
#include <string>

#include "jit/emit/value.hpp"
#include "jit/ir/program.hpp"
#include "jit/tier.hpp"

namespace weir::jit {

/// Where the operations on Values put their instructions. The thread's newest builder is the one in use.
class Builder {
 public:
  Builder(ir::Program& program, ir::Function& function, Tier tier);
  /// For another function of the same program.
  explicit Builder(ir::Function& function) : Builder(current().program_, function, current().tier_) {}
  ~Builder();
  Builder(const Builder&) = delete;
  Builder& operator=(const Builder&) = delete;

  static Builder& current();

  /// Makes an older builder the one in use, for as long as it lives.
  class Resumed {
   public:
    explicit Resumed(Builder& builder);
    ~Resumed();
    Resumed(const Resumed&) = delete;
    Resumed& operator=(const Resumed&) = delete;

   private:
    Builder* interrupted_;
  };

  ir::Program& program() const { return program_; }
  ir::Function& function() const { return function_; }
  Tier tier() const { return tier_; }

  ir::Block& block() const { return *block_; }
  /// In the innermost loop being built.
  ir::Block& newBlock() const { return program_.newBlock(loop); }
  /// Blocks are listed in the order in which they are first given here.
  void continueIn(ir::Block& block);

  /// Appends an instruction, unless it folds.
  Value add(ir::Op op, Type type, std::span<const Value> operands, uint64_t immediate = 0);
  Value add(ir::Op op, Type type, std::initializer_list<Value> operands, uint64_t immediate = 0) {
    return add(op, type, std::span(operands), immediate);
  }
  Value access(ir::Op op, Type type, ir::Variable& variable, std::initializer_list<Value> operands,
               ir::VariableAccess place = {});

  /// Stack space that the next few calls leave alone. Its size is that of a vector of addresses.
  Value briefSpace();

  ir::Loop* loop = nullptr;

 private:
  static constexpr size_t kBriefSpaces = 8;

  ir::Program& program_;
  ir::Function& function_;
  Tier tier_;
  ir::Block* block_;
  Resumed inUse_{*this};
  std::vector<ir::Instruction*> operands_;
  std::array<Value, kBriefSpaces> briefSpaces_;
  size_t nextBriefSpace_ = 0;
};

inline Builder& builder() { return Builder::current(); }

/// It may shape the code, but never the results.
inline Tier currentTier() { return builder().tier(); }

/// Brings operands to one type, by the rules that Value states.
void unify(std::initializer_list<Value*> operands);
Value expect(Value value, Type type);

}  // namespace weir::jit
