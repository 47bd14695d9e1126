#include "kit/descriptor_set.hpp"

namespace weir::kit {

DescriptorSet::DescriptorSet(const Device& device, const std::vector<Descriptor>& descriptors) {
  std::vector<VkDescriptorSetLayoutBinding> bindings;
  std::vector<VkDescriptorPoolSize> sizes;
  std::vector<VkWriteDescriptorSet> writes;
  for (const Descriptor& descriptor : descriptors) {
    if (!descriptor.continuesArray) {
      const bool fragmentOnly = descriptor.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
      const VkShaderStageFlags stages = fragmentOnly ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_ALL;
      bindings.push_back({countOf(bindings), descriptor.type, 0, stages});
    }
    sizes.push_back({descriptor.type, 1});
    writes.push_back({.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                      .dstBinding = bindings.back().binding,
                      .dstArrayElement = bindings.back().descriptorCount++,
                      .descriptorCount = 1,
                      .descriptorType = descriptor.type,
                      .pImageInfo = &descriptor.image,
                      .pBufferInfo = &descriptor.buffer,
                      .pTexelBufferView = &descriptor.texels});
  }

  layout_ = create(device, vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                   {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                    .bindingCount = countOf(bindings),
                    .pBindings = bindings.data()});
  pool_ = create(device, vkCreateDescriptorPool, vkDestroyDescriptorPool,
                 {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                  .maxSets = 1,
                  .poolSizeCount = countOf(sizes),
                  .pPoolSizes = sizes.data()});
  const VkDescriptorSetAllocateInfo allocation{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                               .descriptorPool = pool_,
                                               .descriptorSetCount = 1,
                                               .pSetLayouts = layout_.pointer()};
  check(vkAllocateDescriptorSets(device, &allocation, &set_), "vkAllocateDescriptorSets");
  for (VkWriteDescriptorSet& write : writes) write.dstSet = set_;
  vkUpdateDescriptorSets(device, countOf(writes), writes.data(), 0, nullptr);
}

}  // namespace weir::kit
