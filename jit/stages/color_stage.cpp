#include <vector>

#include "image/format.hpp"
#include "jit/stages/blending.hpp"
#include "jit/stages/quad_support.hpp"
#include "jit/stages/recipes.hpp"

// Blends four quads at a time into one colour attachment.
namespace weir::jit {
namespace {

constexpr int kPositionWord = offsetof(Quad, x) / 4;
constexpr int kCoverageWord = offsetof(Quad, coverage) / 4;

Value rotateQuads(Value value, uint32_t distance) {
  std::array<int, kLanes> lanes{};
  for (uint32_t index = 0; index < kLanes; ++index) lanes[index] = static_cast<int>((index + 4 * distance) % kLanes);
  return shuffle(value, lanes);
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
  }

  void write() {
    const Value quadWords = load(varying(Scalar::I32), quads_);
    const Value coverage = spreadInQuads(quadWords, kCoverageWord);
    if (key_.blend.blendEnable == VK_FALSE && key_.logicOp == VK_LOGIC_OP_COPY) {
      const TexelWords texels = encodeTexel(key_.format, inputs_.source);
      return forEachSample(key_.samples, [&](Value sample) { merge(memoryOf(sample), texels, coverage, sample); });
    }
    // Quads that lie on top of each other must see each other's results, so they take turns.
    const Value passes = select(overlaps(quadWords), kQuadsInPacket, 1);
    forRange(passes, 1, [&](Value pass) {
      const Value inPass = select(((laneIndices() >> 2) & (passes - 1)) == pass, coverage, 0);
      forEachSample(key_.samples, [&](Value sample) {
        const std::vector<QuadMemory> memory = memoryOf(sample);
        merge(memory, combinedWith(read(memory)), inPass, sample);
      });
    });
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

  std::vector<QuadMemory> memoryOf(Value sample) const {
    std::vector<QuadMemory> memory;
    for (uint32_t quad = 0; quad < kQuadsInPacket; ++quad)
      memory.emplace_back(argument(2), quads_ + quad * sizeof(Quad), sample, element_, words_);
    return memory;
  }

  TexelWords read(std::span<const QuadMemory> memory) const {
    std::array<Value, kQuadsInPacket> parts;
    std::ranges::transform(memory, parts.begin(), &QuadMemory::load);
    const Value interleaved = concatenate(parts);
    TexelWords texels;
    for (uint32_t word = 0; word < words_; ++word) {
      std::array<int, kLanes> lanes{};
      for (uint32_t index = 0; index < kLanes; ++index) lanes[index] = static_cast<int>(index * words_ + word);
      texels[word] = convertUnsigned(shuffle(interleaved, lanes), Scalar::I32);
    }
    return texels;
  }

  TexelWords combinedWith(const TexelWords& stored) {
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

  /// One quad's texels, in the order that they have in memory.
  Value interleave(const TexelWords& texels, uint32_t quad) const {
    std::vector<Value> words;
    for (uint32_t word = 0; word < words_; ++word) words.push_back(convert(broadcast(texels[word]), element_));
    std::vector<int> lanes(size_t{4} * words_);
    for (uint32_t index = 0; index < lanes.size(); ++index)
      lanes[index] = static_cast<int>(index % words_ * kLanes + quad * 4 + index / words_);
    return shuffle(concatenate(words), lanes);
  }

  /// Reads each quad again just before writing it, since two in a packet may share their pixels between them.
  void merge(std::span<const QuadMemory> memory, const TexelWords& texels, Value coverage, Value sample) const {
    const Value covered = (unsignedShiftRight(coverage, sample * 4) & (1 << pixelInQuad())) != 0;
    const std::array<uint32_t, 4> writable = componentBits(key_.format, key_.blend.colorWriteMask);
    TexelWords masks;
    for (uint32_t word = 0; word < words_; ++word) masks[word] = select(covered, writable[word], 0U);
    for (uint32_t quad = 0; quad < kQuadsInPacket; ++quad) {
      const Value stored = memory[quad].load();
      memory[quad].store(stored ^ ((stored ^ interleave(texels, quad)) & interleave(masks, quad)));
    }
  }

  const ColorKey& key_;
  const image::FormatInfo& format_;
  Scalar element_;
  uint32_t words_;
  Value quads_;
  BlendInputs inputs_;
};

}  // namespace

Recipe colorRecipe(const ColorKey& key) {
  return {"color", Hash().with(key),
          [key] { forEachPacket([&](Value quads, Value outputs) { PacketWriter(key, quads, outputs).write(); }); }};
}

}  // namespace weir::jit
