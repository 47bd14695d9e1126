#include "icd/descriptors/pipeline_layout.hpp"

namespace weir::icd {

PipelineLayout::PipelineLayout(std::span<const VkDescriptorSetLayout> sets,
                               std::span<const VkPushConstantRange> pushRanges) {
  for (uint32_t index = 0; index < sets.size(); ++index) {
    if (sets[index] == VK_NULL_HANDLE) continue;
    sets_.at(index) = DescriptorSetLayout::from(sets[index]).layout();
    for (const SetBinding& binding : sets_[index]->bindings()) {
      resources_.push_back({index, binding.number, binding.storage, binding.offset, binding.count});
    }
  }
  for (const VkPushConstantRange& range : pushRanges)
    pushConstantBytes_ = std::max(pushConstantBytes_, range.offset + range.size);
}

VkResult vkCreatePipelineLayout(VkDevice device, const VkPipelineLayoutCreateInfo* info,
                                const VkAllocationCallbacks* callbacks, VkPipelineLayout* layout) {
  return PipelineLayout::create(allocatorFor(device, callbacks), layout,
                                std::span(info->pSetLayouts, info->setLayoutCount),
                                std::span(info->pPushConstantRanges, info->pushConstantRangeCount));
}

void vkDestroyPipelineLayout(VkDevice device, VkPipelineLayout layout, const VkAllocationCallbacks* callbacks) {
  PipelineLayout::destroy(allocatorFor(device, callbacks), layout);
}

}  // namespace weir::icd
