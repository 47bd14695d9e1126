#include "jit/stages/blending.hpp"

namespace weir::jit {
namespace {

Value blendChannel(VkBlendOp op, VkBlendFactor sourceFactor, VkBlendFactor destinationFactor, const BlendInputs& inputs,
                   uint32_t channel) {
  const Value source = inputs.source[channel];
  const Value destination = inputs.destination[channel];
  if (op == VK_BLEND_OP_MIN) return min(source, destination);
  if (op == VK_BLEND_OP_MAX) return max(source, destination);
  const auto weighted = [&](Value value, VkBlendFactor factor) -> Value {
    if (factor == VK_BLEND_FACTOR_ZERO) return 0.0F;
    return factor == VK_BLEND_FACTOR_ONE ? value : value * blendFactor(factor, inputs, channel);
  };
  const Value fromSource = weighted(source, sourceFactor);
  if (op == VK_BLEND_OP_ADD && destinationFactor > VK_BLEND_FACTOR_ONE)
    return mulAdd(destination, blendFactor(destinationFactor, inputs, channel), fromSource);
  const Value fromDestination = weighted(destination, destinationFactor);
  if (op == VK_BLEND_OP_SUBTRACT) return fromSource - fromDestination;
  return broadcast(op == VK_BLEND_OP_REVERSE_SUBTRACT ? fromDestination - fromSource : fromSource + fromDestination);
}

}  // namespace

Value blendFactor(VkBlendFactor factor, const BlendInputs& inputs, uint32_t channel) {
  switch (factor) {
    case VK_BLEND_FACTOR_SRC_COLOR: return inputs.source[channel];
    case VK_BLEND_FACTOR_DST_COLOR: return inputs.destination[channel];
    case VK_BLEND_FACTOR_SRC_ALPHA: return inputs.source[kAlphaChannel];
    case VK_BLEND_FACTOR_DST_ALPHA: return inputs.destination[kAlphaChannel];
    case VK_BLEND_FACTOR_CONSTANT_COLOR: return inputs.constant[channel];
    case VK_BLEND_FACTOR_CONSTANT_ALPHA: return inputs.constant[kAlphaChannel];
    case VK_BLEND_FACTOR_SRC1_COLOR: return inputs.secondSource[channel];
    case VK_BLEND_FACTOR_SRC1_ALPHA: return inputs.secondSource[kAlphaChannel];
    case VK_BLEND_FACTOR_SRC_ALPHA_SATURATE:
      return channel == kAlphaChannel ? 1.0F : min(inputs.source[kAlphaChannel], 1 - inputs.destination[kAlphaChannel]);
    case VK_BLEND_FACTOR_ZERO: return 0.0F;
    // Each ONE_MINUS factor, and ONE, follows the factor that it complements.
    default: return 1 - blendFactor(static_cast<VkBlendFactor>(factor - 1), inputs, channel);
  }
}

Color blend(const VkPipelineColorBlendAttachmentState& state, const BlendInputs& inputs) {
  Color result;
  for (uint32_t channel = 0; channel < kAlphaChannel; ++channel) {
    result[channel] = broadcast(
        blendChannel(state.colorBlendOp, state.srcColorBlendFactor, state.dstColorBlendFactor, inputs, channel));
  }
  result[kAlphaChannel] = broadcast(
      blendChannel(state.alphaBlendOp, state.srcAlphaBlendFactor, state.dstAlphaBlendFactor, inputs, kAlphaChannel));
  return result;
}

Value applyLogicOp(VkLogicOp op, Value source, Value destination) {
  // An operation's number is its truth table.
  const std::array terms{source & destination, source & ~destination, ~source & destination, ~source & ~destination};
  Value result = zero(destination.type());
  for (uint32_t row = 0; row < terms.size(); ++row) {
    if ((op >> row & 1) != 0) result = result | terms[row];
  }
  return result;
}

}  // namespace weir::jit
