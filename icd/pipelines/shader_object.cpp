#include "icd/pipelines/shader_object.hpp"

#include "icd/descriptors/pipeline_layout.hpp"
#include "icd/device/device.hpp"
#include "icd/pipelines/shader_module.hpp"
#include "jit/spirv/validation.hpp"
#include "pipeline/precompile.hpp"

namespace weir::icd {

ShaderObject::ShaderObject(Device& device, const VkShaderCreateInfoEXT& info) : binary_(ShaderBinary::from(info)) {
  jit::spirv::checkModule(binary_.code);
  const PipelineLayout layout({info.pSetLayouts, info.setLayoutCount},
                              {info.pPushConstantRanges, info.pushConstantRangeCount});
  const VkSpecializationInfo specialization = binary_.specialization();
  pushConstantBytes_ = layout.pushConstantBytes(device.robustness());
  shader_ = jit::createShader({.code = binary_.code,
                               .stage = stageOf(binary_.stage),
                               .entryPoint = binary_.entryPoint,
                               .specialization = &specialization,
                               .layout = layout.resources(),
                               .robustness = device.robustness()});
  setName({});
  jit::RoutineRequests requests(device.runtime().routines(), nullptr);
  pipeline::precompile(device.runtime(), *shader_, requests);
}

// The first failure ends the call. The shaders before it stay valid, and the rest are null.
VkResult vkCreateShadersEXT(VkDevice device, uint32_t count, const VkShaderCreateInfoEXT* infos,
                            const VkAllocationCallbacks* callbacks, VkShaderEXT* shaders) {
  std::fill_n(shaders, count, VK_NULL_HANDLE);
  for (uint32_t index = 0; index < count; ++index) {
    ShaderObject::create(allocatorFor(device, callbacks), &shaders[index], Device::from(device), infos[index]);
  }
  return VK_SUCCESS;
}

void vkDestroyShaderEXT(VkDevice device, VkShaderEXT shader, const VkAllocationCallbacks* callbacks) {
  ShaderObject::destroy(allocatorFor(device, callbacks), shader);
}

VkResult vkGetShaderBinaryDataEXT(VkDevice /*device*/, VkShaderEXT shader, size_t* size, void* data) {
  return copyWholeOrNothing(ShaderObject::from(shader).binary().serialize(), size, data);
}

}  // namespace weir::icd
