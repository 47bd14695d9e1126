#include "jit/ir/control.hpp"

#include <llvm/IR/MDBuilder.h>

#include "jit/ir/session.hpp"

namespace weir::jit {
namespace {

void conditionally(Value condition, FunctionRef<void()> body, llvm::MDNode* weights) {
  if (const auto known = condition.constantBits()) {
    if (*known != 0) body();
    return;
  }
  Block taken = newBlock();
  Block after = newBlock();
  builder().CreateCondBr(expect(condition, Scalar::Bool).get(), taken, after, weights);
  continueIn(taken);
  body();
  jump(after);
  continueIn(after);
}

/// A loop that carries one value. It runs while the value meets `goesOn`.
void loopWhile(Value initial, FunctionRef<Value(Value)> goesOn, FunctionRef<Value(Value)> step) {
  ifThen(goesOn(initial), [&] {
    Block before = currentBlock();
    doWhile([&] {
      const Value carried = newPhi(initial.type());
      addPhiInput(carried, initial, before);
      const Value next = step(carried);
      addPhiInput(carried, next, currentBlock());
      return goesOn(next);
    });
  });
}

}  // namespace

Value argument(uint32_t index) { return Value(Session::current().function().getArg(index)); }

Value call(Value function, std::initializer_list<Value> arguments, std::optional<Type> result) {
  llvm::SmallVector<llvm::Value*> values;
  llvm::SmallVector<llvm::Type*> types;
  for (const Value value : arguments) {
    values.push_back(value.get());
    types.push_back(value.get()->getType());
  }
  auto* type = llvm::FunctionType::get(result ? llvmType(*result) : builder().getVoidTy(), types, false);
  llvm::Value* returned =
      builder().CreateCall(type, builder().CreateIntToPtr(function.get(), builder().getPtrTy()), values);
  return result ? Value(returned) : Value();
}

Variable::Variable(Value initial) : type_(initial.type()), slot_(Session::current().allocate(llvmType(type_))) {
  set(initial);
}

Value Variable::get() const { return Value(builder().CreateLoad(llvmType(type_), slot_.get())); }

void Variable::set(Value value) const {
  builder().CreateStore(expect(broadcast(value, type_.lanes), type_).get(), slot_.get());
}

void atRoutineStart(FunctionRef<void()> body) {
  const llvm::IRBuilderBase::InsertPointGuard restore(builder());
  llvm::BasicBlock& entry = builder().GetInsertBlock()->getParent()->getEntryBlock();
  builder().SetInsertPoint(&entry, entry.getTerminator() != nullptr ? std::prev(entry.end()) : entry.end());
  body();
}

void ifThen(Value condition, FunctionRef<void()> body) { conditionally(condition, body, nullptr); }

void ifRarely(Value condition, FunctionRef<void()> body) {
  conditionally(condition, body, llvm::MDBuilder(builder().getContext()).createUnlikelyBranchWeights());
}

void ifThenElse(Value condition, FunctionRef<void()> ifTrue, FunctionRef<void()> ifFalse) {
  if (const auto known = condition.constantBits()) return *known != 0 ? ifTrue() : ifFalse();
  Block whenTrue = newBlock();
  Block whenFalse = newBlock();
  Block after = newBlock();
  branch(condition, whenTrue, whenFalse);
  continueIn(whenTrue);
  ifTrue();
  jump(after);
  continueIn(whenFalse);
  ifFalse();
  jump(after);
  continueIn(after);
}

std::vector<Value> eitherOf(Value condition, FunctionRef<std::vector<Value>()> ifTrue,
                            FunctionRef<std::vector<Value>()> ifFalse) {
  std::vector<std::pair<std::vector<Value>, Block>> outcomes;
  const auto take = [&](std::vector<Value> values) { outcomes.emplace_back(std::move(values), currentBlock()); };
  ifThenElse(condition, [&] { take(ifTrue()); }, [&] { take(ifFalse()); });
  std::vector<Value> results = outcomes[0].first;
  for (size_t index = 0; outcomes.size() > 1 && index < results.size(); ++index) {
    results[index] = newPhi(varying(results[index].scalar()));
    for (const auto& [values, block] : outcomes) addPhiInput(results[index], values[index], block);
  }
  return results;
}

void returnIf(Value condition) {
  Block leaving = newBlock();
  Block staying = newBlock();
  branch(condition, leaving, staying);
  continueIn(leaving);
  builder().CreateRetVoid();
  continueIn(staying);
}

void doWhile(FunctionRef<Value()> body) {
  Block top = newBlock();
  jump(top);
  continueIn(top);
  const Value again = body();
  Block after = newBlock();
  branch(again, top, after);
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

Block newBlock() { return llvm::BasicBlock::Create(builder().getContext(), "", &Session::current().function()); }

Block currentBlock() { return builder().GetInsertBlock(); }

void continueIn(Block block) {
  // The quick tier lays blocks out in this order.
  if (block->empty() && block != currentBlock()) block->moveAfter(currentBlock());
  builder().SetInsertPoint(block);
}

void jump(Block target) { builder().CreateBr(target); }

void branch(Value condition, Block ifTrue, Block ifFalse) {
  builder().CreateCondBr(expect(condition, Scalar::Bool).get(), ifTrue, ifFalse);
}

void markUnreachable() { builder().CreateUnreachable(); }

Value newPhi(Type type) {
  return Value(llvm::IRBuilder<>(currentBlock(), currentBlock()->begin()).CreatePHI(llvmType(type), 2));
}

void addPhiInput(Value phi, Value value, Block predecessor) {
  if (value.type() != phi.type()) {
    const llvm::IRBuilderBase::InsertPointGuard guard(builder());
    builder().SetInsertPoint(predecessor);
    if (llvm::Instruction* last = predecessor->getTerminator()) builder().SetInsertPoint(last);
    value = expect(broadcast(value, phi.lanes()), phi.type());
  }
  llvm::cast<llvm::PHINode>(phi.get())->addIncoming(value.get(), predecessor);
}

}  // namespace weir::jit
