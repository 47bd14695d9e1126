#include "icd/sync/query_pool.hpp"

#include "icd/device/device.hpp"

namespace weir::icd {

VkResult vkCreateQueryPool(VkDevice device, const VkQueryPoolCreateInfo* info, const VkAllocationCallbacks* callbacks,
                           VkQueryPool* pool) {
  return QueryPool::create(allocatorFor(device, callbacks), pool, *info);
}

void vkDestroyQueryPool(VkDevice device, VkQueryPool pool, const VkAllocationCallbacks* callbacks) {
  QueryPool::destroy(allocatorFor(device, callbacks), pool);
}

void vkResetQueryPool(VkDevice /*device*/, VkQueryPool pool, uint32_t first, uint32_t count) {
  QueryPool::from(pool).reset({first, count});
}

VkResult vkGetQueryPoolResults(VkDevice device, VkQueryPool handle, uint32_t first, uint32_t count, size_t /*size*/,
                               void* data, VkDeviceSize stride, VkQueryResultFlags flags) {
  const QueryPool& pool = QueryPool::from(handle);
  const bool waits = (flags & VK_QUERY_RESULT_WAIT_BIT) != 0;
  const VkResult status = Device::from(device).waitUntil([&] { return !waits || pool.areAvailable({first, count}); });
  if (status != VK_SUCCESS) return status;
  return pool.copyResults({first, count}, static_cast<std::byte*>(data), stride, flags) ? VK_SUCCESS : VK_NOT_READY;
}

}  // namespace weir::icd
