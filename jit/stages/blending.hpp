#pragma once

#include "jit/texel/texel_codec.hpp"

namespace weir::jit {

inline constexpr uint32_t kAlphaChannel = 3;

struct BlendInputs {
  Color source;
  Color secondSource;
  Color destination;
  Color constant;
};

Value blendFactor(VkBlendFactor factor, const BlendInputs& inputs, uint32_t channel);
Color blend(const VkPipelineColorBlendAttachmentState& state, const BlendInputs& inputs);
Value applyLogicOp(VkLogicOp op, Value source, Value destination);

}  // namespace weir::jit
