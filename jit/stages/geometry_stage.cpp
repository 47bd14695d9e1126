#include "jit/stages/stage_support.hpp"

namespace weir::jit {
namespace {

/// A lane is one invocation for one primitive. It emits into its own column of the records and of the primitives.
/// The last row of each is a spare, which takes the stores of lanes with nothing to emit.
class GeometryStage : public PrimitiveStage {
 public:
  GeometryStage(const ShaderTraits& traits, RecordParts parts) : traits_(traits), parts_(parts) {}

  void begin(Translator& translator) override {
    firstCell_ = translator.addCells(kCellCount);
    for (uint32_t index = 0; index < kCellCount; ++index) translator.setCell(firstCell_ + index, 0);
  }

  void end(Translator& translator) override {
    const Value counts = select(translator.activeLanes(), translator.cell(firstCell_ + kPrimitiveCount), 0);
    store(callData() + offsetof(PrimitiveCall, primitiveCounts), counts);
  }

  Value systemValue(spv::BuiltIn builtIn, uint32_t index) override {
    if (builtIn != spv::BuiltInInvocationId) return PrimitiveStage::systemValue(builtIn, index);
    return loadInvariant(varying(Scalar::I32), callData() + offsetof(PrimitiveCall, invocations));
  }

  void emitVertex(Translator& translator, uint32_t stream) override {
    const Value count = translator.cell(firstCell_ + kVertexCount);
    const Value records = WEIR_LOAD_MEMBER(I64, callData(), PrimitiveCall, outputs);
    writeRecords(translator, rowOf(translator, records, count), parts_, stream);
    translator.setCell(firstCell_ + kVertexCount, unsignedMin(count + 1, traits_.outputVertices));

    const uint32_t strip = stripCells(stream);
    const Value position = translator.cell(strip + kPosition);
    const Value previous = translator.cell(strip + kPrevious);
    const Value completes = ~unsignedLess(position, traits_.outputVerticesEach - 1);
    // Where the shader emits whole primitives, this is known as it is compiled.
    if (completes.constantBits() != 0) {
      const std::array vertices{translator.cell(strip + kBeforePrevious), previous, count};
      addPrimitive(translator, inCaptureOrder(vertices, position), stream,
                   completes & unsignedLess(count, traits_.outputVertices));
    }
    translator.setCell(strip + kPosition, position + 1);
    translator.setCell(strip + kBeforePrevious, previous);
    translator.setCell(strip + kPrevious, count);
  }

  void endPrimitive(Translator& translator, uint32_t stream) override {
    for (uint32_t index = 0; index < kCellsInStrip; ++index) translator.setCell(stripCells(stream) + index, 0);
  }

 private:
  enum LaneCell : uint8_t { kVertexCount, kPrimitiveCount, kFirstStrip };
  enum StripCell : uint8_t { kPosition, kPrevious, kBeforePrevious, kCellsInStrip };
  static constexpr uint32_t kCellCount = kFirstStrip + kCellsInStrip * kMaxStreams;

  uint32_t stripCells(uint32_t stream) const {
    if (stream >= kMaxStreams) compileError("its stream is out of range");
    return firstCell_ + kFirstStrip + stream * kCellsInStrip;
  }

  RecordRow rowOf(Translator& translator, Value rows, Value index) const {
    return {rows, index, translator.activeLanes(), traits_.outputVertices};
  }

  /// `vertices` are the strip's last three. Every other triangle is turned round, so that all face the same way.
  std::array<Value, 3> inCaptureOrder(const std::array<Value, 3>& vertices, Value position) const {
    const auto& [a, b, c] = vertices;
    if (traits_.outputVerticesEach < 3) return {traits_.outputVerticesEach == 2 ? b : c, c, c};
    const Value isOdd = (position & 1) != 0;
    const Value provokingLast = WEIR_LOAD_MEMBER(I32, callData(), PrimitiveCall, provokingLast) != 0;
    return {select(isOdd & provokingLast, b, a), select(isOdd, select(provokingLast, a, c), b),
            select(isOdd & ~provokingLast, b, c)};
  }

  void addPrimitive(Translator& translator, const std::array<Value, 3>& vertices, uint32_t stream,
                    Value isWhole) const {
    const Value count = translator.cell(firstCell_ + kPrimitiveCount);
    const Value first = laneIndices() + WEIR_LOAD_MEMBER(I32, callData(), PrimitiveCall, firstRecord);
    const Value list = WEIR_LOAD_MEMBER(I64, callData(), PrimitiveCall, primitives);
    const auto numberOf = [first](Value vertex) { return first + vertex * kLanes; };
    storeRecords(rowOf(translator, list, count),
                 {numberOf(vertices[0]), numberOf(vertices[1]), numberOf(vertices[2]), stream});
    translator.setCell(firstCell_ + kPrimitiveCount, count + convertUnsigned(isWhole, Scalar::I32));
  }

  const ShaderTraits& traits_;
  RecordParts parts_;
  uint32_t firstCell_ = 0;
};

}  // namespace

Recipe geometryRecipe(const Shader& shader, RecordParts parts) {
  return shaderRecipe("geometry", shader, shader.hash().with(parts),
                      [parts](const Shader& owner, Assumptions& assumptions) {
                        store(callData() + offsetof(PrimitiveCall, primitiveCounts), zero(varying(Scalar::I32)));
                        GeometryStage stage(owner.traits(), parts);
                        runShader(owner, stage, assumptions, PrimitiveStage::lanes());
                      });
}

}  // namespace weir::jit
