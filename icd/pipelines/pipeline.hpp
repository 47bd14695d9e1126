#pragma once

#include <array>

#include "icd/object.hpp"
#include "icd/pipelines/state_reader.hpp"
#include "pipeline/runtime.hpp"

namespace weir::icd {

class Device;
class PipelineCache;

/// A compute pipeline, a graphics pipeline or a graphics library.
class Pipeline : public Object<Pipeline, VkPipeline> {
 public:
  Pipeline(Device& device, const VkComputePipelineCreateInfo& info, VkPipelineCreateFlags2KHR flags,
           PipelineCache* cache);
  Pipeline(Device& device, const VkGraphicsPipelineCreateInfo& info, VkPipelineCreateFlags2KHR flags,
           PipelineCache* cache);

  /// Whether the cache that it was created with held all of its routines.
  bool wasInCache() const { return wasInCache_; }
  const jit::Shader* computeShader() const { return shaders_[static_cast<size_t>(jit::Stage::Compute)].get(); }
  uint32_t pushConstantBytes() const { return pushConstantBytes_; }
  /// Sets the shaders and the static pieces.
  void applyTo(pipeline::GraphicsState& state) const;
  /// What messages about its shaders call it.
  void setName(std::string_view name);

 private:
  using Stages = std::span<const VkPipelineShaderStageCreateInfo* const>;

  void link(const Pipeline& library);
  void createShaders(Device& device, Stages stages, VkPipelineLayout layoutHandle, VkPipelineCreateFlags2KHR flags);

  std::array<std::shared_ptr<const jit::Shader>, jit::kGraphicsStageCount + 1> shaders_;  ///< By jit::Stage.
  uint32_t pushConstantBytes_ = 0;
  StaticState state_;
  std::shared_ptr<jit::CodeStore> codeStore_;  ///< Its cache's, or else that of one of its libraries.
  bool wasInCache_ = false;
};

}  // namespace weir::icd
