#include "jit/stages/stage_support.hpp"

namespace weir::jit {
namespace {

/// A lane is one invocation for one primitive. It emits into its own column of the records and of the primitives.
/// The last row of each is a spare, which takes the stores of lanes with nothing to emit.
class GeometryStage : public PrimitiveStage {
 public:
  GeometryStage(const ShaderTraits& traits, RecordParts parts) : traits_(traits), parts_(parts) {}

  void begin(Translator& translator) override {
    translator_ = &translator;
    cells_ = &translator.newWords(kCellCount);
    for (uint32_t index = 0; index < kCellCount; ++index) setCell(index, 0);
  }

  void end(Translator& translator) override {
    translator.acrossLanes("end", {cell(kPrimitiveCount)}, [](const Lanes& lanes) {
      store(callData() + offsetof(PrimitiveCall, primitiveCounts), select(lanes.active(), lanes[0], 0));
    });
  }

  Value systemValue(spv::BuiltIn builtIn, uint32_t index) override {
    if (builtIn != spv::BuiltInInvocationId) return PrimitiveStage::systemValue(builtIn, index);
    return loadInvariant(varying(Scalar::I32), callData() + offsetof(PrimitiveCall, invocations));
  }

  void emitVertex(Translator& translator, uint32_t stream) override {
    const Value count = cell(kVertexCount);
    withOutputs(translator, "emit_vertex", {count},
                [this, stream, &shader = translator.shader()](const Lanes& lanes, const Outputs& outputs) {
                  writeRecords(shader, outputs, rowOf(lanes, WEIR_LOAD_MEMBER(I64, callData(), PrimitiveCall, outputs)),
                               parts_, stream);
                });
    setCell(kVertexCount, unsignedMin(count + 1, traits_.outputVertices));

    const uint32_t strip = stripCells(stream);
    const Value position = cell(strip + kPosition);
    const Value previous = cell(strip + kPrevious);
    const Value completes = ~unsignedLess(position, traits_.outputVerticesEach - 1);
    const std::array vertices{cell(strip + kBeforePrevious), previous, count};
    addPrimitive(translator, inCaptureOrder(vertices, position), stream,
                 completes & unsignedLess(count, traits_.outputVertices));
    setCell(strip + kPosition, position + 1);
    setCell(strip + kBeforePrevious, previous);
    setCell(strip + kPrevious, count);
  }

  void endPrimitive(Translator& /*translator*/, uint32_t stream) override {
    for (uint32_t index = 0; index < kCellsInStrip; ++index) setCell(stripCells(stream) + index, 0);
  }

 private:
  enum LaneCell : uint8_t { kVertexCount, kPrimitiveCount, kFirstStrip };
  enum StripCell : uint8_t { kPosition, kPrevious, kBeforePrevious, kCellsInStrip };
  static constexpr uint32_t kCellCount = kFirstStrip + kCellsInStrip * kMaxStreams;

  uint32_t stripCells(uint32_t stream) const {
    if (stream >= kMaxStreams) compileError("its stream is out of range");
    return kFirstStrip + stream * kCellsInStrip;
  }

  Value cell(uint32_t index) const { return translator_->read(*cells_, Scalar::I32, {index}); }
  void setCell(uint32_t index, Value value) const { translator_->write(*cells_, value, {index}); }

  /// The intrinsic's first operand is the row's number.
  RecordRow rowOf(const Lanes& lanes, Value rows) const {
    return {rows, lanes[0], lanes.active(), traits_.outputVertices};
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
    const Value count = cell(kPrimitiveCount);
    const Components operands{count, isWhole, vertices[0], vertices[1], vertices[2]};
    translator.acrossLanes("emit_primitive", operands, [this, stream](const Lanes& lanes) {
      // Where the shader emits whole primitives, this is known by now.
      if (lanes[1].constantBits() == 0) return;
      const Value first = laneIndices() + WEIR_LOAD_MEMBER(I32, callData(), PrimitiveCall, firstRecord);
      const auto numberOf = [&](size_t corner) { return first + lanes[2 + corner] * kLanes; };
      storeRecords(rowOf(lanes, WEIR_LOAD_MEMBER(I64, callData(), PrimitiveCall, primitives)),
                   {numberOf(0), numberOf(1), numberOf(2), stream});
    });
    setCell(kPrimitiveCount, count + convertUnsigned(isWhole, Scalar::I32));
  }

  const ShaderTraits& traits_;
  RecordParts parts_;
  Translator* translator_ = nullptr;
  ir::Variable* cells_ = nullptr;
};

}  // namespace

Recipe geometryRecipe(const Shader& shader, RecordParts parts) {
  return shaderRecipe("geometry", shader, shader.hash().with(parts), [parts](const Shader& owner) {
    store(callData() + offsetof(PrimitiveCall, primitiveCounts), zero(varying(Scalar::I32)));
    GeometryStage stage(owner.traits(), parts);
    runShader(owner, stage, PrimitiveStage::lanes());
  });
}

}  // namespace weir::jit
