#pragma once

#include "jit/texel/texel_codec.hpp"

namespace weir::jit {

struct BlendInputs {
  Color source;
  Color secondSource;
  Color destination;
  Color constant;
};

Color blend(const VkPipelineColorBlendAttachmentState& state, const BlendInputs& inputs);
Value applyLogicOp(VkLogicOp op, Value source, Value destination);

}  // namespace weir::jit
