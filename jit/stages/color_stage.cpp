#include <algorithm>
#include <optional>
#include <vector>

#include "base/bits.hpp"
#include "base/fast_paths.hpp"
#include "image/format.hpp"
#include "jit/stages/integer_blend.hpp"
#include "jit/stages/quad_support.hpp"
#include "jit/stages/recipes.hpp"

// Blends four quads at a time into one colour attachment.
namespace weir::jit {
namespace {

Value rotateQuads(Value value, uint32_t distance) {
  return shuffle(value, lanePattern([=](uint32_t index) { return (index + 4 * distance) % kLanes; }));
}

/// Whether two of the packet's quads cover the same sample.
Value overlaps(Value quadWords) {
  const Value positions = spreadInQuads(quadWords, kPositionWord);
  const Value coverage = spreadInQuads(quadWords, kCoverageWord);
  Value clashes = boolean(false);
  for (uint32_t distance = 1; distance <= kQuadsInPacket / 2; ++distance) {
    clashes = clashes |
              ((positions == rotateQuads(positions, distance)) & ((coverage & rotateQuads(coverage, distance)) != 0));
  }
  return any(clashes);
}

/// Whether the packet's quads lie side by side, as they do in a large primitive.
Value isRow(Value quads) {
  const auto position = [quads](uint32_t quad) {
    return load(Scalar::I32, quads + (quad * sizeof(Quad) + offsetof(Quad, x)));
  };
  Value differences = 0;
  for (uint32_t quad = 1; quad < kQuadsInPacket; ++quad)
    differences = differences | ((position(quad) - 2 * quad) ^ position(0));
  return differences == 0;
}

/// The lanes whose pixels cover a sample.
Value coveredAt(Value coverage, Value sample) {
  const Value pixelBit = 1 << pixelInQuad();
  return (unsignedShiftRight(coverage, sample * 4) & pixelBit) == pixelBit;
}

/// A lane's place where pairs of quads are stored as two rows of four pixels. It is also the lane at a place.
uint32_t placeInPairs(uint32_t lane) { return (lane & 9) | (lane & 2) << 1 | (lane & 4) >> 1; }
uint32_t samePlace(uint32_t lane) { return lane; }

class PacketWriter {
 public:
  PacketWriter(const ColorKey& key, Value quads, Value outputs)
      : key_(key),
        format_(image::formatInfo(key.format)),
        element_(integerOfWidth(8 * std::min<uint32_t>(format_.bytes, 4))),
        words_(std::max(format_.bytes / 4, 1)),
        quads_(quads) {
    const Value parameters = argument(1);
    inputs_.source = readOutput(offsetAddress(outputs, WEIR_LOAD_MEMBER(I32, parameters, ColorParameters, source)));
    inputs_.secondSource =
        readOutput(offsetAddress(outputs, WEIR_LOAD_MEMBER(I32, parameters, ColorParameters, secondSource)));
    for (uint32_t channel = 0; channel < 4; ++channel) {
      inputs_.constant[channel] =
          clamped(loadInvariant(Scalar::F32, parameters + (offsetof(ColorParameters, constants) + 4 * channel)));
    }
    if (IntegerBlend::suits(key.format, key.blend) && isEnabled(FastPath::IntegerBlend))
      integerBlend_.emplace(key.format, key.blend, inputs_);
  }

  void write() {
    const Value quadWords = load(varying(Scalar::I32), quads_);
    if (!isEnabled(FastPath::ColorRows)) return writeQuads(quadWords);
    ifThenElse(isRow(quads_), [&] { writeRow(quadWords); }, [&] { writeQuads(quadWords); });
  }

 private:
  Value clamped(Value value) const {
    if (format_.numeric == image::Numeric::Snorm) return clamp(value, -1, 1);
    return format_.numeric == image::Numeric::Unorm || format_.numeric == image::Numeric::Srgb ? clamp(value, 0, 1)
                                                                                               : value;
  }

  Color readOutput(Value address) const {
    Color color;
    for (uint32_t channel = 0; channel < 4; ++channel) {
      color[channel] = load(varying(format_.isInteger() ? Scalar::I32 : Scalar::F32), address + channel * 4 * kLanes);
      if (key_.blend.blendEnable != VK_FALSE) color[channel] = clamped(color[channel]);
    }
    if (key_.alphaToOne != 0 && !format_.isInteger()) color[3] = broadcast(1.0F);
    return color;
  }

  bool readsDestination() const { return key_.blend.blendEnable != VK_FALSE || key_.logicOp != VK_LOGIC_OP_COPY; }

  void forEachSample(FunctionRef<void(Value)> body) const {
    return key_.samples == 1 ? body(0) : forRange(uint32_t{key_.samples}, 1, body);
  }

  /// In pairs of quads, which take fewer shuffles than whole rows.
  void writeRow(Value quadWords) {
    const TexelWords plain = readsDestination() ? TexelWords{} : encodeTexel(key_.format, inputs_.source);
    const QuadMemory pair(argument(2), quads_, {element_, words_}, 4);
    forEachSample([&](Value sample) {
      const std::array memory{pair.atSample(sample), pair.atSample(sample).nextAlongRows()};
      const TexelWords stored = separate(concatenate(std::array{memory[0].load(), memory[1].load()}), placeInPairs);
      const TexelWords masks = writableBits(coveredAt(spreadInQuads(quadWords, kCoverageWord), sample));
      TexelWords texels = readsDestination() ? combinedWith(stored) : plain;
      for (uint32_t word = 0; word < words_; ++word)
        texels[word] = stored[word] ^ ((stored[word] ^ texels[word]) & masks[word]);
      for (uint32_t half = 0; half < memory.size(); ++half)
        memory[half].store(interleave(texels, half * kLanes / 2, kLanes / 2, placeInPairs));
    });
  }

  void writeQuads(Value quadWords) {
    const Value coverage = spreadInQuads(quadWords, kCoverageWord);
    if (!readsDestination()) {
      const TexelWords texels = encodeTexel(key_.format, inputs_.source);
      return forEachSample([&](Value sample) { merge(texels, coverage, sample); });
    }
    if (integerBlend_) return forEachSample([&](Value sample) { blendEachQuad(*integerBlend_, coverage, sample); });
    // Quads that lie on top of each other must see each other's results, so they take turns.
    const Value passes = select(overlaps(quadWords), kQuadsInPacket, 1);
    forRange(passes, 1, [&](Value pass) {
      const Value inPass = select(((laneIndices() >> 2) & (passes - 1)) == pass, coverage, 0);
      forEachSample([&](Value sample) { merge(combinedWith(separate(loadQuads(sample), samePlace)), inPass, sample); });
    });
  }

  /// In integers it is cheaper to blend the quads in turn than to find out whether they overlap.
  void blendEachQuad(const IntegerBlend& blending, Value coverage, Value sample) const {
    const Value masks = writableBits(coveredAt(coverage, sample))[0];
    for (uint32_t quad = 0; quad < kQuadsInPacket; ++quad) {
      const QuadMemory memory = quadAt(quad, sample);
      const Value stored = memory.load();
      memory.store(stored ^ ((stored ^ blending.over(stored, 4 * quad)) & slice(masks, 4 * quad, 4)));
    }
  }

  /// From texels as they are in memory to a vector for each word.
  TexelWords separate(Value stored, uint32_t (*placeOf)(uint32_t lane)) const {
    TexelWords texels;
    for (uint32_t word = 0; word < words_; ++word) {
      const auto lanes = lanePattern([&](uint32_t index) { return placeOf(index) * words_ + word; });
      texels[word] = convertUnsigned(shuffle(stored, lanes), Scalar::I32);
    }
    return texels;
  }

  TexelWords combinedWith(const TexelWords& stored) {
    if (integerBlend_) return {integerBlend_->over(stored[0])};
    if (key_.blend.blendEnable != VK_FALSE) {
      inputs_.destination = decodeTexel(key_.format, stored);
      for (Value& channel : inputs_.destination) channel = broadcast(channel);
      return encodeTexel(key_.format, blend(key_.blend, inputs_));
    }
    TexelWords texels = encodeTexel(key_.format, inputs_.source);
    for (uint32_t word = 0; word < words_; ++word)
      texels[word] = applyLogicOp(key_.logicOp, texels[word], stored[word]);
    return texels;
  }

  /// The other way, for `count` texels from the place `first` on.
  Value interleave(const TexelWords& texels, uint32_t first, uint32_t count, uint32_t (*laneAt)(uint32_t place)) const {
    std::vector<Value> words(words_);
    for (uint32_t word = 0; word < words_; ++word) words[word] = convert(broadcast(texels[word]), element_);
    std::vector<int> lanes(size_t{count} * words_);
    for (uint32_t index = 0; index < lanes.size(); ++index)
      lanes[index] = static_cast<int>(index % words_ * kLanes + laneAt(first + index / words_));
    return shuffle(concatenate(words), lanes);
  }

  TexelWords writableBits(Value covered) const {
    const std::array<uint32_t, 4> writable = componentBits(key_.format, key_.blend.colorWriteMask);
    TexelWords masks;
    for (uint32_t word = 0; word < words_; ++word) masks[word] = select(covered, writable[word], 0U);
    return masks;
  }

  QuadMemory quadAt(Value quad, Value sample) const {
    return QuadMemory(argument(2), offsetAddress(quads_, quad * uint32_t{sizeof(Quad)}), {element_, words_})
        .atSample(sample);
  }

  Value loadQuads(Value sample) const {
    std::array<Value, kQuadsInPacket> stored;
    for (uint32_t quad = 0; quad < kQuadsInPacket; ++quad) stored[quad] = quadAt(quad, sample).load();
    return concatenate(stored);
  }

  /// Reads each quad again just before writing it, since two in a packet may share their pixels between them.
  void merge(const TexelWords& texels, Value coverage, Value sample) const {
    const TexelWords masks = writableBits(coveredAt(coverage, sample));
    const auto mergeQuad = [&](Value quad, Value fresh, Value mask) {
      const QuadMemory memory = quadAt(quad, sample);
      const Value stored = memory.load();
      memory.store(stored ^ ((stored ^ fresh) & mask));
    };
    for (uint32_t quad = 0; quad < kQuadsInPacket; ++quad)
      mergeQuad(quad, interleave(texels, 4 * quad, 4, samePlace), interleave(masks, 4 * quad, 4, samePlace));
  }

  const ColorKey& key_;
  const image::FormatInfo& format_;
  Scalar element_;
  uint32_t words_;
  Value quads_;
  BlendInputs inputs_;
  std::optional<IntegerBlend> integerBlend_;
};

}  // namespace

Recipe colorRecipe(const ColorKey& key) {
  return {"color", Hash().with(key),
          [key] { forEachPacket([&](Value quads, Value outputs) { PacketWriter(key, quads, outputs).write(); }); }};
}

}  // namespace weir::jit
