#include "icd/pipelines/shader_module.hpp"

#include "base/error.hpp"
#include "icd/descriptors/pipeline_layout.hpp"
#include "icd/device/device.hpp"
#include "jit/spirv/validation.hpp"

namespace weir::icd {
namespace {

std::span<const uint32_t> codeOf(const VkShaderModuleCreateInfo& info) {
  return {info.pCode, info.codeSize / sizeof(uint32_t)};
}

std::span<const uint32_t> codeOf(const VkPipelineShaderStageCreateInfo& info) {
  if (info.module != VK_NULL_HANDLE) return ShaderModule::from(info.module).code();
  const auto* chained = findInChain<VkShaderModuleCreateInfo>(info.pNext);
  if (chained == nullptr) throw Error(VK_ERROR_UNKNOWN, "a shader stage has neither a module nor code");
  jit::spirv::checkModule(codeOf(*chained));
  return codeOf(*chained);
}

}  // namespace

ShaderModule::ShaderModule(const VkShaderModuleCreateInfo& info) : code_(codeOf(info).begin(), codeOf(info).end()) {
  jit::spirv::checkModule(code_);
}

std::shared_ptr<const jit::Shader> createStageShader(const Device& device, const VkPipelineShaderStageCreateInfo& info,
                                                     const PipelineLayout& layout, VkPipelineCreateFlags2KHR flags) {
  return jit::createShader({.code = codeOf(info),
                            .stage = stageOf(info.stage),
                            .entryPoint = info.pName,
                            .specialization = info.pSpecializationInfo,
                            .layout = layout.resources(),
                            .robustness = device.robustness(),
                            .viewIndexIsZero = (flags & VK_PIPELINE_CREATE_VIEW_INDEX_FROM_DEVICE_INDEX_BIT) != 0});
}

VkResult vkCreateShaderModule(VkDevice device, const VkShaderModuleCreateInfo* info,
                              const VkAllocationCallbacks* callbacks, VkShaderModule* result) {
  return ShaderModule::create(allocatorFor(device, callbacks), result, *info);
}

void vkDestroyShaderModule(VkDevice device, VkShaderModule handle, const VkAllocationCallbacks* callbacks) {
  ShaderModule::destroy(allocatorFor(device, callbacks), handle);
}

}  // namespace weir::icd
