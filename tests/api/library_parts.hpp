#pragma once

#include "tests/support/driver_test.hpp"

namespace weir::test {

/// The library of some parts of a pipeline's state.
inline kit::Pipeline libraryOf(const kit::Device& device, VkGraphicsPipelineLibraryFlagsEXT parts,
                               kit::GraphicsState state, VkPipelineCreateFlags flags = 0,
                               VkPipelineCache cache = VK_NULL_HANDLE) {
  if ((parts & VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT) == 0) state.vertex.clear();
  if ((parts & VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT) == 0) state.fragment.clear();
  if ((parts & VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT) == 0) state.colorFormats.clear();
  kit::GraphicsCreateInfo info(device, state);
  const VkGraphicsPipelineLibraryCreateInfoEXT library{VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
                                                       &info.rendering, parts};
  info.pipeline.pNext = &library;
  info.pipeline.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR | flags;
  return {device, info, cache};
}

inline kit::Pipeline linkOf(const kit::Device& device, const std::vector<VkPipeline>& libraries,
                            VkPipelineCreateFlags flags = 0, VkPipelineCache cache = VK_NULL_HANDLE) {
  const VkPipelineLibraryCreateInfoKHR linked{VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr,
                                              kit::countOf(libraries), libraries.data()};
  kit::GraphicsCreateInfo info(device, {});
  info.pipeline = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO, &linked, flags};
  return {device, info, cache};
}

}  // namespace weir::test
