#pragma once

#include "icd/object.hpp"
#include "jit/cache/code_store.hpp"

namespace weir::icd {

/// Its data is Vulkan's header, followed by that of the CodeStore.
class PipelineCache : public Object<PipelineCache, VkPipelineCache> {
 public:
  explicit PipelineCache(std::span<const std::byte> initialData);

  jit::CodeStore& code() { return code_; }
  VkResult copyData(size_t* size, void* data) const;

 private:
  jit::CodeStore code_;
};

}  // namespace weir::icd
