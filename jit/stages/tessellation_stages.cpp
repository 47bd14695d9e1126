#include "jit/stages/stage_support.hpp"

namespace weir::jit {
namespace {

/// A lane is a patch, and each control point is a separate call, so gl_InvocationID is uniform.
/// A patch's outputs are its patch record and then its vertex records.
class ControlStage : public PrimitiveStage {
 public:
  explicit ControlStage(const Interface& interface) : interface_(interface) {}

  Value systemValue(spv::BuiltIn builtIn, uint32_t index) override {
    return builtIn == spv::BuiltInInvocationId ? convert(argument(3), Scalar::I32)
                                               : PrimitiveStage::systemValue(builtIn, index);
  }

  Components readSharedOutputs(InterfaceRange components, Value vertex) override {
    return readBySlot(components, [&](const InterfaceComponent& component) {
      return loadTransposed(laneAddresses(outputs(), slotOffsets(component, vertex)), 0);
    });
  }

  void writeSharedOutput(const InterfaceComponent& component, Value vertex, Value value, Value mask) override {
    // A store to a whole block also names the members that have no place.
    if (!component.isUsed || component.slot == InterfaceComponent::kNoSlot) return;
    uint32_t word = component.word;
    for (const Value part : toWords(component, value))
      scatter(outputs() + 4 * word++, slotOffsets(component, vertex), part, mask);
  }

 private:
  static Value outputs() { return WEIR_LOAD_MEMBER(I64, callData(), PrimitiveCall, outputs); }

  Value slotOffsets(const InterfaceComponent& component, Value vertex) const {
    if (component.slot == InterfaceComponent::kNoSlot) compileError("the stage has no such output");
    const Value patches = laneIndices() * WEIR_LOAD_MEMBER(I32, callData(), PrimitiveCall, outputStride);
    if (component.perPatch) return patches + interface_.patchRecord.offsets[component.slot];
    const RecordLayout& layout = interface_.vertexRecord;
    return patches + (unsignedMin(vertex, kMaxPatchVertices - 1) * layout.bytes +
                      (interface_.patchRecord.bytes + layout.offsets[component.slot]));
  }

  const Interface& interface_;
};

/// The lanes are points of one patch, so its control points are uniform.
class EvaluationStage : public StageIo {
 public:
  EvaluationStage(RecordParts parts, Value first) : parts_(parts), first_(first) {}

  void end(Translator& translator) override {
    endWithRecords(translator, offsetof(EvaluationCall, records), first_, parts_);
  }

  Value systemValue(spv::BuiltIn builtIn, uint32_t index) override {
    switch (builtIn) {
      case spv::BuiltInTessCoord: return coordinate(index);
      case spv::BuiltInPrimitiveId: return WEIR_LOAD_MEMBER(I32, callData(), EvaluationCall, primitiveId);
      case spv::BuiltInPatchVertices: return WEIR_LOAD_MEMBER(I32, callData(), EvaluationCall, inputVertices);
      case spv::BuiltInViewIndex: return WEIR_LOAD_MEMBER(I32, callData(), EvaluationCall, viewIndex);
      default: return {};
    }
  }

  Components readInputs(InterfaceRange components, Value vertex) override {
    return readBySlot(components, [&](const InterfaceComponent& component) {
      if (component.perPatch) {
        return readSlot(WEIR_LOAD_MEMBER(I64, callData(), EvaluationCall, patchRecord),
                        slotOffset(WEIR_LOAD_MEMBER(I64, callData(), EvaluationCall, patchSlots), component.slot));
      }
      const Value record =
          unsignedMin(vertex, kMaxPatchVertices - 1) * WEIR_LOAD_MEMBER(I32, callData(), EvaluationCall, vertexStride);
      return readSlot(
          WEIR_LOAD_MEMBER(I64, callData(), EvaluationCall, vertexRecords),
          record + slotOffset(WEIR_LOAD_MEMBER(I64, callData(), EvaluationCall, vertexSlots), component.slot));
    });
  }

 private:
  static Words readSlot(Value base, Value offsets) {
    if (!offsets.isUniform()) return loadTransposed(laneAddresses(base, offsets), 0);
    Words words;
    for (uint32_t word = 0; word < 4; ++word)
      words[word] = loadInvariant(Scalar::I32, offsetAddress(base, offsets) + 4 * word);
    return words;
  }

  Value coordinate(uint32_t axis) const {
    if (axis >= 2) {
      return select(WEIR_LOAD_MEMBER(I32, callData(), EvaluationCall, isTriangle) != 0,
                    1.0F - coordinate(0) - coordinate(1), 0.0F);
    }
    const Value values = axis == 0 ? WEIR_LOAD_MEMBER(I64, callData(), EvaluationCall, u)
                                   : WEIR_LOAD_MEMBER(I64, callData(), EvaluationCall, v);
    return loadInvariant(varying(Scalar::F32), offsetAddress(values, first_ * 4));
  }

  RecordParts parts_;
  Value first_;
};

}  // namespace

Recipe tessControlRecipe(const Shader& shader) {
  return shaderRecipe("tess-control", shader, shader.hash(), [](const Shader& owner) {
    ControlStage stage(owner.interface());
    runShader(owner, stage, PrimitiveStage::lanes());
  });
}

Recipe tessEvaluationRecipe(const Shader& shader, RecordParts parts) {
  return shaderRecipe("tess-evaluation", shader, shader.hash().with(parts), [parts](const Shader& owner) {
    const Value count = WEIR_LOAD_MEMBER(I32, callData(), EvaluationCall, count);
    forRange(count, kLanes, [&](Value first) {
      EvaluationStage stage(parts, first);
      runShader(owner, stage, laneIndices() < count - first);
    });
  });
}

}  // namespace weir::jit
