#include <map>

#include "base/bits.hpp"
#include "jit/stages/quad_support.hpp"
#include "jit/stages/stage_support.hpp"

// Interpolation and the fragment shader, for four quads at a time.
namespace weir::jit {
namespace {

using PerQuad = std::array<Value, kQuadsInPacket>;

/// Four words from each quad's address, side by side.
Value loadRows(const PerQuad& addresses, Value offset, Scalar scalar) {
  PerQuad rows;
  for (uint32_t quad = 0; quad < kQuadsInPacket; ++quad)
    rows[quad] = loadInvariant({scalar, 4}, offsetAddress(addresses[quad], offset));
  return concatenate(rows);
}

class FragmentStage : public StageIo {
 public:
  FragmentStage(FragmentKey key, Value quads, Value outputs) : key_(key), quads_(quads), outputs_(outputs) {
    quadWords_ = load(varying(Scalar::I32), quads);
    const Value position = spreadInQuads(quadWords_, kPositionWord);
    pixel_ = {(position & 0xffff) + (pixelInQuad() & 1), unsignedShiftRight(position, 16) + (pixelInQuad() >> 1)};
    coverage_ = unsignedShiftRight(spreadInQuads(quadWords_, kCoverageWord), pixelInQuad()) & kFirstPixelOfEachSample;
    for (uint32_t quad = 0; quad < kQuadsInPacket; ++quad)
      primitives_[quad] = load(Scalar::I64, quads + quad * sizeof(Quad));
  }

  Value coveredLanes() const { return coverage_ != 0; }

  /// For the case that the shader discards every lane, and end() does not run.
  void discardAll() const { setCoverage(0); }

  /// Interpolates up front, where it is outside the shader's loops. What the shader does not read is dropped later.
  void interpolateInputs(const Shader& shader) {
    for (const auto& [id, variable] : shader.interface().inputs) {
      for (const InterfaceComponent& component : variable.components) {
        if (component.slot != InterfaceComponent::kNoSlot)
          inputs_[&component] = interpolateWith(component, weightsFor(component));
      }
    }
  }

  Components readInputs(InterfaceRange components, Value /*vertex*/) override {
    Components values;
    for (const InterfaceComponent& component : components) values.push_back(inputs_.at(&component));
    return values;
  }

  Value systemValue(spv::BuiltIn builtIn, uint32_t index) override {
    switch (builtIn) {
      case spv::BuiltInFragCoord:
        if (index < 2) return convert(pixel_[index], Scalar::F32) + 0.5F + shadingOffset()[index];
        return plane(index == 2 ? Primitive::Depth : Primitive::OneOverW, shadingOffset());
      case spv::BuiltInPointCoord: return mulAdd(fromAnchor(index & 1, shadingOffset()), inversePointSize(), 0.5F);
      case spv::BuiltInFrontFacing: return (primitiveWord(offsetof(Primitive, flags)) & Primitive::kBackFacing) == 0;
      case spv::BuiltInViewportIndex: return writtenScalar(ScalarWord::ViewportIndex);
      case spv::BuiltInPrimitiveId: return primitiveWord(offsetof(Primitive, id));
      case spv::BuiltInLayer: return writtenScalar(ScalarWord::Layer);
      case spv::BuiltInViewIndex: return viewIndex();
      case spv::BuiltInSampleId: return sampleIndex();
      case spv::BuiltInSamplePosition: return shadingOffset()[index & 1] + 0.5F;
      case spv::BuiltInSampleMask: return index == 0 ? sampleMask() : 0;
      default: return {};
    }
  }

  PixelOffset centroidOffset() override {
    if (key_.samples == 1 || key_.perSample) return shadingOffset();
    const Value useCenter = (coverage_ == 0) | (coverage_ == (kFirstPixelOfEachSample & lowBits(4 * key_.samples)));
    const PixelOffset firstCovered = sampleOffset(countTrailingZeros(coverage_) >> 2);
    return {select(useCenter, 0.0F, firstCovered[0]), select(useCenter, 0.0F, firstCovered[1])};
  }

  PixelOffset sampleOffset(Value sample) override {
    return {sampleOffsetAlong(0, key_.samples, sample), sampleOffsetAlong(1, key_.samples, sample)};
  }

  Value interpolate(const InterfaceComponent& component, const PixelOffset& offset) override {
    if (component.slot == InterfaceComponent::kNoSlot) compileError("that input cannot be interpolated");
    return interpolateWith(component, weightsAt(offset, component.interpolation));
  }

  Components attachmentCoordinate() override { return {pixel_[0], pixel_[1], layer()}; }

  void end(Translator& translator) override {
    withOutputs(translator, "end", {},
                [this, &shader = translator.shader()](const Lanes& lanes, const Outputs& outputs) {
                  writeOutputs(shader, outputs, lanes.writing());
                });
  }

 private:
  using Weights = std::array<Value, 2>;

  void writeOutputs(const Shader& shader, const Outputs& outputs, Value keptLanes) const {
    const ShaderTraits& traits = shader.traits();
    std::map<uint32_t, Words> colors;
    Value keptSamples = -1;
    for (const auto& [component, value] : outputs) {
      if (component.builtIn == spv::BuiltInFragDepth) store(outputs_ + kDepthOutput, broadcast(value));
      if (component.builtIn == spv::BuiltInFragStencilRefEXT) store(outputs_ + kStencilOutput, broadcast(value));
      if (component.builtIn == spv::BuiltInSampleMask && component.builtInIndex == 0) keptSamples = value;
      if (component.builtIn || component.perPatch) continue;
      colors.try_emplace(component.slot, Words{0, 0, 0, 0}).first->second[component.word] =
          toWords(component, value).front();
    }
    for (const auto& [slot, words] : colors) {
      const uint32_t start = colorOutput(shader.interface().vertexRecord.offsets[slot]);
      for (uint32_t word = 0; word < 4; ++word)
        store(outputs_ + (start + word * sizeof(LaneWords)), broadcast(words[word]));
    }
    if (key_.alphaToCoverage && colors.contains(slot::kFirstLocation)) {
      const Value alpha = clamp(bitcast(colors[slot::kFirstLocation][3], Scalar::F32), 0, 1);
      keptSamples = keptSamples & ((1 << roundToInt(alpha * uint32_t{key_.samples})) - 1);
    }
    if (traits.discards || traits.writesSampleMask || key_.alphaToCoverage) {
      Value kept = 0;
      for (uint32_t sample = 0; sample < key_.samples; ++sample)
        kept = kept | (((keptSamples >> sample) & 1) << (4 * sample));
      setCoverage(select(keptLanes, coverage_ & kept, 0));
    }
  }

  static Value layer() { return WEIR_LOAD_MEMBER(I32, callData(), QuadCall, layer); }
  static Value viewIndex() { return WEIR_LOAD_MEMBER(I32, callData(), QuadCall, viewIndex); }

  Value primitiveWord(size_t offset) const {
    return spreadInQuads(loadRows(primitives_, uint64_t{offset / 16 * 16}, Scalar::I32),
                         static_cast<int>(offset % 16 / 4));
  }
  Value primitiveFloat(size_t offset) const { return bitcast(primitiveWord(offset), Scalar::F32); }
  Value inversePointSize() const { return primitiveFloat(offsetof(Primitive, inversePointSize)); }

  Value sampleIndex() const {
    return key_.perSample ? (countTrailingZeros(spreadInQuads(quadWords_, kCoverageWord)) >> 2) & (key_.samples - 1)
                          : 0;
  }

  Value sampleMask() const {
    Value mask = 0;
    for (uint32_t sample = 0; sample < key_.samples; ++sample)
      mask = mask | ((coverage_ >> (3 * sample)) & (1U << sample));
    return mask;
  }

  PixelOffset shadingOffset() { return key_.perSample ? sampleOffset(sampleIndex()) : PixelOffset{0.0F, 0.0F}; }

  Value fromAnchor(uint32_t axis, const PixelOffset& offset) const {
    const Value position = convert(pixel_[axis], Scalar::F32) + (offset[axis] + 0.5F);
    return position - primitiveFloat(offsetof(Primitive, anchorX) + axis * sizeof(float));
  }

  Value plane(Primitive::Plane which, const PixelOffset& offset) const {
    const auto coefficient = [&](size_t member) { return primitiveFloat(member + which * sizeof(float)); };
    const Value alongX = mulAdd(fromAnchor(0, offset), coefficient(offsetof(Primitive, perX)),
                                coefficient(offsetof(Primitive, atAnchor)));
    return mulAdd(fromAnchor(1, offset), coefficient(offsetof(Primitive, perY)), alongX);
  }

  Value loadSlotRows(uint32_t vertex, uint32_t slot) const {
    PerQuad records;
    for (uint32_t quad = 0; quad < kQuadsInPacket; ++quad) {
      records[quad] =
          loadInvariant(Scalar::I64, primitives_[quad] + (offsetof(Primitive, vertices) + vertex * sizeof(void*)));
    }
    return loadRows(records, slotOffset(WEIR_LOAD_MEMBER(I64, callData(), QuadCall, inputSlots), slot), Scalar::F32);
  }

  Value slotRows(uint32_t vertex, uint32_t slot) {
    Value& rows = slotRows_[{vertex, slot}];
    if (!rows.exists()) rows = loadSlotRows(vertex, slot);
    return rows;
  }

  /// As the provoking vertex has it, even out of range: Zink indexes buffers by a layer that its target lacks.
  Value writtenScalar(ScalarWord word) const {
    const auto index = static_cast<int>(word);
    const Value isWritten = (WEIR_LOAD_MEMBER(I32, callData(), QuadCall, inputScalars) & 1 << index) != 0;
    return select(isWritten, bitcast(spreadInQuads(loadSlotRows(0, slot::kScalars), index), Scalar::I32), 0);
  }

  Weights weightsAt(const PixelOffset& offset, Interpolation interpolation) {
    const Weights overW{plane(Primitive::Weight1OverW, offset), plane(Primitive::Weight2OverW, offset)};
    if (interpolation == Interpolation::Linear) {
      return {overW[0] * spreadInQuads(slotRows(1, slot::kPosition), 3),
              overW[1] * spreadInQuads(slotRows(2, slot::kPosition), 3)};
    }
    const Value w = 1 / plane(Primitive::OneOverW, offset);
    return {overW[0] * w, overW[1] * w};
  }

  Weights weightsFor(const InterfaceComponent& component) {
    const bool atCentroid = component.samplePoint == SamplePoint::Centroid;
    Weights& weights = weights_[{atCentroid, component.interpolation}];
    if (!weights[0].exists())
      weights = weightsAt(atCentroid ? centroidOffset() : shadingOffset(), component.interpolation);
    return weights;
  }

  Value interpolateWith(const InterfaceComponent& component, const Weights& weights) {
    const Value provoking = slotRows(0, component.slot);
    Words words;
    for (uint32_t word = component.word; word < component.word + component.words(); ++word) {
      Value value = spreadInQuads(provoking, static_cast<int>(word));
      for (uint32_t vertex = 1; vertex < 3 && component.interpolation != Interpolation::Flat; ++vertex) {
        value = mulAdd(weights[vertex - 1],
                       spreadInQuads(slotRows(vertex, component.slot) - provoking, static_cast<int>(word)), value);
      }
      words[word] = bitcast(value, Scalar::I32);
    }
    return fromWords(component, words);
  }

  /// `coverage` has the form of coverage_.
  void setCoverage(Value coverage) const {
    Value bits = coverage << pixelInQuad();
    for (const uint32_t neighbour : {1, 2}) bits = bits | swapLanes(bits, neighbour);
    store(quads_, select(pixelInQuad() == kCoverageWord, bits, quadWords_));
  }

  FragmentKey key_;
  Value quads_;
  Value outputs_;
  Value quadWords_;
  std::array<Value, 2> pixel_;
  Value coverage_;  ///< Of each lane's own pixel, with sample s in bit 4s.
  PerQuad primitives_;
  // interpolateInputs() fills these, so what they hold dominates the whole shader.
  std::map<std::pair<uint32_t, uint32_t>, Value> slotRows_;
  std::map<std::pair<bool, Interpolation>, Weights> weights_;
  std::map<const InterfaceComponent*, Value> inputs_;
};

}  // namespace

Recipe fragmentRecipe(const Shader& shader, FragmentKey key) {
  return shaderRecipe("fragment", shader, shader.hash().with(key), [key](const Shader& owner) {
    forEachPacket([&](Value quads, Value outputs) {
      FragmentStage stage(key, quads, outputs);
      if (owner.traits().discards) stage.discardAll();
      stage.interpolateInputs(owner);
      const Value covered = stage.coveredLanes();
      runShader(owner, stage, owner.traits().needsHelpers ? boolean(true) : covered, covered);
    });
  });
}

}  // namespace weir::jit
