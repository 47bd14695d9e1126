#include "image/format.hpp"
#include "jit/stages/quad_support.hpp"
#include "jit/stages/recipes.hpp"
#include "jit/texel/texel_codec.hpp"

// Depth bounds, stencil and depth tests. One quad at a time, since the next may lie on top of it.
namespace weir::jit {
namespace {

constexpr uint32_t kPixels = 4;

Value passes(VkCompareOp op, Value incoming, Value stored) {
  switch (op) {
    case VK_COMPARE_OP_NEVER: return broadcast(boolean(false), kPixels);
    case VK_COMPARE_OP_LESS: return incoming < stored;
    case VK_COMPARE_OP_EQUAL: return incoming == stored;
    case VK_COMPARE_OP_LESS_OR_EQUAL: return incoming <= stored;
    case VK_COMPARE_OP_GREATER: return incoming > stored;
    case VK_COMPARE_OP_NOT_EQUAL: return incoming != stored;
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return incoming >= stored;
    default: return broadcast(boolean(true), kPixels);
  }
}

Value stencilResult(VkStencilOp op, Value stored, Value reference) {
  switch (op) {
    case VK_STENCIL_OP_ZERO: return zero(stored.type());
    case VK_STENCIL_OP_REPLACE: return broadcast(reference, kPixels);
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP: return min(stored + 1, 255);
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP: return max(stored - 1, 0);
    case VK_STENCIL_OP_INVERT: return ~stored;
    case VK_STENCIL_OP_INCREMENT_AND_WRAP: return stored + 1;
    case VK_STENCIL_OP_DECREMENT_AND_WRAP: return stored - 1;
    default: return stored;
  }
}

Scalar depthElement(const DepthStencilKey& key) {
  return key.depthFormat == VK_FORMAT_D16_UNORM ? Scalar::I16 : Scalar::I32;
}

class QuadTests {
 public:
  QuadTests(const DepthStencilKey& key, Value quad, Value outputs)
      : key_(key),
        outputs_(outputs),
        primitive_(load(Scalar::I64, quad)),
        parameters_(argument(1)),
        depth_(argument(2), quad, depthElement(key)),
        stencil_(argument(3), quad, Scalar::I8),
        position_(load(Scalar::I32, quad + offsetof(Quad, x))) {}

  /// Returns which of the covered pixels pass.
  Value testSample(Value sample, Value covered) const {
    if (key_.depthFormat == VK_FORMAT_UNDEFINED) return testStencil(sample, covered, broadcast(boolean(true), kPixels));

    const image::FormatInfo& format = image::formatInfo(key_.depthFormat);

    const QuadMemory memory = depth_.atSample(sample);
    const Value stored = convertUnsigned(memory.load(), Scalar::I32);
    if (key_.testsBounds) {
      const Value depth = decodeTexel(key_.depthFormat, {stored})[0];
      const Value bounds = parameters_ + offsetof(DepthStencilParameters, bounds);
      covered =
          covered & (depth >= loadInvariant(Scalar::F32, bounds)) & (depth <= loadInvariant(Scalar::F32, bounds + 4));
    }
    const Value incoming = encodeTexel(key_.depthFormat, {depthAt(sample)})[0];
    const auto comparable = [&](Value word) {
      return format.numeric == image::Numeric::Sfloat ? bitcast(word, Scalar::F32)
                                                      : word & ((1U << format.channels[0].bits) - 1);
    };
    const Value passed =
        testStencil(sample, covered, passes(key_.depthCompare, comparable(incoming), comparable(stored)));
    if (key_.writesDepth) memory.store(convert(select(passed, incoming, stored), depthElement(key_)));
    return passed;
  }

 private:
  Value flags() const { return WEIR_LOAD_MEMBER(I32, primitive_, Primitive, flags); }

  /// Equal to gl_FragCoord.z, since positions on the subpixel grid are exact in either order.
  Value interpolatedDepth(Value sample) const {
    const auto coefficient = [this](size_t member) {
      return loadInvariant(Scalar::F32, primitive_ + (member + Primitive::Depth * sizeof(float)));
    };
    const auto fromAnchor = [&](uint32_t axis) {
      const Value corner = unsignedShiftRight(broadcast(position_, kPixels), 16 * axis) & 0xffff;
      const Value inQuad = convert((pixelInQuad(kPixels) >> axis) & 1, Scalar::F32) +
                           (sampleOffsetAlong(axis, key_.samples, sample) + 0.5F);
      const Value anchor =
          loadInvariant(Scalar::F32, primitive_ + (offsetof(Primitive, anchorX) + axis * sizeof(float)));
      return convert(corner, Scalar::F32) - anchor + inQuad;
    };
    const Value alongX =
        mulAdd(fromAnchor(0), coefficient(offsetof(Primitive, perX)), coefficient(offsetof(Primitive, atAnchor)));
    return mulAdd(fromAnchor(1), coefficient(offsetof(Primitive, perY)), alongX);
  }

  Value depthAt(Value sample) const {
    const Value depth =
        key_.depthFromShader ? load({Scalar::F32, kPixels}, outputs_ + kDepthOutput) : interpolatedDepth(sample);
    if (!key_.clampsToViewport) return clamp(depth, 0, 1);
    const Value range = offsetAddress(parameters_ + offsetof(DepthStencilParameters, depthRanges),
                                      (flags() >> Primitive::kViewportShift) * 8);
    return clamp(depth, loadInvariant(Scalar::F32, range), loadInvariant(Scalar::F32, range + 4));
  }

  Value testStencil(Value sample, Value covered, Value depthPassed) const {
    if (!key_.testsStencil) return covered & depthPassed;
    using Face = DepthStencilParameters::Face;
    const Value faceIndex = flags() & Primitive::kBackFacing;
    const Value face =
        offsetAddress(parameters_ + offsetof(DepthStencilParameters, faces), faceIndex * uint32_t{sizeof(Face)});
    const Value reference = (key_.stencilFromShader ? load({Scalar::I32, kPixels}, outputs_ + kStencilOutput)
                                                    : WEIR_LOAD_MEMBER(I32, face, Face, reference)) &
                            0xff;
    const Value compareMask = WEIR_LOAD_MEMBER(I32, face, Face, compareMask);
    const QuadMemory memory = stencil_.atSample(sample);
    const Value stored = convertUnsigned(memory.load(), Scalar::I32);

    std::array<Value, 2> passed;
    std::array<Value, 2> updated;
    for (size_t index = 0; index < 2; ++index) {
      const StencilOps& ops = key_.stencil[index];
      const auto result = [&](VkStencilOp op) { return stencilResult(op, stored, reference); };
      passed[index] = passes(ops.compare, reference & compareMask, stored & compareMask);
      updated[index] =
          select(passed[index], select(depthPassed, result(ops.pass), result(ops.depthFail)), result(ops.fail));
    }
    const Value changed =
        (select(faceIndex == 0, updated[0], updated[1]) ^ stored) & WEIR_LOAD_MEMBER(I32, face, Face, writeMask);
    memory.store(convert(select(covered, stored ^ changed, stored), Scalar::I8));
    return covered & depthPassed & select(faceIndex == 0, passed[0], passed[1]);
  }

  const DepthStencilKey& key_;

  Value outputs_;
  Value primitive_;
  Value parameters_;
  QuadMemory depth_;
  QuadMemory stencil_;
  Value position_;
};

void emitDepthStencil(const DepthStencilKey& key) {
  const Value call = argument(0);
  const Value quads = WEIR_LOAD_MEMBER(I64, call, QuadCall, quads);
  const auto quadAt = [quads](Value index) { return offsetAddress(quads, index * uint32_t{sizeof(Quad)}); };
  const Variable kept(0);
  forRange(load(Scalar::I32, call + offsetof(QuadCall, count)), 1, [&](Value index) {
    const Value quad = quadAt(index);
    const Value packet = unsignedDivide(index, kQuadsInPacket) * WEIR_LOAD_MEMBER(I32, call, QuadCall, outputStride);
    const Value inPacket = (index & (kQuadsInPacket - 1)) * (kPixels * 4);
    const QuadTests tests(key, quad, offsetAddress(WEIR_LOAD_MEMBER(I64, call, QuadCall, outputs), packet + inPacket));
    const Value coverage = load(Scalar::I32, quad + offsetof(Quad, coverage));
    Value survivors = 0;
    for (uint32_t sample = 0; sample < key.samples; ++sample) {
      const Value covered = (coverage & (1 << (pixelInQuad(kPixels) + sample * kPixels))) != 0;
      survivors = survivors | (maskBits(tests.testSample(sample, covered)) << (sample * kPixels));
    }
    const Value destination = key.dropsEmptyQuads ? quadAt(kept.get()) : quad;
    if (key.dropsEmptyQuads) store(destination, load({Scalar::I32, sizeof(Quad) / 4}, quad));
    store(destination + offsetof(Quad, coverage), survivors);
    kept.set(kept.get() + convertUnsigned(survivors != 0, Scalar::I32));
  });
  if (key.dropsEmptyQuads) store(call + offsetof(QuadCall, count), kept.get());
}

}  // namespace

Recipe depthStencilRecipe(const DepthStencilKey& key) {
  return {"depth-stencil", Hash().with(key), [key] { emitDepthStencil(key); }};
}

}  // namespace weir::jit
