#include "jit/spirv/type.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "jit/spirv/limits.hpp"

namespace weir::jit::spirv {
namespace {

uint32_t capped(uint64_t size) { return static_cast<uint32_t>(std::min<uint64_t>(size, DataType::kHuge)); }

void appendScalars(const DataType& type, std::vector<Scalar>& scalars) {
  if (type.components == 0) return;
  switch (type.kind) {
    case Kind::Struct:
      for (const Member& member : type.members) appendScalars(*member.type, scalars);
      break;
    case Kind::Array:
      for (uint32_t index = 0; index < type.length; ++index) appendScalars(*type.element, scalars);
      break;
    case Kind::Pointer: scalars.insert(scalars.end(), {Scalar::I64, Scalar::I32, Scalar::I32}); break;
    case Kind::Image:
    case Kind::Sampler:
    case Kind::SampledImage: scalars.insert(scalars.end(), type.components, Scalar::I64); break;
    default: scalars.insert(scalars.end(), type.components, type.scalar());
  }
}

}  // namespace

Scalar DataType::scalar() const {
  if (!leaf().isScalar()) compileError("a type is not a scalar, a vector or a matrix");
  if (leaf().kind != Kind::Float || width == 16) return integerOfWidth(width);
  return width == 32 ? Scalar::F32 : Scalar::F64;
}

std::vector<Scalar> DataType::scalars() const {
  if (components > kMaxValueComponents) compileError("a value has too many components");
  std::vector<Scalar> result;
  result.reserve(components);
  appendScalars(*this, result);
  return result;
}

DataType::Part DataType::part(uint32_t index) const {
  if (kind == Kind::Struct && index < members.size()) return {members[index].type, members[index].firstComponent};
  if (!hasElements() || index >= length) compileError("an index is out of range");
  return {element, capped(uint64_t{index} * element->components)};
}

DataType::Part DataType::part(std::span<const uint32_t> path) const {
  Part result{this, 0};
  for (const uint32_t index : path) {
    const Part inner = result.type->part(index);
    result = {inner.type, capped(uint64_t{result.firstComponent} + inner.firstComponent)};
  }
  return result;
}

void DataType::measure() {
  if (isScalar()) {
    components = 1;
    packedSize = packedAlignment = kind == Kind::Bool ? 4 : bitWidth(integerOfWidth(width)) / 8;
    if (packedSize < (kind == Kind::Float ? 2 : 1)) compileError("a number is too narrow");
  } else if (hasElements()) {
    components = capped(uint64_t{length} * element->components);
    packedSize = capped(uint64_t{length} * element->packedSize);
    packedAlignment = element->packedAlignment;
    depth = element->depth + 1;
    if (!isArray()) width = element->width;
  } else if (kind == Kind::Struct) {
    for (Member& member : members) {
      member.firstComponent = components;
      member.packedOffset = alignUp(packedSize, member.type->packedAlignment);
      components = capped(uint64_t{components} + member.type->components);
      packedSize = capped(uint64_t{member.packedOffset} + member.type->packedSize);
      packedAlignment = std::max(packedAlignment, member.type->packedAlignment);
      depth = std::max(depth, member.type->depth + 1);
    }
    packedSize = alignUp(packedSize, packedAlignment);
  } else if (kind != Kind::Void) {
    components = kind == Kind::Pointer ? 3 : kind == Kind::SampledImage ? 2 : 1;
    packedSize = packedAlignment = sizeof(uint64_t);
  }
  if (depth > kMaxNesting) compileError("types nest too deeply");
}

}  // namespace weir::jit::spirv
