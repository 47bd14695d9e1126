#pragma once

#include <bit>
#include <vector>

#include "icd/object.hpp"
#include "jit/shader/shader_source.hpp"

namespace weir::icd {

class Device;
class PipelineLayout;

class ShaderModule : public Object<ShaderModule, VkShaderModule> {
 public:
  explicit ShaderModule(const VkShaderModuleCreateInfo& info);
  std::span<const uint32_t> code() const { return code_; }

 private:
  std::vector<uint32_t> code_;
};

inline jit::Stage stageOf(VkShaderStageFlagBits stage) {
  return static_cast<jit::Stage>(std::countr_zero<uint32_t>(stage));
}

/// The shader of a pipeline's stage, from its module or from the code in its chain.
std::shared_ptr<const jit::Shader> createStageShader(const Device& device, const VkPipelineShaderStageCreateInfo& info,
                                                     const PipelineLayout& layout, VkPipelineCreateFlags2KHR flags);

}  // namespace weir::icd
