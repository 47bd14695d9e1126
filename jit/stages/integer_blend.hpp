#pragma once

#include "jit/stages/blending.hpp"

namespace weir::jit {

/// Blends texels of four 8-bit channels as they are stored, in 16-bit fixed point. All that depends only on the source
/// is worked out first, in floats, so the result is rounded once.
class IntegerBlend {
 public:
  /// Whether the format fits, and the equation is a sum in which no factor reads the destination.
  static bool suits(VkFormat format, const VkPipelineColorBlendAttachmentState& state);

  /// `inputs` are between 0 and 1, and need no destination.
  IntegerBlend(VkFormat format, const VkPipelineColorBlendAttachmentState& state, const BlendInputs& inputs);

  /// `stored` has a texel for each lane from `firstLane` on.
  Value over(Value stored, uint32_t firstLane = 0) const;

 private:
  // The even bytes of each texel, and then the odd ones, with 16 bits for each.
  std::array<Value, 2> addends_;
  std::array<Value, 2> factors_;  ///< Empty where both are one.
};

}  // namespace weir::jit
