#pragma once

#include <array>

#include "icd/descriptors/set_layout.hpp"

namespace weir::icd {

class PipelineLayout : public Object<PipelineLayout, VkPipelineLayout> {
 public:
  /// A set's layout may be null, as in a library with independent sets.
  PipelineLayout(std::span<const VkDescriptorSetLayout> sets, std::span<const VkPushConstantRange> pushRanges);

  const SetLayout& set(uint32_t index) const { return *sets_[index]; }
  /// Every binding, as shaders are compiled against it.
  const jit::ResourceLayout& resources() const { return resources_; }
  uint32_t pushConstantBytes() const { return pushConstantBytes_; }

 private:
  std::array<std::shared_ptr<const SetLayout>, kMaxDescriptorSets> sets_;
  jit::ResourceLayout resources_;
  uint32_t pushConstantBytes_ = 0;
};

}  // namespace weir::icd
