#include "icd/device/properties.hpp"
#include "icd/object.hpp"

namespace weir::icd {
namespace {

/// Compiled code is shared through the device, so a cache's data is its header alone, and any initial data is a miss.
class PipelineCache : public Object<PipelineCache, VkPipelineCache> {
 public:
  PipelineCache() { std::ranges::copy(pipelineCacheUuid(), header_.pipelineCacheUUID); }
  std::span<const std::byte> data() const { return std::as_bytes(std::span(&header_, 1)); }

 private:
  VkPipelineCacheHeaderVersionOne header_{sizeof header_, VK_PIPELINE_CACHE_HEADER_VERSION_ONE, kVendorId, kDeviceId};
};

}  // namespace

VkResult vkCreatePipelineCache(VkDevice device, const VkPipelineCacheCreateInfo* /*info*/,
                               const VkAllocationCallbacks* callbacks, VkPipelineCache* cache) {
  return PipelineCache::create(allocatorFor(device, callbacks), cache);
}

void vkDestroyPipelineCache(VkDevice device, VkPipelineCache cache, const VkAllocationCallbacks* callbacks) {
  PipelineCache::destroy(allocatorFor(device, callbacks), cache);
}

VkResult vkGetPipelineCacheData(VkDevice /*device*/, VkPipelineCache cache, size_t* size, void* data) {
  return copyWholeOrNothing(PipelineCache::from(cache).data(), size, data);
}

VkResult vkMergePipelineCaches(VkDevice, VkPipelineCache, uint32_t, const VkPipelineCache*) { return VK_SUCCESS; }

}  // namespace weir::icd
