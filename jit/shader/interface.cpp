#include "jit/shader/interface.hpp"

#include <algorithm>

#include "base/bits.hpp"

namespace weir::jit {
namespace {

using spirv::DataType;
using spirv::Decorations;
using spirv::Kind;

constexpr uint32_t kMaxVariableComponents = kMaxLocations * 4 * 2;

/// A built-in's first word, counted from the start of slot 0, and how many it may have.
struct BuiltInPlace {
  uint32_t firstWord;
  uint32_t words;
};

std::optional<BuiltInPlace> placeOf(uint32_t builtIn, bool isOutput) {
  const auto scalarWord = [](ScalarWord word) {
    return BuiltInPlace{slot::kScalars * 4 + static_cast<uint32_t>(word), 1};
  };
  switch (builtIn) {
    case spv::BuiltInPosition: return BuiltInPlace{slot::kPosition * 4, 4};
    case spv::BuiltInPointSize: return scalarWord(ScalarWord::PointSize);
    case spv::BuiltInClipDistance: return BuiltInPlace{slot::kClipDistances * 4, kMaxClipDistances};
    case spv::BuiltInCullDistance: return BuiltInPlace{slot::kCullDistances * 4, kMaxClipDistances};
    case spv::BuiltInTessLevelOuter: return BuiltInPlace{slot::kOuterLevels * 4, 4};
    case spv::BuiltInTessLevelInner: return BuiltInPlace{slot::kInnerLevels * 4, 2};
    default: break;
  }
  if (!isOutput) return std::nullopt;
  switch (builtIn) {
    case spv::BuiltInLayer: return scalarWord(ScalarWord::Layer);
    case spv::BuiltInViewportIndex: return scalarWord(ScalarWord::ViewportIndex);
    case spv::BuiltInPrimitiveId: return scalarWord(ScalarWord::PrimitiveId);
    default: return std::nullopt;
  }
}

const DataType& withoutArrays(const DataType& type) {
  return type.kind == Kind::Array ? withoutArrays(*type.element) : type;
}

bool isPerPatch(const DataType& type, const Decorations& decorations) {
  const auto& members = withoutArrays(type).members;
  return decorations.patch || decorations.builtIn == spv::BuiltInTessLevelOuter ||
         decorations.builtIn == spv::BuiltInTessLevelInner ||
         std::ranges::any_of(members, [](const spirv::Member& member) { return member.decorations.patch; });
}

bool isPerVertex(const spirv::VariableDeclaration& variable, const Decorations& decorations, Stage stage) {
  const bool isInput = variable.storage() == spv::StorageClassInput;
  const bool arrayedStage =
      stage == Stage::TessControl || (isInput && (stage == Stage::TessEvaluation || stage == Stage::Geometry));
  return arrayedStage && variable.type().kind == Kind::Array && !isPerPatch(variable.type(), decorations);
}

/// Walks one variable's type, handing decorations down from the variable and its members to each scalar.
class Flattener {
 public:
  Flattener(bool isOutput, CaptureLayout* capture) : isOutput_(isOutput), capture_(capture) {}

  std::vector<InterfaceComponent> run(const DataType& type, const Decorations& decorations, uint64_t usedMembers) && {
    if (type.components > kMaxVariableComponents) compileError("an input or an output is too large");
    usedMembers_ = usedMembers;
    Inherited inherited;
    inherited.component.perPatch = isPerPatch(type, decorations);
    inherit(inherited, decorations);
    if (decorations.index.value_or(0) != 0) location_ = kSecondSourceLocation;
    visit(type, inherited);
    return std::move(components_);
  }

 private:
  struct Inherited {
    InterfaceComponent component;
    uint32_t buffer = 0;
    uint32_t stride = 0;
    std::optional<uint32_t> offset;
  };

  void inherit(Inherited& inherited, const Decorations& decorations) {
    InterfaceComponent& component = inherited.component;
    location_ = decorations.location.value_or(location_);
    component.word = decorations.component.value_or(component.word) & 3;
    component.stream = std::min(decorations.stream.value_or(component.stream), kMaxStreams - 1);
    if (decorations.builtIn) {
      component.builtIn = decorations.builtIn;
      builtInIndex_ = 0;
    }
    if (decorations.noPerspective) component.interpolation = Interpolation::Linear;
    if (decorations.flat) component.interpolation = Interpolation::Flat;
    if (decorations.centroid) component.samplePoint = SamplePoint::Centroid;
    if (decorations.sample) component.samplePoint = SamplePoint::Sample;
    inherited.buffer = decorations.xfbBuffer.value_or(inherited.buffer);
    inherited.stride = decorations.xfbStride.value_or(inherited.stride);
    if (decorations.offset) inherited.offset = decorations.offset;
  }

  static Inherited movedBy(Inherited inherited, uint32_t bytes) {
    if (inherited.offset) *inherited.offset += bytes;
    return inherited;
  }

  void visit(const DataType& type, const Inherited& inherited) {
    if (type.components == 0) return;
    if (type.kind == Kind::Struct) return visitMembers(type, inherited);
    if (type.kind != Kind::Array && type.kind != Kind::Matrix) return visitVector(type, inherited);
    const bool ofBlocks = withoutArrays(type).decorations.block;
    for (uint32_t index = 0; index < type.length; ++index) {
      visit(*type.element, movedBy(inherited, ofBlocks ? 0 : index * type.element->packedSize));
    }
  }

  void visitMembers(const DataType& type, const Inherited& inherited) {
    for (size_t index = 0; index < type.members.size(); ++index) {
      const spirv::Member& member = type.members[index];
      Inherited own = movedBy(inherited, member.packedOffset);
      inherit(own, member.decorations);
      // Within a captured aggregate, a member's Offset counts from the aggregate.
      if (inherited.offset && member.decorations.offset && !type.decorations.block) *own.offset += *inherited.offset;
      if (member.decorations.builtIn && index < 64) own.component.isUsed = (usedMembers_ >> index & 1) != 0;
      visit(*member.type, own);
    }
    // Each element of an array of blocks goes to the next buffer.
    if (type.decorations.block) ++blockIndex_;
  }

  void visitVector(const DataType& type, const Inherited& inherited) {
    InterfaceComponent component = inherited.component;
    component.scalar = type.scalar();
    component.isHalf = type.isHalf();
    component.isSigned = type.leaf().isSigned;
    if (type.leaf().kind != Kind::Float || type.width == 64) component.interpolation = Interpolation::Flat;
    if (component.words() == 2) component.word &= 2;
    const uint32_t firstWord = component.word;
    for (uint32_t index = 0; index < type.components; ++index) {
      if (component.builtIn) {
        placeBuiltIn(component, *component.builtIn);
      } else {
        placeInLocation(component, firstWord + index * component.words());
      }
      if (capture_ != nullptr && inherited.offset) {
        placeInBuffer(component, inherited, *inherited.offset + index * component.words() * 4);
      }
      components_.push_back(component);
    }
    if (!component.builtIn) location_ += divideRoundingUp(firstWord + type.components * component.words(), 4);
  }

  void placeInLocation(InterfaceComponent& component, uint32_t word) const {
    if (location_ >= kMaxLocations || location_ + word / 4 >= kMaxLocations) compileError("a location is out of range");
    component.slot = slot::kFirstLocation + location_ + word / 4;
    component.word = word % 4;
  }

  void placeBuiltIn(InterfaceComponent& component, uint32_t builtIn) {
    component.builtInIndex = builtInIndex_++;
    const auto place = placeOf(builtIn, isOutput_);
    if (!place) return;
    if (component.builtInIndex >= place->words || component.words() != 1) compileError("a built-in is too large");
    component.slot = (place->firstWord + component.builtInIndex) / 4;
    component.word = (place->firstWord + component.builtInIndex) % 4;
  }

  void placeInBuffer(InterfaceComponent& component, const Inherited& inherited, uint32_t offset) const {
    const uint32_t buffer = inherited.buffer + blockIndex_;
    if (buffer >= kMaxCaptureBuffers || offset >= kMaxCaptureStride || offset % 4 != 0) {
      compileError("a captured output has its XfbBuffer or Offset out of range");
    }
    component.captureBuffer = buffer;
    component.captureOffset = offset;
    CaptureBufferLayout& layout = capture_->buffers[buffer];
    // Whatever the stride says, a vertex's words must lie within the room that is reserved for it.
    layout.stride = std::max({layout.stride, inherited.stride, offset + component.words() * 4});
    layout.stream = component.stream;
    capture_->bufferMask |= 1U << buffer;
  }

  bool isOutput_;
  CaptureLayout* capture_;
  uint64_t usedMembers_ = 0;
  uint32_t location_ = 0;
  uint32_t builtInIndex_ = 0;
  uint32_t blockIndex_ = 0;
  std::vector<InterfaceComponent> components_;
};

/// Compilers declare all of gl_PerVertex, but an untouched clip distance should cost nothing.
uint64_t findUsedMembers(const spirv::Module& module, const spirv::VariableDeclaration& variable, bool perVertex) {
  constexpr uint64_t kAll = ~uint64_t{0};
  const auto& members = withoutArrays(variable.type()).members;
  if (variable.initializer != 0 || members.empty() || !members[0].decorations.builtIn) return kAll;
  uint64_t used = 0;
  const size_t memberOperand = perVertex ? 2 : 1;
  module.forEachInstruction([&](const spirv::Instruction& instruction) {
    const spv::Op op = instruction.op();
    const bool isChain = op == spv::OpAccessChain || op == spv::OpInBoundsAccessChain;
    if (isChain && instruction[0] == variable.id && instruction.size() > memberOperand) {
      used |= uint64_t{1} << (module.constantWord(instruction[memberOperand]) & 63);
    } else if (isChain || op == spv::OpStore || op == spv::OpCopyMemory || op == spv::OpCopyObject ||
               op == spv::OpFunctionCall) {
      if (std::ranges::count(instruction.operands(), variable.id) != 0) used = kAll;
    }
  });
  return used;
}

RecordLayout layOutRecord(const InterfaceVariables& outputs, bool perPatch,
                          std::initializer_list<uint32_t> fixedSlots) {
  RecordLayout layout;
  for (const uint32_t fixed : fixedSlots) layout.present.set(fixed);
  for (const auto& [id, variable] : outputs) {
    for (const InterfaceComponent& component : variable.components) {
      if (!component.isUsed || component.perPatch != perPatch || component.slot == InterfaceComponent::kNoSlot)
        continue;
      layout.present.set(component.slot);
      if (component.slot == slot::kScalars) layout.scalars.set(component.word);
      if (component.builtIn == spv::BuiltInClipDistance) layout.clipDistances = component.builtInIndex + 1;
      if (component.builtIn == spv::BuiltInCullDistance) layout.cullDistances = component.builtInIndex + 1;
    }
  }
  for (uint32_t index = 0; index < slot::kCount; ++index) {
    if (!layout.present[index]) continue;
    layout.offsets[index] = layout.bytes;
    layout.bytes += slot::kBytes;
  }
  return layout;
}

/// Packs each stream's captured words in the order of their buffers and offsets, without the holes.
void packCapturedWords(InterfaceVariables& outputs, CaptureLayout& layout) {
  std::vector<InterfaceComponent*> captured;
  for (auto& [id, variable] : outputs) {
    for (InterfaceComponent& component : variable.components) {
      if (component.captureBuffer) captured.push_back(&component);
    }
  }
  std::ranges::stable_sort(captured, {}, [](const InterfaceComponent* component) {
    return std::pair(component->captureBuffer, component->captureOffset);
  });
  std::array<uint32_t, kMaxStreams> streamBytes{};
  for (InterfaceComponent* component : captured) {
    CaptureBufferLayout& buffer = layout.buffers[component->captureBuffer.value_or(0)];
    uint32_t& recordOffset = streamBytes[buffer.stream];
    if (buffer.runs.empty() || buffer.runs.back().bufferOffset + buffer.runs.back().bytes != component->captureOffset) {
      buffer.runs.push_back({recordOffset, component->captureOffset, 0});
    }
    component->stream = buffer.stream;
    component->captureRecordOffset = recordOffset;
    buffer.runs.back().bytes += component->words() * 4;
    recordOffset += component->words() * 4;
  }
  layout.recordBytes = std::ranges::max(streamBytes);
}

bool contains(const InterfaceVariables& variables, spv::BuiltIn builtIn) {
  return std::ranges::any_of(variables, [builtIn](const auto& entry) {
    return std::ranges::any_of(entry.second.components, [builtIn](const InterfaceComponent& component) {
      return component.builtIn == builtIn && component.isUsed;
    });
  });
}

}  // namespace

Interface::Interface(const spirv::Module& module, Stage stage) {
  for (const spirv::VariableDeclaration& variable : module.globals()) {
    const bool isOutput = variable.storage() == spv::StorageClassOutput;
    if (!isOutput && variable.storage() != spv::StorageClassInput) continue;
    const Decorations& decorations = module.decorations(variable.id);
    const bool perVertex = isPerVertex(variable, decorations, stage);
    const bool captures = isOutput && module.hasMode(spv::ExecutionModeXfb);
    (isOutput ? outputs : inputs)[variable.id] = {
        perVertex, Flattener(isOutput, captures ? &capture : nullptr)
                       .run(perVertex ? *variable.type().element : variable.type(), decorations,
                            isOutput ? findUsedMembers(module, variable, perVertex) : ~uint64_t{0})};
  }
  vertexRecord =
      stage == Stage::Fragment ? layOutRecord(outputs, false, {}) : layOutRecord(outputs, false, {slot::kPosition});
  patchRecord = layOutRecord(outputs, true, {slot::kOuterLevels, slot::kInnerLevels});
  packCapturedWords(outputs, capture);
}

bool Interface::reads(spv::BuiltIn builtIn) const { return contains(inputs, builtIn); }
bool Interface::writes(spv::BuiltIn builtIn) const { return contains(outputs, builtIn); }

}  // namespace weir::jit
