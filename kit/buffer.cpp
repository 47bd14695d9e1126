#include "kit/buffer.hpp"

namespace weir::kit {
namespace {

VkBufferUsageFlags everyUsage(const Features& features) {
  VkBufferUsageFlags usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                             VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT |
                             VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                             VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
                             VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT;
  if (features.transformFeedback.transformFeedback) {
    usage |=
        VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT | VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT;
  }
  if (features.conditionalRendering.conditionalRendering) usage |= VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT;
  if (features.vulkan12.bufferDeviceAddress) usage |= VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  return usage;
}

}  // namespace

Buffer::Buffer(const Device& device, VkDeviceSize size, uint8_t fill)
    : device_(device),
      size_(size),
      buffer_(create(
          device, vkCreateBuffer, vkDestroyBuffer,
          {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = everyUsage(device.features())})) {
  VkMemoryRequirements requirements{};
  vkGetBufferMemoryRequirements(device, buffer_, &requirements);
  const bool addressable = device.features().vulkan12.bufferDeviceAddress != VK_FALSE;
  memory_ = device.allocate(requirements, addressable ? VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT : 0);
  check(vkBindBufferMemory(device, buffer_, memory_, 0), "vkBindBufferMemory");
  check(vkMapMemory(device, memory_, 0, VK_WHOLE_SIZE, 0, &mapped_), "vkMapMemory");
  std::memset(mapped_, fill, size);
}

VkDeviceAddress Buffer::address() const {
  const VkBufferDeviceAddressInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = buffer_};
  return vkGetBufferDeviceAddress(device_, &info);
}

}  // namespace weir::kit
