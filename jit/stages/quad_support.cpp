#include "jit/stages/quad_support.hpp"

namespace weir::jit {

void forEachPacket(FunctionRef<void(Value, Value)> body) {
  const Value call = argument(0);
  const Value quads = WEIR_LOAD_MEMBER(I64, call, QuadCall, quads);
  const Value outputs = WEIR_LOAD_MEMBER(I64, call, QuadCall, outputs);
  const Value stride = WEIR_LOAD_MEMBER(I32, call, QuadCall, outputStride);
  forRange(WEIR_LOAD_MEMBER(I32, call, QuadCall, count), kQuadsInPacket, [&](Value first) {
    body(offsetAddress(quads, first * uint32_t{sizeof(Quad)}),
         offsetAddress(outputs, unsignedDivide(first, kQuadsInPacket) * stride));
  });
}

Value pixelInQuad() { return laneIndices() & 3; }

Value sampleOffsetAlong(uint32_t axis, uint32_t samples, Value sample) {
  if (samples == 1) return 0.0F;
  // All positions fit in one word, at four bits each.
  uint32_t packed = 0;
  uint32_t shift = 0;
  for (const SamplePosition& position : samplePositions(samples)) {
    packed |= static_cast<uint32_t>(axis == 0 ? position.x : position.y) << shift;
    shift += 4;
  }
  return convert((unsignedShiftRight(packed, (sample & (samples - 1)) * 4) & 15) - 8, Scalar::F32) * (1.0F / 16);
}

QuadMemory::QuadMemory(Value attachmentLayer, Value quad, Type texel, uint32_t pixelsInRow)
    : QuadMemory(attachmentLayer,
                 {jit::load(Scalar::I16, quad + offsetof(Quad, x)), jit::load(Scalar::I16, quad + offsetof(Quad, y))},
                 texel, pixelsInRow) {}

QuadMemory::QuadMemory(Value attachmentLayer, const std::array<Value, 2>& corner, Type texel, uint32_t pixelsInRow)
    : rowType_(texel.scalar, pixelsInRow * texel.lanes),
      samplePitch_(WEIR_LOAD_MEMBER(I64, attachmentLayer, AttachmentLayer, samplePitch)) {
  const Value rowPitch = WEIR_LOAD_MEMBER(I64, attachmentLayer, AttachmentLayer, rowPitch);
  rows_[0] = WEIR_LOAD_MEMBER(I64, attachmentLayer, AttachmentLayer, data) +
             convertUnsigned(corner[1], Scalar::I64) * rowPitch +
             convertUnsigned(corner[0], Scalar::I64) * (bitWidth(texel.scalar) / 8 * texel.lanes);
  rows_[1] = rows_[0] + rowPitch;
}

QuadMemory QuadMemory::atSample(Value sample) const {
  QuadMemory moved = *this;
  for (Value& row : moved.rows_) row = row + convertUnsigned(sample, Scalar::I64) * samplePitch_;
  return moved;
}

QuadMemory QuadMemory::nextAlongRows() const {
  QuadMemory moved = *this;
  for (Value& row : moved.rows_) row = row + bitWidth(rowType_.scalar) / 8 * rowType_.lanes;
  return moved;
}

Value QuadMemory::load() const {
  return concatenate(std::array{jit::load(rowType_, rows_[0]), jit::load(rowType_, rows_[1])});
}

void QuadMemory::store(Value texels) const {
  jit::store(rows_[0], slice(texels, 0, rowType_.lanes));
  jit::store(rows_[1], slice(texels, rowType_.lanes, rowType_.lanes));
}

}  // namespace weir::jit
