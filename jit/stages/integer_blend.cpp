#include "jit/stages/integer_blend.hpp"

#include <algorithm>

#include "image/format.hpp"

namespace weir::jit {
namespace {

bool readsDestination(VkBlendFactor factor) {
  return factor == VK_BLEND_FACTOR_DST_COLOR || factor == VK_BLEND_FACTOR_ONE_MINUS_DST_COLOR ||
         factor == VK_BLEND_FACTOR_DST_ALPHA || factor == VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA ||
         factor == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE;
}

Value multiplyHigh(Value a, Value b) {
  return convert(unsignedShiftRight(convertUnsigned(a, Scalar::I32) * convertUnsigned(b, Scalar::I32), 16),
                 Scalar::I16);
}

Value addSaturating(Value a, Value b) { return unsignedMin(a, ~b) + b; }

}  // namespace

bool IntegerBlend::suits(VkFormat format, const VkPipelineColorBlendAttachmentState& state) {
  const image::FormatInfo& info = image::formatInfo(format);
  const std::array factors{state.srcColorBlendFactor, state.dstColorBlendFactor, state.srcAlphaBlendFactor,
                           state.dstAlphaBlendFactor};
  return state.blendEnable != VK_FALSE && info.numeric == image::Numeric::Unorm &&
         std::ranges::all_of(info.channels, [](const image::Channel& channel) { return channel.bits == 8; }) &&
         state.colorBlendOp == VK_BLEND_OP_ADD && state.alphaBlendOp == VK_BLEND_OP_ADD &&
         std::ranges::none_of(factors, readsDestination);
}

IntegerBlend::IntegerBlend(VkFormat format, const VkPipelineColorBlendAttachmentState& state,
                           const BlendInputs& inputs) {
  constexpr float kOneInTexel = 255 * 256;
  constexpr float kOneInFactor = 0xffff;
  std::array<Value, 4> addends;
  std::array<Value, 4> factors;
  std::array<bool, 4> isOne{};
  for (uint32_t channel = 0; channel < 4; ++channel) {
    const bool isAlpha = channel == kAlphaChannel;
    const VkBlendFactor ofSource = isAlpha ? state.srcAlphaBlendFactor : state.srcColorBlendFactor;
    const VkBlendFactor ofDestination = isAlpha ? state.dstAlphaBlendFactor : state.dstColorBlendFactor;
    const uint32_t byte = image::formatInfo(format).channels[channel].shift / 8;
    addends[byte] = roundToInt(inputs.source[channel] * (blendFactor(ofSource, inputs, channel) * kOneInTexel));
    factors[byte] = roundToInt(broadcast(blendFactor(ofDestination, inputs, channel) * kOneInFactor));
    isOne[byte] = ofDestination == VK_BLEND_FACTOR_ONE;
  }
  constexpr uint32_t kHalfSteps = 0x00800080;
  for (uint32_t byte = 0; byte < 2; ++byte) {
    addends_[byte] = (addends[byte] | addends[byte + 2] << 16) + kHalfSteps;
    if (!isOne[byte] || !isOne[byte + 2]) factors_[byte] = factors[byte] | factors[byte + 2] << 16;
  }
}

Value IntegerBlend::over(Value stored, uint32_t firstLane) const {
  const Type halves{Scalar::I16, 2 * stored.lanes()};
  const auto ownPart = [&](Value all) { return reshape(slice(all, firstLane, stored.lanes()), halves); };
  constexpr uint32_t kOddBytes = 0xff00ff00;
  std::array<Value, 2> sums{reshape(stored, halves) << 8, reshape(stored & kOddBytes, halves)};
  for (size_t byte = 0; byte < sums.size(); ++byte) {
    if (factors_[byte].exists()) sums[byte] = multiplyHigh(sums[byte], ownPart(factors_[byte]));
    sums[byte] = addSaturating(sums[byte], ownPart(addends_[byte]));
  }
  return reshape(unsignedShiftRight(sums[0], 8), stored.type()) | (reshape(sums[1], stored.type()) & kOddBytes);
}

}  // namespace weir::jit
