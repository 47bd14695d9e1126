#include <algorithm>
#include <unordered_set>

#include "icd/commands/command_buffer.hpp"

namespace weir::icd {
namespace {

class CommandPool : public Object<CommandPool, VkCommandPool> {
 public:
  explicit CommandPool(const Allocator& allocator) : allocator_(allocator) {}

  ~CommandPool() {
    for (VkCommandBuffer handle : commandBuffers_) CommandBuffer::destroy(allocator_, handle);
  }

  /// Allocates all of them, or leaves all null and throws.
  void allocate(std::span<VkCommandBuffer> handles) {
    std::ranges::fill(handles, nullptr);
    try {
      for (VkCommandBuffer& handle : handles) {
        CommandBuffer::create(allocator_, &handle, allocator_.callbacks());
        commandBuffers_.insert(handle);
      }
    } catch (...) {
      free(handles);
      std::ranges::fill(handles, nullptr);
      throw;
    }
  }

  void free(std::span<const VkCommandBuffer> handles) {
    for (VkCommandBuffer handle : handles) {
      commandBuffers_.erase(handle);
      CommandBuffer::destroy(allocator_, handle);
    }
  }

  void reset(bool releaseMemory) {
    for (VkCommandBuffer handle : commandBuffers_) CommandBuffer::from(handle).reset(releaseMemory);
  }

 private:
  Allocator allocator_;
  std::unordered_set<VkCommandBuffer> commandBuffers_;
};

}  // namespace

VkResult vkCreateCommandPool(VkDevice device, const VkCommandPoolCreateInfo* /*info*/,
                             const VkAllocationCallbacks* callbacks, VkCommandPool* pool) {
  const Allocator allocator = allocatorFor(device, callbacks);
  return CommandPool::create(allocator, pool, allocator);
}

void vkDestroyCommandPool(VkDevice device, VkCommandPool pool, const VkAllocationCallbacks* callbacks) {
  CommandPool::destroy(allocatorFor(device, callbacks), pool);
}

VkResult vkResetCommandPool(VkDevice /*device*/, VkCommandPool pool, VkCommandPoolResetFlags flags) {
  CommandPool::from(pool).reset((flags & VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT) != 0);
  return VK_SUCCESS;
}

// The pool keeps no memory of its own: a command buffer's goes back when it is freed.
void vkTrimCommandPool(VkDevice /*device*/, VkCommandPool /*pool*/, VkCommandPoolTrimFlags /*flags*/) {}

VkResult vkAllocateCommandBuffers(VkDevice /*device*/, const VkCommandBufferAllocateInfo* info,
                                  VkCommandBuffer* commandBuffers) {
  CommandPool::from(info->commandPool).allocate({commandBuffers, info->commandBufferCount});
  return VK_SUCCESS;
}

void vkFreeCommandBuffers(VkDevice /*device*/, VkCommandPool pool, uint32_t count,
                          const VkCommandBuffer* commandBuffers) {
  CommandPool::from(pool).free({commandBuffers, count});
}

}  // namespace weir::icd
