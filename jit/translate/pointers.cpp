#include <algorithm>
#include <numeric>
#include <utility>

#include "jit/emit/memory.hpp"
#include "jit/translate/access.hpp"
#include "jit/translate/guards.hpp"
#include "jit/translate/instructions.hpp"

namespace weir::jit {
namespace {

using spirv::DataType;
using spirv::Instruction;
using spirv::Kind;

constexpr uint32_t kDescriptorBytes = sizeof(Descriptor);
/// Above every limit, and low enough that two offsets add up without wrapping.
constexpr uint32_t kLargestOffset = INT32_MAX;

/// From pointing at a buffer's descriptor to pointing at its data.
void openBuffer(Pointer& pointer) {
  pointer.limit = loadInvariant(Scalar::I32, pointer.address + offsetof(Descriptor, size));
  pointer.address = loadInvariant(Scalar::I64, pointer.address + offsetof(Descriptor, address));
}

void pointAtBinding(Translator& translator, Pointer& pointer, spirv::Id variable) {
  const BindingLayout* binding = translator.shader().bindingOf(variable);
  pointer.address = zeroData();
  pointer.limit = 1;
  pointer.info.alwaysChecked = binding == nullptr;
  if (binding != nullptr) {
    const Value sets = WEIR_LOAD_MEMBER(I64, callData(), ShaderResources, sets);
    const size_t table =
        binding->storage == BindingStorage::Dynamic ? offsetof(BoundSets, dynamic) : offsetof(BoundSets, memory);
    pointer.address = loadInvariant(Scalar::I64, sets + (table + binding->set * sizeof(void*))) + binding->offset;
    pointer.limit = binding->count;
  }
  if (pointer.storage == spv::StorageClassUniformConstant) {
    pointer.info.space = Space::Descriptors;
    return;
  }
  pointer.info.awaitsOuterIndex = pointer.pointee->isArray();
  const DataType& block = pointer.pointee->isArray() ? *pointer.pointee->element : *pointer.pointee;
  pointer.info.readOnly = pointer.storage == spv::StorageClassUniform && !block.decorations.bufferBlock;
  const bool isInline = binding != nullptr && binding->storage == BindingStorage::Inline;
  if (!isInline && !pointer.info.awaitsOuterIndex) openBuffer(pointer);
}

/// Until its array is indexed, a pointer's limit is the number of descriptors.
void pickDescriptor(Translator& translator, Pointer& pointer, Value index) {
  index = convert(index, Scalar::I32);
  reportBadAccess(translator, ~unsignedLess(index, pointer.limit), BadAccess::Descriptor, pointer.info.resource, index);
  if (isBoundsChecked(translator.shader(), pointer)) index = unsignedMin(index, max(pointer.limit - 1, 0));
  const uint32_t descriptors = pointer.pointee->element->isArray() ? pointer.pointee->element->length : 1;
  pointer.address = offsetAddress(pointer.address, index * (descriptors * kDescriptorBytes));
}

void advance(Translator& translator, Pointer& pointer, Value index, uint32_t stride, bool mayGoBack) {
  if (pointer.storage == spv::StorageClassPhysicalStorageBuffer) {
    pointer.address = pointer.address + convert(index, Scalar::I64) * uint64_t{stride};
    return;
  }
  // A huge index must not wrap round into the buffer, where it would read something other than zero.
  const bool saturates = translator.shader().robustness() == Robustness::Precise && !mayGoBack && stride != 0;
  if (saturates) index = unsignedMin(convert(index, Scalar::I64), kLargestOffset / stride);
  pointer.offset = pointer.offset + convert(index, Scalar::I32) * stride;
  if (saturates) pointer.offset = unsignedMin(pointer.offset, kLargestOffset);
}

uint32_t memberIndex(Value index) {
  if (!index.constantBits()) compileError("a member's index is not a constant");
  return std::min<uint64_t>(*index.constantBits(), UINT32_MAX);
}

void indexComponents(Pointer& pointer, Value index) {
  const DataType& type = *pointer.pointee;
  if (type.kind == Kind::Struct || index.constantBits()) {
    const auto part =
        type.part(type.kind == Kind::Struct ? memberIndex(index) : std::min(memberIndex(index), type.length - 1));
    pointer.info.fixedOffset += part.firstComponent;
    pointer.pointee = part.type;
    return;
  }
  pointer.pointee = type.part(0).type;
  pointer.offset =
      pointer.offset + unsignedMin(convert(index, Scalar::I32), type.length - 1) * pointer.pointee->components;
  pointer.info.step = std::gcd(pointer.info.step, pointer.pointee->components);
}

void applyIndex(Translator& translator, Pointer& pointer, Value index) {
  if (pointer.pointee->kind != Kind::Struct && !pointer.pointee->hasElements()) compileError("it has too many indices");
  if (pointer.info.awaitsOuterIndex || pointer.info.space == Space::Descriptors) {
    if (!pointer.pointee->isArray()) compileError("it indexes something that is not an array");
    if (pointer.info.interface != nullptr) {
      pointer.address =
          convertUnsigned(unsignedMin(convert(index, Scalar::I32), pointer.pointee->length - 1), Scalar::I64);
    } else {
      pickDescriptor(translator, pointer, index);
      if (pointer.info.space == Space::Memory) openBuffer(pointer);
    }
    pointer.info.awaitsOuterIndex = false;
    pointer.pointee = pointer.pointee->element;
  } else if (pointer.info.space != Space::Memory) {
    indexComponents(pointer, index);
  } else if (pointer.pointee->kind == Kind::Struct) {
    advance(translator, pointer, enterMember(pointer, memberIndex(index)), 1, true);
  } else {
    advance(translator, pointer, index, elementStride(pointer), false);
    enterElement(pointer);
  }
}

uint32_t pointerStride(const DataType& pointerType) {
  if (pointerType.storage == spv::StorageClassWorkgroup) return pointerType.element->packedSize;
  return pointerType.decorations.arrayStride.value_or(pointerType.element->packedSize);
}

Pointer accessChain(Translator& translator, const Instruction& instruction) {
  Pointer pointer = translator.pointer(instruction[0]);
  const bool stepsFirst =
      instruction.op() == spv::OpPtrAccessChain || instruction.op() == spv::OpInBoundsPtrAccessChain;
  if (stepsFirst) {
    if (pointer.info.space != Space::Memory) compileError("its base is not in a buffer or in workgroup memory");
    advance(translator, pointer, translator.scalar(instruction[1]),
            pointerStride(*translator.operand(instruction[0]).type), true);
  }
  for (const spirv::Id index : instruction.operands(stepsFirst ? 2 : 1))
    applyIndex(translator, pointer, translator.scalar(index));
  return pointer;
}

Value arrayLength(Translator& translator, const Instruction& instruction) {
  Pointer pointer = translator.pointer(instruction[0]);
  const Value start = pointer.offset + enterMember(pointer, instruction[1]);
  const Value length = unsignedDivide(unsignedMax(pointer.limit, start) - start, std::max(elementStride(pointer), 1U));
  return convertUnsigned(length, translator.resultType(instruction).scalar());
}

Value comparePointers(Translator& translator, const Instruction& instruction) {
  const Value a = addressOf(translator.pointer(instruction[0]));
  const Value b = addressOf(translator.pointer(instruction[1]));
  if (instruction.op() != spv::OpPtrDiff) return instruction.op() == spv::OpPtrEqual ? a == b : a != b;
  const uint32_t stride = std::max(pointerStride(*translator.operand(instruction[0]).type), 1U);
  return convert((a - b) / uint64_t{stride}, translator.resultType(instruction).scalar());
}

Components loadDescriptors(const Pointer& pointer) {
  const DataType& type = *pointer.pointee;
  const uint32_t componentsEach = (type.isArray() ? *type.element : type).kind == Kind::SampledImage ? 2 : 1;
  Components addresses(type.scalars().size());
  for (uint32_t index = 0; index < addresses.size(); ++index)
    addresses[index] = pointer.address + index / componentsEach * kDescriptorBytes;
  return addresses;
}

ir::VariableAccess placeOf(const Pointer& pointer, size_t component) {
  if (pointer.info.variable == nullptr) compileError("the pointer does not lead to a variable");
  return {static_cast<uint32_t>(pointer.info.fixedOffset + component), pointer.info.step};
}

Components loadPrivate(Translator& translator, const Pointer& pointer) {
  Components values;
  for (const Scalar scalar : pointer.pointee->scalars()) {
    const ir::VariableAccess place = placeOf(pointer, values.size());
    values.push_back(translator.read(*pointer.info.variable, scalar, place, pointer.offset));
  }
  return values;
}

void storePrivate(Translator& translator, const Pointer& pointer, const Components& values) {
  for (size_t index = 0; index < values.size(); ++index) {
    const ir::VariableAccess place = placeOf(pointer, index);
    translator.write(*pointer.info.variable, values[index], place, pointer.offset);
  }
}

/// The pointer in an operand, with what the instruction's memory operands say of it.
Pointer accessed(Translator& translator, const Instruction& instruction, size_t operand, size_t flags) {
  constexpr uint32_t kShared = uint32_t{spv::MemoryAccessVolatileMask} | spv::MemoryAccessMakePointerVisibleMask |
                               spv::MemoryAccessMakePointerAvailableMask;
  Pointer pointer = translator.pointer(instruction[operand]);
  pointer.info.isVolatile |= instruction.size() > flags && (instruction[flags] & kShared) != 0;
  return pointer;
}

/// Access to a whole per-vertex array, or a whole array of buffers.
void forEachOuterElement(Translator& translator, const Pointer& pointer,
                         FunctionRef<void(const Pointer&, uint32_t)> visit) {
  if (!pointer.pointee->isArray()) compileError("the pointer has the wrong type");
  for (uint32_t index = 0; index < pointer.pointee->length; ++index) {
    Pointer element = pointer;
    if (pointer.info.interface != nullptr) {
      element.address = uint64_t{index};
    } else {
      pickDescriptor(translator, element, index);
      openBuffer(element);
    }
    element.pointee = pointer.pointee->element;
    element.info.awaitsOuterIndex = false;
    visit(element, index);
  }
}

/// Finishes a load and a store of an aggregate. Only what may overlap needs a place between them.
void storeLoaded(Translator& translator, const Pointer& to) {
  const Pointer from = std::exchange(translator.copySource, {});
  if (!from.pointee) compileError("the stored value is not defined");
  const auto isLocal = [](const Pointer& pointer) {
    return pointer.info.variable && pointer.storage == spv::StorageClassFunction;
  };
  if (isLocal(to) || isLocal(from)) return copy(translator, to, from);
  store(translator, to, load(translator, from));
}

}  // namespace

Pointer pointerToGlobal(Translator& translator, const spirv::VariableDeclaration& declaration) {
  Pointer pointer{&declaration.type(), declaration.storage(), uint64_t{0}, 0, 0};
  pointer.info.resource = declaration.id;
  pointer.info.isVolatile = translator.module().decorations(declaration.id).isVolatile;
  const Shader& shader = translator.shader();
  switch (pointer.storage) {
    case spv::StorageClassInput:
    case spv::StorageClassOutput: {
      const bool isInput = pointer.storage == spv::StorageClassInput;
      const InterfaceVariable& variable =
          (isInput ? shader.interface().inputs : shader.interface().outputs).at(declaration.id);
      pointer.info = {.space = isInput ? Space::Input : Space::SharedOutput,
                      .awaitsOuterIndex = variable.perVertex,
                      .interface = &variable};
      break;
    }
    case spv::StorageClassWorkgroup:
      pointer.address = translator.stage().sharedMemory() + shader.offsetOf(declaration.id);
      pointer.limit = declaration.type().packedSize;
      break;
    case spv::StorageClassPushConstant:
      pointer.address = WEIR_LOAD_MEMBER(I64, callData(), ShaderResources, pushConstants);
      pointer.limit = kMaxPushConstantBytes;
      pointer.info.readOnly = true;
      break;
    case spv::StorageClassUniformConstant:
    case spv::StorageClassUniform:
    case spv::StorageClassStorageBuffer: pointAtBinding(translator, pointer, declaration.id); break;
    default: compileError("Weir does not support storage class " + std::to_string(pointer.storage));
  }
  return pointer;
}

Components physicalPointer(Value address) { return {address, 0, 0}; }

Value addressOf(const Pointer& pointer) { return offsetAddress(pointer.address, pointer.offset); }

Pointer partOf(Translator& translator, Pointer pointer, Value index) {
  applyIndex(translator, pointer, index);
  return pointer;
}

Components loadComponents(Translator& translator, const Pointer& pointer) {
  if (pointer.info.awaitsOuterIndex) {
    Components values;
    values.reserve(pointer.pointee->scalars().size());
    forEachOuterElement(translator, pointer, [&](const Pointer& element, uint32_t) {
      values = joined(std::move(values), loadComponents(translator, element));
    });
    return values;
  }
  switch (pointer.info.space) {
    case Space::Memory: return loadFromMemory(translator, pointer);
    case Space::Descriptors: return loadDescriptors(pointer);
    case Space::Private: return loadPrivate(translator, pointer);
    default: return loadInterface(translator, pointer);
  }
}

void storeComponents(Translator& translator, const Pointer& pointer, const Components& values) {
  if (!std::ranges::equal(values, pointer.pointee->scalars(), {}, &Value::scalar))
    compileError("the value has the wrong type");
  if (pointer.info.awaitsOuterIndex) {
    return forEachOuterElement(translator, pointer, [&](const Pointer& element, uint32_t index) {
      const size_t count = element.pointee->components;
      storeComponents(translator, element, partOf(values, index * count, count));
    });
  }
  switch (pointer.info.space) {
    case Space::Memory: return storeToMemory(translator, pointer, values);
    case Space::Private: return storePrivate(translator, pointer, values);
    case Space::SharedOutput: return storeSharedOutput(translator, pointer, values);
    default: compileError("it stores to something read-only");
  }
}

void initializeVariable(Translator& translator, const Pointer& pointer, const Operand& value) {
  if (pointer.info.space != Space::SharedOutput) return store(translator, pointer, value);
  // The first invocation runs before the others, which must not undo its stores.
  ifThen(builtInValue(translator, spv::BuiltInInvocationId, 0) == 0, [&] { store(translator, pointer, value); });
}

bool translateAccess(Translator& translator, const Instruction& instruction) {
  switch (instruction.op()) {
    case spv::OpLoad:
      if (translator.survey().isOnlyCopied(instruction.result())) {
        translator.copySource = accessed(translator, instruction, 0, 1);
      } else {
        translator.define(instruction, load(translator, accessed(translator, instruction, 0, 1)));
      }
      return true;
    case spv::OpStore:
      if (translator.survey().isOnlyCopied(instruction[1])) {
        storeLoaded(translator, accessed(translator, instruction, 0, 2));
      } else {
        store(translator, accessed(translator, instruction, 0, 2), translator.operand(instruction[1]));
      }
      return true;
    case spv::OpCopyMemory:
      copy(translator, accessed(translator, instruction, 0, 2), accessed(translator, instruction, 1, 2));
      return true;
    case spv::OpAccessChain:
    case spv::OpInBoundsAccessChain:
    case spv::OpPtrAccessChain:
    case spv::OpInBoundsPtrAccessChain:
      translator.definePointer(instruction, accessChain(translator, instruction));
      return true;
    case spv::OpArrayLength: translator.define(instruction, {arrayLength(translator, instruction)}); return true;
    case spv::OpPtrEqual:
    case spv::OpPtrNotEqual:
    case spv::OpPtrDiff: translator.define(instruction, {comparePointers(translator, instruction)}); return true;
    default: return false;
  }
}

}  // namespace weir::jit
