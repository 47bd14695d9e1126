#include "jit/translate/access.hpp"

// Where the parts of a type are in buffers, push constants and workgroup memory.
namespace weir::jit {
namespace {

using spirv::DataType;
using spirv::Kind;

bool hasOwnLayout(const Pointer& pointer) { return pointer.storage != spv::StorageClassWorkgroup; }

void collectFields(const Pointer& pointer, uint32_t offset, std::vector<Field>& fields) {
  const DataType& type = *pointer.pointee;
  if (type.components == 0) return;
  if (type.kind == Kind::Struct) {
    for (uint32_t index = 0; index < type.members.size(); ++index) {
      Pointer member = pointer;
      const uint32_t memberOffset = enterMember(member, index);
      collectFields(member, offset + memberOffset, fields);
    }
  } else if (type.hasElements()) {
    Pointer element = pointer;
    enterElement(element);
    for (uint32_t index = 0; index < type.length; ++index)
      collectFields(element, offset + index * elementStride(pointer), fields);
  } else {
    fields.push_back({&type, offset});
  }
}

}  // namespace

Scalar Field::scalar() const {
  if (type->kind == Kind::Pointer) return Scalar::I64;
  return type->kind == Kind::Bool ? Scalar::I32 : type->scalar();
}

std::vector<Field> fieldsOf(const Pointer& pointer) {
  if (pointer.storage == spv::StorageClassFunction || pointer.storage == spv::StorageClassPrivate ||
      pointer.pointee->scalars().empty())
    compileError("the pointer does not lead to anything that can be accessed");
  std::vector<Field> fields;
  collectFields(pointer, 0, fields);
  return fields;
}

uint32_t elementStride(const Pointer& pointer) {
  const DataType& type = *pointer.pointee;
  if (!type.hasElements()) compileError("a type has no elements");
  const uint32_t packed = type.element->packedSize;
  if (!hasOwnLayout(pointer)) return packed;
  if (type.isArray()) return type.decorations.arrayStride.value_or(packed);
  const PointerInfo& info = pointer.info;
  if (info.matrixStride == 0) return packed;
  if (type.kind == Kind::Matrix) return info.rowMajor ? type.leaf().packedSize : info.matrixStride;
  return info.rowMajor ? info.matrixStride : packed;
}

uint32_t enterMember(Pointer& pointer, uint32_t index) {
  if (index >= pointer.pointee->members.size()) compileError("a member does not exist");
  const spirv::Member& member = pointer.pointee->members[index];
  const DataType* innermost = member.type;
  while (innermost->isArray()) innermost = innermost->element;
  pointer.pointee = member.type;
  pointer.info.rowMajor = member.decorations.rowMajor;
  pointer.info.isVolatile |= member.decorations.isVolatile;
  pointer.info.matrixStride = innermost->kind == Kind::Matrix ? member.decorations.matrixStride.value_or(0) : 0;
  return hasOwnLayout(pointer) ? member.decorations.offset.value_or(member.packedOffset) : member.packedOffset;
}

void enterElement(Pointer& pointer) { pointer.pointee = pointer.pointee->element; }

}  // namespace weir::jit
