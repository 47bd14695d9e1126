#include "icd/pipelines/pipeline_cache.hpp"

#include <algorithm>

#include "icd/device/properties.hpp"

namespace weir::icd {
namespace {

std::vector<std::byte> header() {
  VkPipelineCacheHeaderVersionOne fields{sizeof fields, VK_PIPELINE_CACHE_HEADER_VERSION_ONE, kVendorId, kDeviceId};
  std::ranges::copy(pipelineCacheUuid(), fields.pipelineCacheUUID);
  const auto bytes = std::as_bytes(std::span(&fields, 1));
  return {bytes.begin(), bytes.end()};
}

}  // namespace

PipelineCache::PipelineCache(std::span<const std::byte> initialData) {
  const std::vector<std::byte> expected = header();
  if (initialData.size() >= expected.size() && std::ranges::equal(initialData.first(expected.size()), expected)) {
    code_->deserialize(initialData.subspan(expected.size()));
  }
}

VkResult PipelineCache::copyData(size_t* size, void* data) const {
  std::vector<std::byte> bytes = header();
  const bool isWhole = code_->serialize(bytes, data != nullptr ? *size : SIZE_MAX);
  const VkResult result = copyWholeOrNothing(bytes, size, data);
  return isWhole ? result : VK_INCOMPLETE;
}

VkResult vkCreatePipelineCache(VkDevice device, const VkPipelineCacheCreateInfo* info,
                               const VkAllocationCallbacks* callbacks, VkPipelineCache* cache) {
  return PipelineCache::create(allocatorFor(device, callbacks), cache,
                               std::span(static_cast<const std::byte*>(info->pInitialData), info->initialDataSize));
}

void vkDestroyPipelineCache(VkDevice device, VkPipelineCache cache, const VkAllocationCallbacks* callbacks) {
  PipelineCache::destroy(allocatorFor(device, callbacks), cache);
}

VkResult vkGetPipelineCacheData(VkDevice /*device*/, VkPipelineCache cache, size_t* size, void* data) {
  return PipelineCache::from(cache).copyData(size, data);
}

VkResult vkMergePipelineCaches(VkDevice /*device*/, VkPipelineCache destination, uint32_t count,
                               const VkPipelineCache* sources) {
  for (VkPipelineCache source : std::span(sources, count))
    PipelineCache::from(destination).code()->merge(*PipelineCache::from(source).code());
  return VK_SUCCESS;
}

}  // namespace weir::icd
