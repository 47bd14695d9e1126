#include "icd/descriptors/update_template.hpp"

#include "icd/descriptors/descriptor_set.hpp"

namespace weir::icd {

UpdateTemplate::UpdateTemplate(const VkDescriptorUpdateTemplateCreateInfo& info)
    : entries_(info.pDescriptorUpdateEntries, info.pDescriptorUpdateEntries + info.descriptorUpdateEntryCount) {
  if (info.templateType == VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR) bindPoint_ = info.pipelineBindPoint;
}

void UpdateTemplate::apply(SetView set, const void* data) const {
  for (const VkDescriptorUpdateTemplateEntry& entry : entries_) writeDescriptors(set, entry, data);
}

VkResult vkCreateDescriptorUpdateTemplate(VkDevice device, const VkDescriptorUpdateTemplateCreateInfo* info,
                                          const VkAllocationCallbacks* callbacks, VkDescriptorUpdateTemplate* result) {
  return UpdateTemplate::create(allocatorFor(device, callbacks), result, *info);
}

void vkDestroyDescriptorUpdateTemplate(VkDevice device, VkDescriptorUpdateTemplate handle,
                                       const VkAllocationCallbacks* callbacks) {
  UpdateTemplate::destroy(allocatorFor(device, callbacks), handle);
}

void vkUpdateDescriptorSetWithTemplate(VkDevice /*device*/, VkDescriptorSet set, VkDescriptorUpdateTemplate handle,
                                       const void* data) {
  UpdateTemplate::from(handle).apply(DescriptorSet::from(set).view(), data);
  DescriptorSet::from(set).noteUpdate();
}

}  // namespace weir::icd
