#pragma once

#include <span>

#include "base/vulkan.hpp"
#include "pipeline/graphics_state.hpp"

/// What reading a create info and setting dynamic state have in common.
namespace weir::icd {

/// Replaces the vertex input. It takes either version of the descriptions, and gives each binding a divisor of 1.
template <typename Binding, typename Attribute>
void setVertexInput(pipeline::GraphicsState& state, std::span<const Binding> bindings,
                    std::span<const Attribute> attributes) {
  state.vertexInput = {};
  for (const Binding& binding : bindings) {
    if (binding.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE)
      state.vertexInput.perInstanceBindings |= 1U << binding.binding;
    state.vertexStrides.at(binding.binding) = binding.stride;
    state.instanceDivisors.at(binding.binding) = 1;
  }
  for (const Attribute& attribute : attributes) {
    state.vertexInput.attributes.at(attribute.location) = {attribute.format, static_cast<uint16_t>(attribute.binding),
                                                           static_cast<uint16_t>(attribute.offset)};
  }
}

/// Attachments beyond the given ones are enabled.
inline uint32_t colorWriteMaskOf(std::span<const VkBool32> enables) {
  uint32_t mask = ~0U;
  for (size_t index = 0; index < enables.size(); ++index) {
    if (enables[index] == VK_FALSE) mask &= ~(1U << index);
  }
  return mask;
}

inline raster::DepthClip depthClipOf(VkBool32 enable) {
  return enable != VK_FALSE ? raster::DepthClip::Enabled : raster::DepthClip::Disabled;
}

}  // namespace weir::icd
