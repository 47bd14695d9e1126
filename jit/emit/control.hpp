#pragma once

#include <initializer_list>
#include <optional>

#include "base/function_ref.hpp"
#include "jit/emit/value.hpp"

/// Control flow in generated code. In a routine, conditions are uniform.
namespace weir::jit {

namespace ir {
struct Block;
struct Variable;
}  // namespace ir

/// A routine is `void(uint64_t, uint64_t, uint64_t, uint64_t)`; callers may leave out the arguments that it ignores.
inline constexpr uint32_t kRoutineArguments = 4;
/// The functions that a routine calls get them too.
Value argument(uint32_t index);

/// Calls the C function at an address, with up to five integers.
Value call(Value function, std::initializer_list<Value> arguments, std::optional<Type> result = {});

/// A value that can be set in branches and loops.
class Variable {
 public:
  explicit Variable(Value initial);
  /// It has no value yet.
  explicit Variable(Type type);
  Value get() const;
  void set(Value value) const;

 private:
  ir::Variable* variable_;
};

void ifThen(Value condition, FunctionRef<void()> body);
void ifThenElse(Value condition, FunctionRef<void()> ifTrue, FunctionRef<void()> ifFalse);
/// Like ifThenElse, for branches that each give the same number of varying values.
Components eitherOf(Value condition, FunctionRef<Components()> ifTrue, FunctionRef<Components()> ifFalse);
/// Like ifThen, with the body kept out of the hot path.
void ifRarely(Value condition, FunctionRef<void()> body);
void returnIf(Value condition);
/// Repeats `body` for as long as it returns true.
void doWhile(FunctionRef<Value()> body);
/// Calls `body` with 0, `step`, ... below `end`, which may be 0.
void forRange(Value end, Value step, FunctionRef<void(Value index)> body);
/// Calls `body` with the index of each set lane, lowest first.
void forEachLane(Value mask, FunctionRef<void(Value index)> body);

// The pieces, for control flow of other shapes. A block that is left without a jump or a branch returns.
ir::Block& newBlock();
void continueIn(ir::Block& block);
void jump(ir::Block& target);
/// A constant condition gives a jump.
void branch(Value condition, ir::Block& ifTrue, ir::Block& ifFalse);

}  // namespace weir::jit
