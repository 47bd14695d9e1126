#include "jit/emit/control.hpp"

#include <utility>

#include "jit/emit/builder.hpp"

namespace weir::jit {
namespace {

using ir::Op;

void conditionally(Value condition, FunctionRef<void()> body, bool isRare) {
  if (const auto known = condition.constantBits()) {
    if (*known != 0) body();
    return;
  }
  ir::Block& taken = newBlock();
  ir::Block& after = newBlock();
  taken.isRare = isRare;
  branch(condition, taken, after);
  continueIn(taken);
  body();
  jump(after);
  continueIn(after);
}

/// A loop that carries one value. It runs while the value meets `goesOn`.
void loopWhile(Value initial, FunctionRef<Value(Value)> goesOn, FunctionRef<Value(Value)> step) {
  ifThen(goesOn(initial), [&] {
    const Variable carried(initial);
    doWhile([&] {
      const Value next = step(carried.get());
      carried.set(next);
      return goesOn(next);
    });
  });
}

}  // namespace

Value argument(uint32_t index) { return Value(builder().function().arguments.at(index)); }

Value call(Value function, std::initializer_list<Value> arguments, std::optional<Type> result) {
  Components operands{function};
  for (const Value value : arguments) operands.push_back(convertUnsigned(value, Scalar::I64));
  const Value returned = builder().add(Op::CallHost, result.value_or(kVoid), operands);
  return result ? returned : Value();
}

Variable::Variable(Type type) : variable_(&builder().program().newVariable({.routineType = type})) {
  builder().access(Op::Declare, kVoid, *variable_, {});
}

Variable::Variable(Value initial) : Variable(initial.type()) { set(initial); }

Value Variable::get() const { return builder().access(Op::Read, variable_->routineType, *variable_, {0}); }

void Variable::set(Value value) const {
  const Type type = variable_->routineType;
  builder().access(Op::Write, kVoid, *variable_, {0, expect(broadcast(value, type.lanes), type)});
}

void ifThen(Value condition, FunctionRef<void()> body) { conditionally(condition, body, false); }
void ifRarely(Value condition, FunctionRef<void()> body) { conditionally(condition, body, true); }

void ifThenElse(Value condition, FunctionRef<void()> ifTrue, FunctionRef<void()> ifFalse) {
  if (const auto known = condition.constantBits()) return *known != 0 ? ifTrue() : ifFalse();
  ir::Block& whenTrue = newBlock();
  ir::Block& whenFalse = newBlock();
  ir::Block& after = newBlock();
  branch(condition, whenTrue, whenFalse);
  continueIn(whenTrue);
  ifTrue();
  jump(after);
  continueIn(whenFalse);
  ifFalse();
  jump(after);
  continueIn(after);
}

Components eitherOf(Value condition, FunctionRef<Components()> ifTrue, FunctionRef<Components()> ifFalse) {
  ir::Block& before = builder().block();
  std::vector<Variable> variables;
  const auto keep = [&](const Components& values) {
    ir::Block& current = builder().block();
    continueIn(before);
    for (size_t index = variables.size(); index < values.size(); ++index)
      variables.emplace_back(varying(values[index].scalar()));
    continueIn(current);
    for (size_t index = 0; index < values.size(); ++index) variables[index].set(values[index]);
  };
  ifThenElse(condition, [&] { keep(ifTrue()); }, [&] { keep(ifFalse()); });
  Components results;
  for (const Variable& variable : variables) results.push_back(variable.get());
  return results;
}

void returnIf(Value condition) {
  ir::Block& leaving = newBlock();
  ir::Block& staying = newBlock();
  branch(condition, leaving, staying);
  continueIn(leaving);
  continueIn(staying);
}

void doWhile(FunctionRef<Value()> body) {
  Builder& code = builder();
  ir::Block& after = newBlock();
  ir::Loop* const outer = code.loop;
  if (code.function().isShader) code.loop = &code.program().newLoop({outer});
  ir::Block& header = newBlock();
  ir::Block& latch = newBlock();
  if (code.loop != outer) code.loop->header = &header;
  jump(header);
  continueIn(header);
  branch(body(), latch, after);
  continueIn(latch);
  jump(header);
  code.loop = outer;
  continueIn(after);
}

void forRange(Value end, Value step, FunctionRef<void(Value)> body) {
  loopWhile(
      zero(end.type()), [&](Value index) { return unsignedLess(index, end); },
      [&](Value index) {
        body(index);
        return index + step;
      });
}

void forEachLane(Value mask, FunctionRef<void(Value)> body) {
  loopWhile(
      maskBits(mask), [](Value remaining) { return remaining != 0; },
      [&](Value remaining) {
        body(countTrailingZeros(remaining));
        return remaining & (remaining - 1);
      });
}

ir::Block& newBlock() { return builder().newBlock(); }
void continueIn(ir::Block& block) { builder().continueIn(block); }
void jump(ir::Block& target) { builder().block().jumpTo(target); }

void branch(Value condition, ir::Block& ifTrue, ir::Block& ifFalse) {
  const std::optional<uint64_t> known = expect(condition, Scalar::Bool).constantBits();
  if (known || &ifTrue == &ifFalse) return jump(known == 0 ? ifFalse : ifTrue);
  builder().block().branchTo(*condition.get(), ifTrue, ifFalse);
}

}  // namespace weir::jit
