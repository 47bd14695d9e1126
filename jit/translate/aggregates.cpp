#include "jit/emit/control.hpp"
#include "jit/translate/access.hpp"
#include "jit/translate/instructions.hpp"

// Loads, stores and copies of values of any size. The code for an aggregate grows with its type, not with its length.
namespace weir::jit {
namespace {

/// Inputs, outputs and descriptors have no address to step through, and are few.
bool canStepThrough(const Pointer& pointer) {
  return (pointer.info.space == Space::Memory || pointer.info.space == Space::Private) &&
         !pointer.info.awaitsOuterIndex;
}

void copyParts(Translator& translator, const Pointer& to, const Pointer& from) {
  const spirv::DataType& type = *from.pointee;
  if (!isAggregate(type) || !canStepThrough(to) || !canStepThrough(from))
    return storeComponents(translator, to, loadComponents(translator, from));
  if (type.kind != to.pointee->kind || type.components != to.pointee->components)
    compileError("the value has the wrong type");
  if (type.kind == spirv::Kind::Struct) {
    for (uint32_t index = 0; index < type.members.size(); ++index)
      copyParts(translator, partOf(translator, to, index), partOf(translator, from, index));
    return;
  }
  ir::Variable& counter = translator.newWords(1);
  translator.write(counter, 0, {});
  doWhile([&] {
    builder().loop->hint = ir::UnrollHint::DontUnroll;
    const Value index = translator.read(counter, Scalar::I32, {});
    copyParts(translator, partOf(translator, to, index), partOf(translator, from, index));
    translator.write(counter, index + 1, {});
    return unsignedLess(index + 1, type.length);
  });
}

bool isTable(const Pointer& pointer) {
  return pointer.info.variable != nullptr && !pointer.info.variable->table.empty();
}

}  // namespace

Pointer pointerTo(ir::Variable& variable, const spirv::DataType& type) {
  return {&type, spv::StorageClassFunction, uint64_t{0}, 0, 0, {.space = Space::Private, .variable = &variable}};
}

Pointer pointerTo(const Operand& aggregate) {
  if (!isAggregate(*aggregate.type)) compileError("the value has the wrong type");
  return {aggregate.type, spv::StorageClassFunction, uint64_t{0}, 0, 0, aggregate.pointer};
}

void discardContents(const Pointer& pointer) {
  ir::Variable* variable = pointer.info.variable;
  if (variable != nullptr && !isTable(pointer) && pointer.pointee->components == variable->components)
    builder().access(ir::Op::Declare, kVoid, *variable, {});
}

void copy(Translator& translator, const Pointer& to, const Pointer& from) {
  if (isTable(to)) return;
  if (isAggregate(*to.pointee) && to.info.variable != from.info.variable) discardContents(to);
  copyParts(translator, to, from);
}

Operand load(Translator& translator, const Pointer& pointer) {
  if (!isAggregate(*pointer.pointee))
    return {pointer.pointee, loadComponents(translator, pointer), {.resource = pointer.info.resource}};
  if (isTable(pointer) && pointer.offset.constantBits() == 0) return {pointer.pointee, {}, pointer.info};
  const Pointer held = translator.newVariable(*pointer.pointee);
  copyParts(translator, held, pointer);
  return {pointer.pointee, {}, held.info};
}

void store(Translator& translator, const Pointer& pointer, const Operand& value) {
  if (isAggregate(*value.type)) return copy(translator, pointer, pointerTo(value));
  storeComponents(translator, pointer, value.values);
}

}  // namespace weir::jit
