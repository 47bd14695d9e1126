#pragma once

#include <array>

#include "icd/descriptors/set_layout.hpp"
#include "jit/shader/shader_source.hpp"

namespace weir::icd {

class PipelineLayout : public Object<PipelineLayout, VkPipelineLayout> {
 public:
  /// A set's layout may be null, as in a library with independent sets.
  PipelineLayout(std::span<const VkDescriptorSetLayout> sets, std::span<const VkPushConstantRange> pushRanges);

  const SetLayout& set(uint32_t index) const { return *sets_[index]; }
  /// Every binding, as shaders are compiled against it.
  const jit::ResourceLayout& resources() const { return resources_; }
  /// How many bytes a draw must keep. Robust shaders check their reads against the limit, not against the layout.
  uint32_t pushConstantBytes(jit::Robustness robustness) const {
    return robustness == jit::Robustness::None ? pushConstantBytes_ : kMaxPushConstantBytes;
  }

 private:
  std::array<std::shared_ptr<const SetLayout>, kMaxDescriptorSets> sets_;
  jit::ResourceLayout resources_;
  uint32_t pushConstantBytes_ = 0;
};

}  // namespace weir::icd
