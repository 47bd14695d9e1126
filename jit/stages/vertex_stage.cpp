#include <map>

#include "base/bits.hpp"
#include "image/format.hpp"
#include "jit/stages/stage_support.hpp"
#include "jit/texel/texel_codec.hpp"
#include "jit/translate/guards.hpp"

// Vertex fetch, the vertex shader, and the stores of its records, in one loop.
namespace weir::jit {
namespace {

/// Leaves out what the shader does not read, so that it does not split the cache.
VertexInputState inputsInUse(const Shader& shader, const VertexInputState& input) {
  VertexInputState used;
  for (const auto& [id, variable] : shader.interface().inputs) {
    for (const InterfaceComponent& component : variable.components) {
      const uint32_t location = component.slot - slot::kFirstLocation;
      if (location >= kMaxVertexAttributes || input.attributes[location].format == VK_FORMAT_UNDEFINED) continue;
      used.attributes[location] = input.attributes[location];
      used.perInstanceBindings |= input.perInstanceBindings & 1U << input.attributes[location].binding;
    }
  }
  return used;
}

uint32_t endOf(const VertexAttribute& attribute) {
  return attribute.offset + image::formatInfo(attribute.format).bytes;
}

class VertexStage : public StageIo {
 public:
  VertexStage(const VertexInputState& input, RecordParts parts, Value first)
      : input_(input), parts_(parts), first_(first) {}

  void begin(Translator& translator) override {
    // Without robustBufferAccess2, a binding's attributes may all go by the one that reaches furthest.
    const bool checksEach = translator.shader().robustness() == Robustness::Precise;
    std::map<uint32_t, uint32_t> reach;
    for (const VertexAttribute& attribute : input_.attributes) {
      if (attribute.format != VK_FORMAT_UNDEFINED)
        reach[attribute.binding] = std::max(reach[attribute.binding], endOf(attribute));
    }
    for (const auto& [binding, bindingReach] : reach) {
      LaneAddresses addresses;
      for (uint32_t location = 0; location < kMaxVertexAttributes; ++location) {
        const VertexAttribute& attribute = input_.attributes[location];
        if (attribute.format == VK_FORMAT_UNDEFINED || attribute.binding != binding) continue;
        if (checksEach || !addresses.base.exists())
          addresses = elementAddresses(translator, binding, checksEach ? endOf(attribute) : bindingReach);
        fetch(location, addresses);
      }
    }
  }

  void end(Translator& translator) override {
    const uint32_t stride = parts_.stride(translator.shader());
    const Value records = offsetAddress(WEIR_LOAD_MEMBER(I64, callData(), VertexCall, records), first_ * stride);
    writeRecords(translator, stridedAddresses(records, stride), parts_);
  }

  Value systemValue(spv::BuiltIn builtIn, uint32_t /*index*/) override {
    switch (builtIn) {
      case spv::BuiltInVertexIndex: return vertexIndices();
      case spv::BuiltInInstanceIndex: return baseInstance() + instances();
      case spv::BuiltInBaseVertex: return WEIR_LOAD_MEMBER(I32, callData(), VertexCall, baseVertex);
      case spv::BuiltInBaseInstance: return baseInstance();
      case spv::BuiltInDrawIndex: return WEIR_LOAD_MEMBER(I32, callData(), VertexCall, drawIndex);
      case spv::BuiltInViewIndex: return WEIR_LOAD_MEMBER(I32, callData(), VertexCall, viewIndex);
      default: return {};
    }
  }

  Components readInputs(InterfaceRange components, Value /*vertex*/) override {
    return readBySlot(components, [this](const InterfaceComponent& component) {
      const auto found = attributes_.find(component.slot - slot::kFirstLocation);
      return found != attributes_.end() ? found->second : Words{0, 0, 0, 0};
    });
  }

 private:
  void fetch(uint32_t location, const LaneAddresses& addresses) {
    const VertexAttribute& attribute = input_.attributes[location];
    const image::FormatInfo& format = image::formatInfo(attribute.format);
    // 64-bit components are taken as they are, and may fill a second location.
    const bool isWide = format.channels[0].bits == 64;
    const uint32_t words = divideRoundingUp<uint32_t>(format.bytes, 4);
    for (uint32_t first = 0; first < words; first += 4) {
      const uint32_t count = std::min(words - first, 4U);
      Words loaded = loadTransposed(addresses, attribute.offset + 4 * first, count);
      std::fill(loaded.begin() + count, loaded.end(), 0);
      attributes_[location + first / 4] = isWide ? loaded : decodeTexel(attribute.format, loaded);
    }
  }

  Value laneWords(Value array) const { return loadInvariant(varying(Scalar::I32), offsetAddress(array, first_ * 4)); }
  Value vertexIndices() const { return laneWords(WEIR_LOAD_MEMBER(I64, callData(), VertexCall, vertexIndices)); }
  Value instances() const { return laneWords(WEIR_LOAD_MEMBER(I64, callData(), VertexCall, instances)); }
  static Value baseInstance() { return WEIR_LOAD_MEMBER(I32, callData(), VertexCall, baseInstance); }

  Value instanceElements(Value buffer) const {
    const Value divisor = WEIR_LOAD_MEMBER(I32, buffer, VertexBuffer, divisor);
    const Variable steps(instances());
    ifRarely(divisor != 1, [&] {
      const Value quotient =
          convertUnsigned(instances(), Scalar::F64) / convertUnsigned(unsignedMax(divisor, 1), Scalar::F64);
      steps.set(select(divisor == 0, 0, convertUnsigned(quotient, Scalar::I32)));
    });
    return baseInstance() + steps.get();
  }

  /// Where each lane's element starts, or zeros if its first `reach` bytes are not all in the buffer.
  LaneAddresses elementAddresses(Translator& translator, uint32_t binding, uint32_t reach) const {
    const Value buffer = callData() + (offsetof(VertexCall, buffers) + binding * sizeof(VertexBuffer));
    const Value elements =
        (input_.perInstanceBindings >> binding & 1) != 0 ? instanceElements(buffer) : vertexIndices();
    const Value stride = convertUnsigned(WEIR_LOAD_MEMBER(I32, buffer, VertexBuffer, stride), Scalar::I64);
    const Value offsets = convertUnsigned(elements, Scalar::I64) * stride;
    const Value fits = offsets <= WEIR_LOAD_MEMBER(I64, buffer, VertexBuffer, size) - reach;
    reportBadAccess(translator, ~fits, BadAccess::Vertex, binding, offsets);
    const Value zeros = WEIR_LOAD_MEMBER(I64, callData(), VertexCall, zeros);
    const LaneAddresses addresses =
        laneAddresses(uint64_t{0}, select(fits, WEIR_LOAD_MEMBER(I64, buffer, VertexBuffer, data) + offsets, zeros));
    // Indices mostly rise, and the CPU's own prefetcher stops at each page.
    constexpr uint32_t kPrefetchBytes = 2048;
    for (uint32_t index = 0; index < kLanes && currentTier() == Tier::Optimized; index += 2)
      prefetch(addresses.each[index] + kPrefetchBytes);
    return addresses;
  }

  const VertexInputState& input_;
  RecordParts parts_;
  Value first_;
  std::map<uint32_t, Color> attributes_;
};

}  // namespace

Recipe vertexRecipe(const Shader& shader, const VertexInputState& input, RecordParts parts) {
  const VertexInputState used = inputsInUse(shader, input);
  return shaderRecipe("vertex", shader, shader.hash().with(used).with(parts),
                      [used, parts](const Shader& owner, Assumptions& assumptions) {
                        const Value count = WEIR_LOAD_MEMBER(I32, callData(), VertexCall, count);
                        forRange(count, kLanes, [&](Value first) {
                          VertexStage stage(used, parts, first);
                          runShader(owner, stage, assumptions, laneIndices() < count - first);
                        });
                      });
}

}  // namespace weir::jit
