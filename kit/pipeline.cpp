#include "kit/pipeline.hpp"

#include "kit/image.hpp"

namespace weir::kit {
namespace {

template <typename Parent, typename Extension>
void extend(Parent& parent, Extension& extension) {
  extension.pNext = std::exchange(parent.pNext, &extension);
}

}  // namespace

ShaderStages::ShaderStages(const Device& device, const std::vector<uint32_t>& constants) : device_(device) {
  constexpr uint32_t kSize = sizeof(uint32_t);
  for (uint32_t id = 0; id < constants.size(); ++id) entries_.push_back({id, id * kSize, kSize});
  specialization_ = {countOf(entries_), entries_.data(), constants.size() * kSize, constants.data()};
}

void ShaderStages::add(VkShaderStageFlagBits stage, const Spirv& code) {
  if (code.empty()) return;
  modules_.push_back(create(device_, vkCreateShaderModule, vkDestroyShaderModule,
                            {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                             .codeSize = code.size() * sizeof(uint32_t),
                             .pCode = code.data()}));
  infos_.push_back({.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                    .stage = stage,
                    .module = modules_.back(),
                    .pName = "main",
                    .pSpecializationInfo = entries_.empty() ? nullptr : &specialization_});
}

GraphicsCreateInfo::GraphicsCreateInfo(const Device& device, const GraphicsState& state)
    : setLayouts(state.setLayouts), stages(device, state.constants), dynamicStates(state.dynamicStates) {
  stages.add(VK_SHADER_STAGE_VERTEX_BIT, state.vertex);
  stages.add(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, state.tessControl);
  stages.add(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, state.tessEvaluation);
  stages.add(VK_SHADER_STAGE_GEOMETRY_BIT, state.geometry);
  stages.add(VK_SHADER_STAGE_FRAGMENT_BIT, state.fragment);
  describeGeometry(state);
  describeRasterization(state);
  describeOutput(state);
  dynamicStates.insert(dynamicStates.end(), {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR});
  dynamic = {.sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
             .dynamicStateCount = countOf(dynamicStates),
             .pDynamicStates = dynamicStates.data()};
  pipeline = {.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
              .pNext = state.renderPass == VK_NULL_HANDLE ? &rendering : nullptr,
              .stageCount = countOf(stages.infos()),
              .pStages = stages.infos().data(),
              .pVertexInputState = &vertexInput,
              .pInputAssemblyState = &inputAssembly,
              .pTessellationState = state.tessControl.empty() ? nullptr : &tessellation,
              .pViewportState = &viewport,
              .pRasterizationState = &rasterization,
              .pMultisampleState = &multisample,
              .pDepthStencilState = &depthStencil,
              .pColorBlendState = &blend,
              .pDynamicState = &dynamic,
              .renderPass = state.renderPass,
              .subpass = state.subpass};
}

void GraphicsCreateInfo::describeGeometry(const GraphicsState& state) {
  vertexInput = {.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
                 .vertexBindingDescriptionCount = countOf(state.bindings),
                 .pVertexBindingDescriptions = state.bindings.data(),
                 .vertexAttributeDescriptionCount = countOf(state.attributes),
                 .pVertexAttributeDescriptions = state.attributes.data()};
  divisors = {.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_DIVISOR_STATE_CREATE_INFO_EXT,
              .vertexBindingDivisorCount = countOf(state.divisors),
              .pVertexBindingDivisors = state.divisors.data()};
  if (!state.divisors.empty()) extend(vertexInput, divisors);
  inputAssembly = {.sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                   .topology = state.topology,
                   .primitiveRestartEnable = state.primitiveRestart};
  domainOrigin = {.sType = VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_DOMAIN_ORIGIN_STATE_CREATE_INFO,
                  .domainOrigin = state.domainOrigin};
  tessellation = {.sType = VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
                  .pNext = &domainOrigin,
                  .patchControlPoints = state.patchControlPoints};
}

void GraphicsCreateInfo::describeRasterization(const GraphicsState& state) {
  viewport = {.sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, .viewportCount = 1, .scissorCount = 1};
  depthClipControl = {.sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_DEPTH_CLIP_CONTROL_CREATE_INFO_EXT,
                      .negativeOneToOne = VK_TRUE};
  if (state.depthNegativeOneToOne) extend(viewport, depthClipControl);
  rasterization = {.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
                   .depthClampEnable = state.depthClamp,
                   .rasterizerDiscardEnable = state.rasterizerDiscard,
                   .polygonMode = state.polygonMode,
                   .cullMode = state.cullMode,
                   .frontFace = state.frontFace,
                   .lineWidth = state.lineWidth};
  stream = {.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_STREAM_CREATE_INFO_EXT,
            .rasterizationStream = state.rasterizationStream};
  if (state.rasterizationStream != 0) extend(rasterization, stream);
  provokingVertex = {.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT,
                     .provokingVertexMode = VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT};
  if (state.provokingLast) extend(rasterization, provokingVertex);
  multisample = {.sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                 .rasterizationSamples = state.samples};
}

void GraphicsCreateInfo::describeOutput(const GraphicsState& state) {
  const bool hasDepth = (aspectsOf(state.depthFormat) & VK_IMAGE_ASPECT_DEPTH_BIT) != 0;
  const bool hasStencil = (aspectsOf(state.depthFormat) & VK_IMAGE_ASPECT_STENCIL_BIT) != 0;
  depthStencil = {.sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
                  .depthTestEnable = hasDepth,
                  .depthWriteEnable = hasDepth && state.depthWrite,
                  .depthCompareOp = state.depthCompare,
                  .stencilTestEnable = hasStencil,
                  .front = state.stencil,
                  .back = state.stencil};
  blendAttachments.assign(state.colorFormats.size(), state.blend);
  blend = {.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
           .attachmentCount = countOf(blendAttachments),
           .pAttachments = blendAttachments.data()};
  rendering = {.sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
               .viewMask = state.viewMask,
               .colorAttachmentCount = countOf(state.colorFormats),
               .pColorAttachmentFormats = state.colorFormats.data(),
               .depthAttachmentFormat = hasDepth ? state.depthFormat : VK_FORMAT_UNDEFINED,
               .stencilAttachmentFormat = hasStencil ? state.depthFormat : VK_FORMAT_UNDEFINED};
}

Owned<VkPipelineLayout> makePipelineLayout(const Device& device, const std::vector<VkDescriptorSetLayout>& setLayouts) {
  return create(device, vkCreatePipelineLayout, vkDestroyPipelineLayout,
                {.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                 .setLayoutCount = countOf(setLayouts),
                 .pSetLayouts = setLayouts.data(),
                 .pushConstantRangeCount = 1,
                 .pPushConstantRanges = &kPushConstants});
}

Pipeline::Pipeline(const Device& device, const GraphicsState& state, VkPipelineCache cache)
    : Pipeline(device, GraphicsCreateInfo(device, state), cache) {}

Pipeline::Pipeline(const Device& device, const GraphicsCreateInfo& info, VkPipelineCache cache)
    : bindPoint_(VK_PIPELINE_BIND_POINT_GRAPHICS), layout_(makePipelineLayout(device, info.setLayouts)) {
  VkGraphicsPipelineCreateInfo complete = info.pipeline;
  complete.layout = layout_;
  VkPipeline handle = VK_NULL_HANDLE;
  check(vkCreateGraphicsPipelines(device, cache, 1, &complete, nullptr, &handle), "vkCreateGraphicsPipelines");
  pipeline_ = {device, handle, vkDestroyPipeline};
}

Pipeline::Pipeline(const Device& device, const ComputeState& state, VkPipelineCache cache)
    : bindPoint_(VK_PIPELINE_BIND_POINT_COMPUTE), layout_(makePipelineLayout(device, state.setLayouts)) {
  ShaderStages stages(device, state.constants);
  stages.add(VK_SHADER_STAGE_COMPUTE_BIT, state.shader);
  const VkComputePipelineCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, .stage = stages.infos().at(0), .layout = layout_};
  VkPipeline handle = VK_NULL_HANDLE;
  check(vkCreateComputePipelines(device, cache, 1, &info, nullptr, &handle), "vkCreateComputePipelines");
  pipeline_ = {device, handle, vkDestroyPipeline};
}

}  // namespace weir::kit
