#pragma once

#include <vector>

#include "icd/descriptors/set_writer.hpp"

namespace weir::icd {

class UpdateTemplate : public Object<UpdateTemplate, VkDescriptorUpdateTemplate> {
 public:
  explicit UpdateTemplate(const VkDescriptorUpdateTemplateCreateInfo& info);

  /// Of a template for push descriptors.
  VkPipelineBindPoint bindPoint() const { return bindPoint_; }
  void apply(SetView set, const void* data) const;

 private:
  std::vector<VkDescriptorUpdateTemplateEntry> entries_;
  VkPipelineBindPoint bindPoint_ = VK_PIPELINE_BIND_POINT_GRAPHICS;
};

}  // namespace weir::icd
