#include "jit/stages/depth_test.hpp"
#include "jit/stages/quad_support.hpp"
#include "jit/stages/recipes.hpp"

// Depth bounds, stencil and depth tests. One quad at a time, since the next may lie on top of it, unless a primitive
// has a packet's worth side by side.
namespace weir::jit {
namespace {

constexpr uint32_t kPixelsInQuad = 4;

Value stencilResult(VkStencilOp op, Value stored, Value reference) {
  switch (op) {
    case VK_STENCIL_OP_ZERO: return zero(stored.type());
    case VK_STENCIL_OP_REPLACE: return broadcast(reference, stored.type().lanes);
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP: return min(stored + 1, 255);
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP: return max(stored - 1, 0);
    case VK_STENCIL_OP_INVERT: return ~stored;
    case VK_STENCIL_OP_INCREMENT_AND_WRAP: return stored + 1;
    case VK_STENCIL_OP_DECREMENT_AND_WRAP: return stored - 1;
    default: return stored;
  }
}

/// Tests quads of one primitive that lie side by side. The lanes are their upper row of pixels, and then their lower.
class QuadTests {
 public:
  QuadTests(const DepthStencilKey& key, Value quad, uint32_t count, Value outputs)
      : key_(key),
        pixels_(count * kPixelsInQuad),
        quad_(quad),
        outputs_(outputs),
        primitive_(load(Scalar::I64, quad)),
        parameters_(argument(1)),
        depth_(argument(2), quad, depthElement(key), 2 * count),
        stencil_(argument(3), quad, Scalar::I8, 2 * count),
        position_(load(Scalar::I32, quad + offsetof(Quad, x))) {}

  /// Returns what is left of each quad's coverage.
  std::vector<Value> run() const {
    const uint32_t count = pixels_ / kPixelsInQuad;
    const uint32_t width = 2 * count;
    const auto coverageWordAt = [=](uint32_t place) { return place % width / 2 * kWordsInQuad + kCoverageWord; };
    const auto placeOfPixel = [=](uint32_t pixel) { return pixel / 4 * 2 + pixel % 2 + pixel / 2 % 2 * width; };
    const Value coverage = count == 1 ? load(Scalar::I32, quad_ + offsetof(Quad, coverage))
                                      : shuffle(load(varying(Scalar::I32), quad_), lanePattern(coverageWordAt));
    const Value pixelBit = 1 << ((placeAlong(0) & 1) + 2 * placeAlong(1));
    std::vector<Value> survivors(count, 0);
    for (uint32_t sample = 0; sample < key_.samples; ++sample) {
      const uint32_t shift = sample * kPixelsInQuad;
      const Value passed = testSample(sample, (coverage & (pixelBit << shift)) != 0);
      const Value bits = maskBits(count == 1 ? passed : shuffle(passed, lanePattern(placeOfPixel)));
      for (uint32_t index = 0; index < count; ++index)
        survivors[index] = survivors[index] | ((unsignedShiftRight(bits, index * kPixelsInQuad) & 15) << shift);
    }
    return survivors;
  }

 private:
  /// Each lane's distance from the first quad's corner, along x (0) or y (1).
  Value placeAlong(uint32_t axis) const {
    const uint32_t width = pixels_ / 2;
    return axis == 0 ? laneIndices(pixels_) & (width - 1) : laneIndices(pixels_) >> std::countr_zero(width);
  }

  /// Returns which of the covered pixels pass.
  Value testSample(Value sample, Value covered) const {
    if (key_.depthFormat == VK_FORMAT_UNDEFINED) return testStencil(sample, covered, broadcast(boolean(true), pixels_));

    const DepthTest depth(key_, depth_.atSample(sample), depthAt(sample));
    if (key_.testsBounds) {
      const Value stored = depth.storedDepth();
      const Value bounds = parameters_ + offsetof(DepthStencilParameters, bounds);
      covered =
          covered & (stored >= loadInvariant(Scalar::F32, bounds)) & (stored <= loadInvariant(Scalar::F32, bounds + 4));
    }
    const Value passed = testStencil(sample, covered, depth.passed());
    depth.write(passed);
    return passed;
  }

  Value flags() const { return WEIR_LOAD_MEMBER(I32, primitive_, Primitive, flags); }

  /// Equal to gl_FragCoord.z, since positions on the subpixel grid are exact in either order.
  Value interpolatedDepth(Value sample) const {
    const auto coefficient = [this](size_t member) {
      return loadInvariant(Scalar::F32, primitive_ + (member + Primitive::Depth * sizeof(float)));
    };
    const auto fromAnchor = [&](uint32_t axis) {
      const Value corner =
          (unsignedShiftRight(broadcast(position_, pixels_), 16 * axis) & 0xffff) + (placeAlong(axis) & ~1);
      const Value inQuad =
          convert(placeAlong(axis) & 1, Scalar::F32) + (sampleOffsetAlong(axis, key_.samples, sample) + 0.5F);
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
        key_.depthFromShader ? load({Scalar::F32, pixels_}, outputs_ + kDepthOutput) : interpolatedDepth(sample);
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
    const Value reference = (key_.stencilFromShader ? load({Scalar::I32, pixels_}, outputs_ + kStencilOutput)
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
  uint32_t pixels_;
  Value quad_;
  Value outputs_;
  Value primitive_;
  Value parameters_;
  QuadMemory depth_;
  QuadMemory stencil_;
  Value position_;
};

/// A primitive's quads are listed row by row, so the first and the last of a packet speak for those between.
Value startsRowOfQuads(Value quad) {
  const Value last = quad + (kQuadsInPacket - 1) * sizeof(Quad);
  const auto position = [](Value of) { return load(Scalar::I32, of + offsetof(Quad, x)); };
  return (load(Scalar::I64, last) == load(Scalar::I64, quad)) &
         (position(last) - position(quad) == 2 * (kQuadsInPacket - 1));
}

void emitDepthStencil(const DepthStencilKey& key) {
  const Value call = argument(0);
  const Value quads = WEIR_LOAD_MEMBER(I64, call, QuadCall, quads);
  const Value listed = load(Scalar::I32, call + offsetof(QuadCall, count));
  const auto quadAt = [quads](Value index) { return offsetAddress(quads, index * uint32_t{sizeof(Quad)}); };
  const Variable next(0);
  const Variable kept(0);
  const auto testQuads = [&](uint32_t count) {
    const Value index = next.get();
    const Value packet = unsignedDivide(index, kQuadsInPacket) * WEIR_LOAD_MEMBER(I32, call, QuadCall, outputStride);
    const Value inPacket = (index & (kQuadsInPacket - 1)) * (kPixelsInQuad * 4);
    const Value outputs = offsetAddress(WEIR_LOAD_MEMBER(I64, call, QuadCall, outputs), packet + inPacket);
    Value quad = quadAt(index);
    for (const Value survivors : QuadTests(key, quad, count, outputs).run()) {
      const Value destination = key.dropsEmptyQuads ? quadAt(kept.get()) : quad;
      if (key.dropsEmptyQuads) store(destination, load({Scalar::I32, kWordsInQuad}, quad));
      store(destination + offsetof(Quad, coverage), survivors);
      kept.set(kept.get() + convertUnsigned(survivors != 0, Scalar::I32));
      quad = quad + sizeof(Quad);
    }
    next.set(index + count);
  };
  doWhile([&] {
    if (key.takesRows) {
      const Value isRow = (next.get() + kQuadsInPacket <= listed) & startsRowOfQuads(quadAt(next.get()));
      ifThenElse(isRow, [&] { testQuads(kQuadsInPacket); }, [&] { testQuads(1); });
    } else {
      testQuads(1);
    }
    return next.get() < listed;
  });
  if (key.dropsEmptyQuads) store(call + offsetof(QuadCall, count), kept.get());
}

}  // namespace

Recipe depthStencilRecipe(const DepthStencilKey& key) {
  return {"depth-stencil", Hash().with(key), [key] { emitDepthStencil(key); }};
}

}  // namespace weir::jit
