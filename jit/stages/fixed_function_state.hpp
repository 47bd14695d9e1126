#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>

#include "base/limits.hpp"

/// The pieces of graphics state that routines are specialised on. None has padding, so each can be hashed as it is.
namespace weir::jit {

struct VertexAttribute {
  VkFormat format = VK_FORMAT_UNDEFINED;  ///< Undefined where the location has no attribute.
  uint16_t binding = 0;
  uint16_t offset = 0;
};

struct VertexInputState {
  std::array<VertexAttribute, kMaxVertexAttributes> attributes{};  ///< By location.
  uint32_t perInstanceBindings = 0;                                ///< A bit for each binding.
};

struct StencilOps {
  VkStencilOp fail = VK_STENCIL_OP_KEEP;
  VkStencilOp pass = VK_STENCIL_OP_KEEP;
  VkStencilOp depthFail = VK_STENCIL_OP_KEEP;
  VkCompareOp compare = VK_COMPARE_OP_NEVER;
};

}  // namespace weir::jit
