#include "kit/features.hpp"

#include <algorithm>

namespace weir::kit {

void Features::query(VkPhysicalDevice physical, std::span<const std::string> extensions, bool robust) {
  const auto link = [&](auto& features) { features.pNext = std::exchange(core.pNext, &features); };
  const auto linkExtension = [&](const char* name, auto& features) {
    if (std::ranges::find(extensions, name) != extensions.end()) link(features);
  };
  link(vulkan11);
  link(vulkan12);
  link(vulkan13);
  linkExtension(VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME, transformFeedback);
  linkExtension(VK_EXT_PRIMITIVES_GENERATED_QUERY_EXTENSION_NAME, primitivesGenerated);
  linkExtension(VK_EXT_PROVOKING_VERTEX_EXTENSION_NAME, provokingVertex);
  linkExtension(VK_EXT_CONDITIONAL_RENDERING_EXTENSION_NAME, conditionalRendering);
  linkExtension(VK_EXT_MULTI_DRAW_EXTENSION_NAME, multiDraw);
  linkExtension(VK_EXT_VERTEX_ATTRIBUTE_DIVISOR_EXTENSION_NAME, divisor);
  linkExtension(VK_EXT_COLOR_WRITE_ENABLE_EXTENSION_NAME, colorWrite);
  linkExtension(VK_EXT_DEPTH_CLIP_CONTROL_EXTENSION_NAME, depthClipControl);
  linkExtension(VK_EXT_GRAPHICS_PIPELINE_LIBRARY_EXTENSION_NAME, pipelineLibrary);
  linkExtension(VK_EXT_EXTENDED_DYNAMIC_STATE_2_EXTENSION_NAME, dynamicState2);
  linkExtension(VK_EXT_INDEX_TYPE_UINT8_EXTENSION_NAME, indexUint8);
  linkExtension(VK_EXT_PRIMITIVE_TOPOLOGY_LIST_RESTART_EXTENSION_NAME, listRestart);
  linkExtension(VK_EXT_VERTEX_INPUT_DYNAMIC_STATE_EXTENSION_NAME, vertexInput);
  linkExtension(VK_EXT_LINE_RASTERIZATION_EXTENSION_NAME, lines);
  linkExtension(VK_EXT_ROBUSTNESS_2_EXTENSION_NAME, robustness2);
  vkGetPhysicalDeviceFeatures2(physical, &core);

  if (!robust) {
    core.features.robustBufferAccess = VK_FALSE;
    vulkan13.robustImageAccess = VK_FALSE;
    robustness2.robustBufferAccess2 = VK_FALSE;
    robustness2.robustImageAccess2 = VK_FALSE;
  }
}

}  // namespace weir::kit
