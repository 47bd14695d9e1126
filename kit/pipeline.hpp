#pragma once

#include <vector>

#include "kit/device.hpp"

namespace weir::kit {

using Spirv = std::vector<uint32_t>;

/// Every layout of the kit has this one range.
inline constexpr VkPushConstantRange kPushConstants{VK_SHADER_STAGE_ALL, 0, 128};

inline constexpr VkColorComponentFlags kAllChannels = 0xF;
inline constexpr VkPipelineColorBlendAttachmentState kNoBlend{.colorWriteMask = kAllChannels};

/// Blends colour and alpha alike.
constexpr VkPipelineColorBlendAttachmentState blending(VkBlendFactor source, VkBlendFactor destination,
                                                       VkBlendOp op = VK_BLEND_OP_ADD) {
  return {VK_TRUE, source, destination, op, source, destination, op, kAllChannels};
}

/// A graphics pipeline. Viewport and scissor are always dynamic: Commands::beginRendering sets them.
struct GraphicsState {
  Spirv vertex;
  Spirv tessControl;
  Spirv tessEvaluation;
  Spirv geometry;
  Spirv fragment;
  /// Specialisation constant i, in every stage.
  std::vector<uint32_t> constants;
  std::vector<VkDescriptorSetLayout> setLayouts;

  std::vector<VkVertexInputBindingDescription> bindings;
  std::vector<VkVertexInputAttributeDescription> attributes;
  std::vector<VkVertexInputBindingDivisorDescriptionEXT> divisors;
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  bool primitiveRestart = false;
  uint32_t patchControlPoints = 0;
  VkTessellationDomainOrigin domainOrigin = VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT;

  bool rasterizerDiscard = false;
  uint32_t rasterizationStream = 0;
  bool provokingLast = false;
  bool depthNegativeOneToOne = false;
  bool depthClamp = false;
  VkPolygonMode polygonMode = VK_POLYGON_MODE_FILL;
  VkCullModeFlags cullMode = VK_CULL_MODE_NONE;
  VkFrontFace frontFace = VK_FRONT_FACE_COUNTER_CLOCKWISE;
  float lineWidth = 1;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;

  std::vector<VkFormat> colorFormats;
  /// For every colour attachment.
  VkPipelineColorBlendAttachmentState blend = kNoBlend;
  /// The depth test is on wherever this has depth, and the stencil test wherever it has stencil.
  VkFormat depthFormat = VK_FORMAT_UNDEFINED;
  VkCompareOp depthCompare = VK_COMPARE_OP_LESS;
  bool depthWrite = true;
  VkStencilOpState stencil{.compareOp = VK_COMPARE_OP_ALWAYS};
  uint32_t viewMask = 0;

  std::vector<VkDynamicState> dynamicStates;
  /// Null for dynamic rendering.
  VkRenderPass renderPass = VK_NULL_HANDLE;
  uint32_t subpass = 0;
};

struct ComputeState {
  Spirv shader;
  std::vector<uint32_t> constants;
  std::vector<VkDescriptorSetLayout> setLayouts;
};

/// Shader modules with their stage structs. It points into `constants`, which must outlive it.
class ShaderStages {
 public:
  ShaderStages(const Device& device, const std::vector<uint32_t>& constants);
  ShaderStages(const ShaderStages&) = delete;
  ShaderStages& operator=(const ShaderStages&) = delete;

  /// Does nothing for empty code.
  void add(VkShaderStageFlagBits stage, const Spirv& code);
  std::vector<VkPipelineShaderStageCreateInfo>& infos() { return infos_; }

 private:
  VkDevice device_;
  std::vector<VkSpecializationMapEntry> entries_;
  VkSpecializationInfo specialization_{};
  std::vector<Owned<VkShaderModule>> modules_;
  std::vector<VkPipelineShaderStageCreateInfo> infos_;
};

/// A GraphicsState spelled out in Vulkan's structs, for callers that adjust them. It points into the state.
struct GraphicsCreateInfo {
  GraphicsCreateInfo(const Device& device, const GraphicsState& state);

  std::vector<VkDescriptorSetLayout> setLayouts;
  ShaderStages stages;
  VkPipelineVertexInputDivisorStateCreateInfoEXT divisors{};
  VkPipelineVertexInputStateCreateInfo vertexInput{};
  VkPipelineInputAssemblyStateCreateInfo inputAssembly{};
  VkPipelineTessellationDomainOriginStateCreateInfo domainOrigin{};
  VkPipelineTessellationStateCreateInfo tessellation{};
  VkPipelineViewportDepthClipControlCreateInfoEXT depthClipControl{};
  VkPipelineViewportStateCreateInfo viewport{};
  VkPipelineRasterizationStateStreamCreateInfoEXT stream{};
  VkPipelineRasterizationProvokingVertexStateCreateInfoEXT provokingVertex{};
  VkPipelineRasterizationStateCreateInfo rasterization{};
  VkPipelineMultisampleStateCreateInfo multisample{};
  VkPipelineDepthStencilStateCreateInfo depthStencil{};
  std::vector<VkPipelineColorBlendAttachmentState> blendAttachments;
  VkPipelineColorBlendStateCreateInfo blend{};
  std::vector<VkDynamicState> dynamicStates;
  VkPipelineDynamicStateCreateInfo dynamic{};
  VkPipelineRenderingCreateInfo rendering{};
  /// Complete but for the layout, which Pipeline supplies.
  VkGraphicsPipelineCreateInfo pipeline{};

 private:
  void describeGeometry(const GraphicsState& state);
  void describeRasterization(const GraphicsState& state);
  void describeOutput(const GraphicsState& state);
};

Owned<VkPipelineLayout> makePipelineLayout(const Device& device, const std::vector<VkDescriptorSetLayout>& setLayouts);

/// A pipeline with its own layout.
class Pipeline {
 public:
  Pipeline(const Device& device, const GraphicsState& state, VkPipelineCache cache = VK_NULL_HANDLE);
  Pipeline(const Device& device, const GraphicsCreateInfo& info, VkPipelineCache cache = VK_NULL_HANDLE);
  Pipeline(const Device& device, const ComputeState& state, VkPipelineCache cache = VK_NULL_HANDLE);

  operator VkPipeline() const { return pipeline_; }
  VkPipelineLayout layout() const { return layout_; }
  VkPipelineBindPoint bindPoint() const { return bindPoint_; }

 private:
  VkPipelineBindPoint bindPoint_;
  Owned<VkPipelineLayout> layout_;
  Owned<VkPipeline> pipeline_;
};

}  // namespace weir::kit
