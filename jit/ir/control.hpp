#pragma once

#include <initializer_list>
#include <optional>

#include <vector>
#include "base/function_ref.hpp"
#include "jit/ir/value.hpp"

namespace llvm {
class BasicBlock;
}

/// Control flow in generated code. Conditions are uniform.
namespace weir::jit {

/// A routine is `void(uint64_t, uint64_t, uint64_t, uint64_t)`; callers may leave out the arguments that it ignores.
Value argument(uint32_t index);

/// Calls the C function at an address.
Value call(Value function, std::initializer_list<Value> arguments, std::optional<Type> result = {});

/// A value that can be set in branches and loops.
class Variable {
 public:
  explicit Variable(Value initial);
  Value get() const;
  void set(Value value) const;

 private:
  Type type_;
  Value slot_;
};

/// Generates straight code whose values all later code can use. It can read only arguments and constants.
void atRoutineStart(FunctionRef<void()> body);

void ifThen(Value condition, FunctionRef<void()> body);
void ifThenElse(Value condition, FunctionRef<void()> ifTrue, FunctionRef<void()> ifFalse);
/// Like ifThenElse, for branches that each give the same number of varying values.
std::vector<Value> eitherOf(Value condition, FunctionRef<std::vector<Value>()> ifTrue,
                            FunctionRef<std::vector<Value>()> ifFalse);
/// Like ifThen, with the body kept out of the hot path.
void ifRarely(Value condition, FunctionRef<void()> body);
void returnIf(Value condition);
/// Repeats `body` for as long as it returns true.
void doWhile(FunctionRef<Value()> body);
/// Calls `body` with 0, `step`, ... below `end`, which may be 0.
void forRange(Value end, Value step, FunctionRef<void(Value index)> body);
/// Calls `body` with the index of each set lane, lowest first.
void forEachLane(Value mask, FunctionRef<void(Value index)> body);

// The pieces, for control flow of other shapes.
using Block = llvm::BasicBlock*;
Block newBlock();
Block currentBlock();
void continueIn(Block block);
void jump(Block target);
void branch(Value condition, Block ifTrue, Block ifFalse);
void markUnreachable();
/// Goes to the top of the current block.
Value newPhi(Type type);
/// Broadcasts `value` at the end of `predecessor` if the phi is a vector.
void addPhiInput(Value phi, Value value, Block predecessor);

}  // namespace weir::jit
