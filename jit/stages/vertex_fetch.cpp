#include "jit/stages/vertex_fetch.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "image/format.hpp"

namespace weir::jit {
namespace {

/// Indices mostly rise, and the CPU's own prefetcher stops at each page.
constexpr uint32_t kPrefetchBytes = 2048;

uint32_t endOf(const VertexAttribute& attribute) {
  return attribute.offset + image::formatInfo(attribute.format).bytes;
}

uint32_t wordsOf(const VertexAttribute& attribute) {
  return divideRoundingUp<uint32_t>(image::formatInfo(attribute.format).bytes, 4);
}

/// What the shader reads from one binding.
struct BindingUse {
  std::map<uint32_t, VertexAttribute> attributes;  ///< By location.
  uint32_t reach = 0;
};

void appendWords(Components& words, const VertexAttribute& attribute, const LaneAddresses& addresses) {
  for (uint32_t first = 0; first < wordsOf(attribute); first += 4) {
    const uint32_t count = std::min(wordsOf(attribute) - first, 4U);
    std::copy_n(loadTransposed(addresses, attribute.offset + 4 * first, count).begin(), count,
                std::back_inserter(words));
  }
}

/// For kLanes elements that follow each other from `start`.
Components fetchRun(Value start, uint32_t stride, const BindingUse& use) {
  constexpr uint32_t kCacheLine = 64;
  for (uint32_t offset = 0; offset < kLanes * stride; offset += std::max(stride, kCacheLine))
    prefetch(start + (kPrefetchBytes + offset));
  const Components all = movesWholeVectors(stride / 4) ? loadInterleaved(start, stride / 4) : Components();
  Components words;
  for (const auto& [location, attribute] : use.attributes) {
    if (all.empty() || attribute.offset % 4 != 0) {
      appendWords(words, attribute, stridedAddresses(start, stride));
    } else {
      std::copy_n(&all[attribute.offset / 4], wordsOf(attribute), std::back_inserter(words));
    }
  }
  return words;
}

class Fetcher {
 public:
  Fetcher(const VertexInputState& input, const VertexLanes& lanes, Robustness robustness, StrayFetches reportStrays)
      : input_(input), lanes_(lanes), robustness_(robustness), reportStrays_(reportStrays) {}

  Attributes run() && {
    std::map<uint32_t, BindingUse> bindings;
    for (uint32_t location = 0; location < kMaxVertexAttributes; ++location) {
      const VertexAttribute& attribute = input_.attributes[location];
      if (attribute.format == VK_FORMAT_UNDEFINED) continue;
      BindingUse& use = bindings[attribute.binding];
      use.attributes.emplace(location, attribute);
      use.reach = std::max(use.reach, endOf(attribute));
    }
    for (const auto& [binding, use] : bindings) decode(use, fetch(binding, use));
    return std::move(attributes_);
  }

 private:
  static Value bufferAt(uint32_t binding) {
    return callData() + (offsetof(VertexCall, buffers) + binding * sizeof(VertexBuffer));
  }
  bool isPerInstance(uint32_t binding) const { return (input_.perInstanceBindings >> binding & 1) != 0; }

  /// The words of all of a binding's attributes.
  Components fetch(uint32_t binding, const BindingUse& use) const {
    if (currentTier() == Tier::Quick || isPerInstance(binding)) return fetchEach(binding, use);

    // Vertices that are packed, and drawn in order, need neither an address nor a check for each lane.
    const Value buffer = bufferAt(binding);
    const uint32_t stride = alignUp(use.reach, 4);
    const Value start = convertUnsigned(lanes_.firstIndex(), Scalar::I64) * stride;
    const Value isRun = (WEIR_LOAD_MEMBER(I32, callData(), VertexCall, isSequential) != 0) &
                        (WEIR_LOAD_MEMBER(I32, buffer, VertexBuffer, stride) == stride) &
                        (start + kLanes * stride <= WEIR_LOAD_MEMBER(I64, buffer, VertexBuffer, size));
    return eitherOf(
        isRun, [&] { return fetchRun(WEIR_LOAD_MEMBER(I64, buffer, VertexBuffer, data) + start, stride, use); },
        [&] { return fetchEach(binding, use); });
  }

  Components fetchEach(uint32_t binding, const BindingUse& use) const {
    // Without robustBufferAccess2, a binding's attributes may all go by the one that reaches furthest.
    const bool checksEach = robustness_ == Robustness::Precise;
    Components words;
    LaneAddresses addresses;
    for (const auto& [location, attribute] : use.attributes) {
      if (checksEach || words.empty()) addresses = elementAddresses(binding, checksEach ? endOf(attribute) : use.reach);
      appendWords(words, attribute, addresses);
    }
    return words;
  }

  void decode(const BindingUse& use, const Components& words) {
    auto next = words.begin();
    for (const auto& [location, attribute] : use.attributes) {
      // 64-bit components are taken as they are, and may fill a second location.
      const bool isWide = image::formatInfo(attribute.format).channels[0].bits == 64;
      for (uint32_t first = 0; first < wordsOf(attribute); first += 4) {
        Words slot{0, 0, 0, 0};
        next = std::ranges::copy_n(next, std::min(wordsOf(attribute) - first, 4U), slot.begin()).in;
        attributes_[location + first / 4] = isWide ? slot : decodeTexel(attribute.format, slot);
      }
    }
  }

  Value instanceElements(Value buffer) const {
    const Value divisor = WEIR_LOAD_MEMBER(I32, buffer, VertexBuffer, divisor);
    const Variable steps(lanes_.instances());
    ifRarely(divisor != 1, [&] {
      const Value quotient =
          convertUnsigned(lanes_.instances(), Scalar::F64) / convertUnsigned(unsignedMax(divisor, 1), Scalar::F64);
      steps.set(select(divisor == 0, 0, convertUnsigned(quotient, Scalar::I32)));
    });
    return VertexLanes::baseInstance() + steps.get();
  }

  /// Where each lane's element starts, or zeros if its first `reach` bytes are not all in the buffer.
  LaneAddresses elementAddresses(uint32_t binding, uint32_t reach) const {
    const Value buffer = bufferAt(binding);
    const Value elements = isPerInstance(binding) ? instanceElements(buffer) : lanes_.vertexIndices();
    const Value stride = convertUnsigned(WEIR_LOAD_MEMBER(I32, buffer, VertexBuffer, stride), Scalar::I64);
    const Value offsets = convertUnsigned(elements, Scalar::I64) * stride;
    const Value fits = offsets <= WEIR_LOAD_MEMBER(I64, buffer, VertexBuffer, size) - reach;
    reportStrays_(~fits, binding, offsets);
    const Value zeros = WEIR_LOAD_MEMBER(I64, callData(), VertexCall, zeros);
    const LaneAddresses addresses =
        laneAddresses(uint64_t{0}, select(fits, WEIR_LOAD_MEMBER(I64, buffer, VertexBuffer, data) + offsets, zeros));

    for (uint32_t index = 0; index < kLanes && currentTier() == Tier::Optimized; index += 2)
      prefetch(addresses.each[index] + kPrefetchBytes);
    return addresses;
  }

  const VertexInputState& input_;
  const VertexLanes& lanes_;
  Robustness robustness_;
  StrayFetches reportStrays_;
  Attributes attributes_;
};

}  // namespace

Attributes fetchAttributes(const VertexInputState& input, const VertexLanes& lanes, Robustness robustness,
                           StrayFetches reportStrays) {
  return Fetcher(input, lanes, robustness, reportStrays).run();
}

}  // namespace weir::jit
