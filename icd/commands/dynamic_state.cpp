// The vkCmdSet* commands, in the order of GraphicsState.

#include "icd/commands/command_buffer.hpp"
#include "icd/pipelines/state_conversions.hpp"

namespace weir::icd {
namespace {

pipeline::GraphicsState& graphics(VkCommandBuffer commands) { return stateOf(commands).graphicsState.edit(); }
raster::ViewportState& viewport(VkCommandBuffer commands) { return graphics(commands).raster.viewport; }
raster::RasterizationState& rasterization(VkCommandBuffer commands) { return graphics(commands).raster.rasterization; }
raster::MultisampleState& multisample(VkCommandBuffer commands) { return graphics(commands).raster.multisample; }
raster::DepthStencilState& depthStencil(VkCommandBuffer commands) { return graphics(commands).raster.depthStencil; }
raster::BlendState& blend(VkCommandBuffer commands) { return graphics(commands).raster.blend; }

template <typename Value>
void setStencil(VkCommandBuffer commands, VkStencilFaceFlags faces, Value raster::StencilFace::* member,
                const Value& value) {
  if ((faces & VK_STENCIL_FACE_FRONT_BIT) != 0) depthStencil(commands).front.*member = value;
  if ((faces & VK_STENCIL_FACE_BACK_BIT) != 0) depthStencil(commands).back.*member = value;
}

}  // namespace

void vkCmdSetVertexInputEXT(VkCommandBuffer commands, uint32_t bindingCount,
                            const VkVertexInputBindingDescription2EXT* bindings, uint32_t attributeCount,
                            const VkVertexInputAttributeDescription2EXT* attributes) {
  pipeline::GraphicsState& state = graphics(commands);
  setVertexInput(state, std::span(bindings, bindingCount), std::span(attributes, attributeCount));
  for (const auto& binding : std::span(bindings, bindingCount))
    state.instanceDivisors[binding.binding] = binding.divisor;
}

void vkCmdSetPrimitiveTopology(VkCommandBuffer commands, VkPrimitiveTopology topology) {
  graphics(commands).inputAssembly.topology = topology;
}

void vkCmdSetPrimitiveRestartEnable(VkCommandBuffer commands, VkBool32 enable) {
  graphics(commands).inputAssembly.primitiveRestartEnable = enable != VK_FALSE;
}

void vkCmdSetPatchControlPointsEXT(VkCommandBuffer commands, uint32_t count) {
  graphics(commands).inputAssembly.patchControlPoints = count;
}

void vkCmdSetTessellationDomainOriginEXT(VkCommandBuffer commands, VkTessellationDomainOrigin origin) {
  graphics(commands).domainOrigin = origin;
}

void vkCmdSetViewport(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkViewport* viewports) {
  for (uint32_t index = 0; index < count; ++index) viewport(commands).viewports.at(first + index) = viewports[index];
}

void vkCmdSetViewportWithCount(VkCommandBuffer commands, uint32_t count, const VkViewport* viewports) {
  vkCmdSetViewport(commands, 0, count, viewports);
  viewport(commands).viewportCount = count;
}

void vkCmdSetScissor(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkRect2D* scissors) {
  for (uint32_t index = 0; index < count; ++index) viewport(commands).scissors.at(first + index) = scissors[index];
}

void vkCmdSetScissorWithCount(VkCommandBuffer commands, uint32_t count, const VkRect2D* scissors) {
  vkCmdSetScissor(commands, 0, count, scissors);
}

void vkCmdSetDepthClipNegativeOneToOneEXT(VkCommandBuffer commands, VkBool32 enable) {
  viewport(commands).negativeOneToOne = enable != VK_FALSE;
}

void vkCmdSetRasterizerDiscardEnable(VkCommandBuffer commands, VkBool32 enable) {
  rasterization(commands).discardEnable = enable != VK_FALSE;
}

void vkCmdSetDepthClampEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  rasterization(commands).depthClampEnable = enable != VK_FALSE;
}

void vkCmdSetDepthClipEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  rasterization(commands).depthClip = depthClipOf(enable);
}

void vkCmdSetPolygonModeEXT(VkCommandBuffer commands, VkPolygonMode mode) {
  rasterization(commands).polygonMode = mode;
}

void vkCmdSetCullMode(VkCommandBuffer commands, VkCullModeFlags mode) { rasterization(commands).cullMode = mode; }

void vkCmdSetFrontFace(VkCommandBuffer commands, VkFrontFace face) { rasterization(commands).frontFace = face; }

void vkCmdSetDepthBiasEnable(VkCommandBuffer commands, VkBool32 enable) {
  rasterization(commands).depthBiasEnable = enable != VK_FALSE;
}

void vkCmdSetDepthBias(VkCommandBuffer commands, float constant, float clamp, float slope) {
  raster::RasterizationState& state = rasterization(commands);
  state.depthBiasConstant = constant;
  state.depthBiasClamp = clamp;
  state.depthBiasSlope = slope;
}

void vkCmdSetLineWidth(VkCommandBuffer commands, float width) { rasterization(commands).lineWidth = width; }

void vkCmdSetLineRasterizationModeEXT(VkCommandBuffer commands, VkLineRasterizationModeEXT mode) {
  rasterization(commands).lineMode = mode;
}

void vkCmdSetLineStippleEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  rasterization(commands).lineStippleEnable = enable != VK_FALSE;
}

void vkCmdSetLineStippleEXT(VkCommandBuffer commands, uint32_t factor, uint16_t pattern) {
  rasterization(commands).lineStippleFactor = std::max(factor, 1U);
  rasterization(commands).lineStipplePattern = pattern;
}

void vkCmdSetProvokingVertexModeEXT(VkCommandBuffer commands, VkProvokingVertexModeEXT mode) {
  rasterization(commands).provokingVertexLast = mode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
}

void vkCmdSetRasterizationStreamEXT(VkCommandBuffer commands, uint32_t stream) {
  rasterization(commands).stream = stream;
}

void vkCmdSetRasterizationSamplesEXT(VkCommandBuffer commands, VkSampleCountFlagBits samples) {
  multisample(commands).samples = samples;
}

void vkCmdSetSampleMaskEXT(VkCommandBuffer commands, VkSampleCountFlagBits /*samples*/, const VkSampleMask* mask) {
  multisample(commands).sampleMask = mask != nullptr ? *mask : ~0U;
}

void vkCmdSetAlphaToCoverageEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  multisample(commands).alphaToCoverageEnable = enable != VK_FALSE;
}

void vkCmdSetAlphaToOneEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  multisample(commands).alphaToOneEnable = enable != VK_FALSE;
}

void vkCmdSetDepthTestEnable(VkCommandBuffer commands, VkBool32 enable) {
  depthStencil(commands).depthTestEnable = enable != VK_FALSE;
}

void vkCmdSetDepthWriteEnable(VkCommandBuffer commands, VkBool32 enable) {
  depthStencil(commands).depthWriteEnable = enable != VK_FALSE;
}

void vkCmdSetDepthCompareOp(VkCommandBuffer commands, VkCompareOp op) { depthStencil(commands).depthCompareOp = op; }

void vkCmdSetDepthBoundsTestEnable(VkCommandBuffer commands, VkBool32 enable) {
  depthStencil(commands).depthBoundsTestEnable = enable != VK_FALSE;
}

void vkCmdSetDepthBounds(VkCommandBuffer commands, float min, float max) {
  depthStencil(commands).minDepthBounds = min;
  depthStencil(commands).maxDepthBounds = max;
}

void vkCmdSetStencilTestEnable(VkCommandBuffer commands, VkBool32 enable) {
  depthStencil(commands).stencilTestEnable = enable != VK_FALSE;
}

void vkCmdSetStencilOp(VkCommandBuffer commands, VkStencilFaceFlags faces, VkStencilOp fail, VkStencilOp pass,
                       VkStencilOp depthFail, VkCompareOp compare) {
  setStencil(commands, faces, &raster::StencilFace::ops, {fail, pass, depthFail, compare});
}

void vkCmdSetStencilCompareMask(VkCommandBuffer commands, VkStencilFaceFlags faces, uint32_t mask) {
  setStencil(commands, faces, &raster::StencilFace::compareMask, mask);
}

void vkCmdSetStencilWriteMask(VkCommandBuffer commands, VkStencilFaceFlags faces, uint32_t mask) {
  setStencil(commands, faces, &raster::StencilFace::writeMask, mask);
}

void vkCmdSetStencilReference(VkCommandBuffer commands, VkStencilFaceFlags faces, uint32_t reference) {
  setStencil(commands, faces, &raster::StencilFace::reference, reference);
}

void vkCmdSetLogicOpEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  blend(commands).logicOpEnable = enable != VK_FALSE;
}

void vkCmdSetLogicOpEXT(VkCommandBuffer commands, VkLogicOp op) { blend(commands).logicOp = op; }

void vkCmdSetColorWriteEnableEXT(VkCommandBuffer commands, uint32_t count, const VkBool32* enables) {
  blend(commands).colorWriteEnables = colorWriteMaskOf({enables, count});
}

void vkCmdSetColorBlendEnableEXT(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBool32* enables) {
  for (uint32_t index = 0; index < count; ++index)
    blend(commands).attachments.at(first + index).blendEnable = enables[index];
}

void vkCmdSetColorBlendEquationEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                   const VkColorBlendEquationEXT* equations) {
  for (uint32_t index = 0; index < count; ++index) {
    const VkColorBlendEquationEXT& equation = equations[index];
    VkPipelineColorBlendAttachmentState& attachment = blend(commands).attachments.at(first + index);
    attachment.srcColorBlendFactor = equation.srcColorBlendFactor;
    attachment.dstColorBlendFactor = equation.dstColorBlendFactor;
    attachment.colorBlendOp = equation.colorBlendOp;
    attachment.srcAlphaBlendFactor = equation.srcAlphaBlendFactor;
    attachment.dstAlphaBlendFactor = equation.dstAlphaBlendFactor;
    attachment.alphaBlendOp = equation.alphaBlendOp;
  }
}

void vkCmdSetColorWriteMaskEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                               const VkColorComponentFlags* masks) {
  for (uint32_t index = 0; index < count; ++index)
    blend(commands).attachments.at(first + index).colorWriteMask = masks[index];
}

void vkCmdSetBlendConstants(VkCommandBuffer commands, const float* constants) {
  std::copy_n(constants, 4, blend(commands).constants.begin());
}

}  // namespace weir::icd
