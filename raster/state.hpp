#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>

#include "base/limits.hpp"
#include "jit/stages/fixed_function_state.hpp"

/// Graphics state from clipping onwards. Each member means what its namesake in Vulkan does.
namespace weir::raster {

struct ViewportState {
  uint32_t viewportCount = 1;
  std::array<VkViewport, kMaxViewports> viewports{};
  std::array<VkRect2D, kMaxViewports> scissors{};
  bool negativeOneToOne = false;
};

enum class DepthClip : uint8_t { UnlessClamped, Enabled, Disabled };

struct RasterizationState {
  bool discardEnable = false;
  bool depthClampEnable = false;
  DepthClip depthClip = DepthClip::UnlessClamped;
  VkPolygonMode polygonMode = VK_POLYGON_MODE_FILL;
  VkCullModeFlags cullMode = VK_CULL_MODE_NONE;
  VkFrontFace frontFace = VK_FRONT_FACE_COUNTER_CLOCKWISE;
  bool depthBiasEnable = false;
  float depthBiasConstant = 0;
  float depthBiasClamp = 0;
  float depthBiasSlope = 0;
  float lineWidth = 1;
  VkLineRasterizationModeEXT lineMode = VK_LINE_RASTERIZATION_MODE_DEFAULT_EXT;
  bool lineStippleEnable = false;
  uint32_t lineStippleFactor = 1;
  uint16_t lineStipplePattern = 0xffff;
  bool provokingVertexLast = false;
  uint32_t stream = 0;
};

struct MultisampleState {
  uint32_t samples = 1;
  uint32_t sampleMask = ~0U;
  bool sampleShadingEnable = false;
  float minSampleShading = 0;
  bool alphaToCoverageEnable = false;
  bool alphaToOneEnable = false;
};

struct StencilFace {
  jit::StencilOps ops;
  uint32_t compareMask = 0;
  uint32_t writeMask = 0;
  uint32_t reference = 0;
};

struct DepthStencilState {
  bool depthTestEnable = false;
  bool depthWriteEnable = false;
  VkCompareOp depthCompareOp = VK_COMPARE_OP_NEVER;
  bool depthBoundsTestEnable = false;
  float minDepthBounds = 0;
  float maxDepthBounds = 1;
  bool stencilTestEnable = false;
  StencilFace front;
  StencilFace back;
};

struct BlendState {
  bool logicOpEnable = false;
  VkLogicOp logicOp = VK_LOGIC_OP_COPY;
  uint32_t colorWriteEnables = ~0U;  ///< A bit for each attachment.
  std::array<VkPipelineColorBlendAttachmentState, kMaxColorAttachments> attachments{};
  std::array<float, 4> constants{};
};

struct State {
  ViewportState viewport;
  RasterizationState rasterization;
  MultisampleState multisample;
  DepthStencilState depthStencil;
  BlendState blend;
};

}  // namespace weir::raster
