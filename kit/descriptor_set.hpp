#pragma once

#include <vector>

#include "kit/device.hpp"

namespace weir::kit {

struct Descriptor {
  VkDescriptorType type;
  VkDescriptorBufferInfo buffer{};
  VkDescriptorImageInfo image{};
  VkBufferView texels = VK_NULL_HANDLE;
  /// Makes this the next array element of the previous binding, not a binding of its own.
  bool continuesArray = false;
};

inline Descriptor uniformBuffer(VkBuffer buffer, VkDeviceSize offset = 0, VkDeviceSize size = VK_WHOLE_SIZE) {
  return {.type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, .buffer = {buffer, offset, size}};
}
inline Descriptor storageBuffer(VkBuffer buffer, VkDeviceSize offset = 0, VkDeviceSize size = VK_WHOLE_SIZE) {
  return {.type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, .buffer = {buffer, offset, size}};
}
inline Descriptor texture(VkImageView view, VkSampler sampler) {
  return {.type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, .image = {sampler, view, VK_IMAGE_LAYOUT_GENERAL}};
}
inline Descriptor storageImage(VkImageView view) {
  return {.type = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, .image = {VK_NULL_HANDLE, view, VK_IMAGE_LAYOUT_GENERAL}};
}
inline Descriptor inputAttachment(VkImageView view) {
  return {.type = VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .image = {VK_NULL_HANDLE, view, VK_IMAGE_LAYOUT_GENERAL}};
}
inline Descriptor nextElement(Descriptor descriptor) {
  descriptor.continuesArray = true;
  return descriptor;
}

/// A written set with its own layout and pool. Bindings count from 0, and every stage sees them.
/// Sets with the same descriptor types can stand in for each other.
class DescriptorSet {
 public:
  DescriptorSet(const Device& device, const std::vector<Descriptor>& descriptors);

  operator VkDescriptorSet() const { return set_; }
  VkDescriptorSetLayout layout() const { return layout_; }

 private:
  Owned<VkDescriptorSetLayout> layout_;
  Owned<VkDescriptorPool> pool_;
  VkDescriptorSet set_ = VK_NULL_HANDLE;
};

}  // namespace weir::kit
