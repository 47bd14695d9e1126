#include <algorithm>

#include "jit/emit/control.hpp"
#include "jit/translate/access.hpp"
#include "jit/translate/guards.hpp"
#include "jit/translate/instructions.hpp"

// Calls. A real one passes small values as arguments, and all else through variables that both functions share. The
// callee's own variables are in a frame of its own, so nothing but those mailboxes stands in the way of recursion.
namespace weir::jit {
namespace {

using spirv::DataType;
using spirv::Instruction;

/// The callee works on a copy of what such a pointer leads to, since it has no other way to reach that.
bool isCopied(const DataType& parameter) {
  return parameter.kind == spirv::Kind::Pointer && parameter.storage == spv::StorageClassFunction;
}

const DataType& passedType(const DataType& parameter) { return isCopied(parameter) ? *parameter.element : parameter; }

}  // namespace

void Translator::translateCall(const Instruction& call) {
  survey_.isOutlined(call[0]) ? callOutlined(call) : inlineCall(call);
}

void Translator::inlineCall(const Instruction& call) {
  Frame frame{.function = &module().function(call[0])};
  for (size_t index = 0; index < frame.function->parameterIds.size(); ++index)
    frame.definitions[frame.function->parameterIds[index]] = {operand(call[1 + index])};
  frame.result.variable = newVariable(resultType(call));
  translateBody(frame);
  // No other call writes the variable, so an aggregate can stay there.
  const Carrier& result = frame.result;
  if (isAggregate(resultType(call))) return define(call, {result.variable.pointee, {}, result.variable.info});
  define(call, loadComponents(*this, result.variable), result.pointer);
}

void Translator::callOutlined(const Instruction& call) {
  const Callee& callee = calleeFor(call);
  const spirv::Function& function = module().function(call[0]);
  Components arguments;
  for (uint32_t index = 0; index < kRoutineArguments; ++index) arguments.push_back(argument(index));
  for (size_t index = 0; index < callee.mailboxes.size(); ++index) {
    const Operand& given = operand(call[1 + index]);
    const Pointer& mailbox = callee.mailboxes[index];
    if (!isAggregate(*mailbox.pointee)) {
      arguments = joined(std::move(arguments),
                         isCopied(*given.type) ? loadComponents(*this, pointer(call[1 + index])) : given.values);
    } else {
      copy(*this, mailbox, isCopied(*given.type) ? pointer(call[1 + index]) : pointerTo(given));
    }
  }
  builder().add(ir::Op::Call, kVoid, arguments, callee.function->index);

  if (survey_.mayTerminate(call[0])) returnIf(read(*terminated_, Scalar::Bool, {}));
  for (size_t index = 0; index < callee.mailboxes.size(); ++index) {
    if (isCopied(*operand(call[1 + index]).type) && survey_.isWritten(function.parameterIds[index]))
      copy(*this, pointer(call[1 + index]), callee.mailboxes[index]);
  }
  Operand result = load(*this, callee.result.variable);
  if (!isAggregate(*result.type)) result.pointer = callee.result.pointer;
  define(call, std::move(result));
}

const Translator::Callee& Translator::calleeFor(const Instruction& call) {
  std::vector<PointerInfo> pointers;
  for (const spirv::Id id : call.operands(1)) {
    const Operand& given = operand(id);
    const bool isHandle = given.type->kind >= spirv::Kind::Pointer && !isCopied(*given.type);
    pointers.push_back(isHandle ? given.pointer : PointerInfo());
    // It only names the resource in messages.
    if (!checksAccesses()) pointers.back().resource = 0;
  }
  const auto [first, last] = callees_.equal_range(call[0]);
  const auto known = std::find_if(first, last, [&](const auto& entry) { return entry.second.pointers == pointers; });
  if (known != last) return known->second;

  Callee callee{std::move(pointers)};
  translateCallee(call, callee);
  return callees_.emplace(call[0], std::move(callee))->second;
}

void Translator::translateCallee(const Instruction& call, Callee& callee) {
  Frame frame{.function = &module().function(call[0])};
  std::vector<const DataType*> types;
  std::vector<Type> parameters(kRoutineArguments, Scalar::I64);
  for (const spirv::Id id : call.operands(1)) {
    const DataType& passed = passedType(*types.emplace_back(operand(id).type));
    callee.mailboxes.push_back(variableFor(passed));
    if (!isAggregate(passed)) std::ranges::copy(passed.scalars(), std::back_inserter(parameters));
  }
  frame.result.variable = variableFor(resultType(call));
  callee.function = &routine_.program().addFunction(true, parameters);

  const Builder code(*callee.function);
  std::vector<std::pair<Pointer, Pointer>> copiesBack;
  uint32_t nextArgument = kRoutineArguments;
  for (size_t index = 0; index < types.size(); ++index) {
    const spirv::Id id = frame.function->parameterIds[index];
    Pointer place = callee.mailboxes[index];
    Operand value{place.pointee, {}, isAggregate(*place.pointee) ? place.info : callee.pointers[index]};
    while (!isAggregate(*value.type) && value.values.size() < value.type->components)
      value.values.push_back(argument(nextArgument++));
    if (isCopied(*types[index]) && !isAggregate(*value.type)) {
      place = newVariable(*value.type);
      store(*this, place, value);
      if (survey_.isWritten(id)) copiesBack.emplace_back(callee.mailboxes[index], place);
    }
    frame.definitions[id] = {isCopied(*types[index]) ? Operand{types[index], place.components(), place.info} : value};
  }
  translateBody(frame);
  for (const auto& [mailbox, place] : copiesBack) copy(*this, mailbox, place);
  callee.result = frame.result;
  functions_.push_back(callee.function);
}

}  // namespace weir::jit
