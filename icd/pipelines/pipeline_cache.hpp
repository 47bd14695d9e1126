#pragma once

#include <memory>

#include "icd/object.hpp"
#include "jit/cache/code_store.hpp"

namespace weir::icd {

/// Its data is Vulkan's header, followed by that of the CodeStore.
class PipelineCache : public Object<PipelineCache, VkPipelineCache> {
 public:
  explicit PipelineCache(std::span<const std::byte> initialData);

  /// Pipelines share it, since their draws go on using it after the cache is destroyed.
  const std::shared_ptr<jit::CodeStore>& code() { return code_; }
  VkResult copyData(size_t* size, void* data) const;

 private:
  std::shared_ptr<jit::CodeStore> code_ = std::make_shared<jit::CodeStore>();
};

}  // namespace weir::icd
