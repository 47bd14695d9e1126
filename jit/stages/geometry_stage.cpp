#include "jit/stages/stage_support.hpp"

namespace weir::jit {
namespace {

/// A lane is one invocation for one primitive. It emits into its own run of records, whose last is a spare that takes
/// the stores of lanes with nothing to emit.
class GeometryStage : public PrimitiveStage {
 public:
  explicit GeometryStage(RecordParts parts) : parts_(parts) {}

  void begin(Translator& translator) override {
    countCell_ = translator.addCells(1 + kMaxStreams);
    for (uint32_t index = 0; index <= kMaxStreams; ++index) translator.setCell(countCell_ + index, 0);
  }

  void end(Translator& translator) override {
    store(callData() + offsetof(PrimitiveCall, vertexCounts),
          select(translator.activeLanes(), translator.cell(countCell_), 0));
  }

  Value systemValue(spv::BuiltIn builtIn, uint32_t index) override {
    if (builtIn != spv::BuiltInInvocationId) return PrimitiveStage::systemValue(builtIn, index);
    return loadInvariant(varying(Scalar::I32), callData() + offsetof(PrimitiveCall, invocations));
  }

  void emitVertex(Translator& translator, uint32_t stream) override {
    const uint32_t capacity = translator.shader().traits().outputVertices;
    const Value count = translator.cell(countCell_);
    const Value stripPosition = translator.cell(stripCell(stream));
    const Value vertices = laneIndices() * (capacity + 1) + select(translator.activeLanes(), count, capacity);
    const Value records = WEIR_LOAD_MEMBER(I64, callData(), PrimitiveCall, outputs);
    writeRecords(translator, laneAddresses(records, vertices * parts_.stride(translator.shader())), parts_, stream);
    storeTransposed(laneAddresses(WEIR_LOAD_MEMBER(I64, callData(), PrimitiveCall, vertexTags), vertices * 4), 0,
                    {stripPosition * kStripPositionUnit + stream}, 1);
    translator.setCell(countCell_, unsignedMin(count + 1, capacity));
    translator.setCell(stripCell(stream), stripPosition + 1);
  }

  void endPrimitive(Translator& translator, uint32_t stream) override { translator.setCell(stripCell(stream), 0); }

 private:
  uint32_t stripCell(uint32_t stream) const {
    if (stream >= kMaxStreams) compileError("its stream is out of range");
    return countCell_ + 1 + stream;
  }

  RecordParts parts_;
  uint32_t countCell_ = 0;
};

}  // namespace

Recipe geometryRecipe(const Shader& shader, RecordParts parts) {
  return shaderRecipe("geometry", shader, shader.hash().with(parts),
                      [parts](const Shader& owner, Assumptions& assumptions) {
                        store(callData() + offsetof(PrimitiveCall, vertexCounts), zero(varying(Scalar::I32)));
                        GeometryStage stage(parts);
                        runShader(owner, stage, assumptions, PrimitiveStage::lanes());
                      });
}

}  // namespace weir::jit
