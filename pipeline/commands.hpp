#pragma once

#include <array>
#include <cstdint>

#include "base/address_range.hpp"
#include "jit/descriptor.hpp"
#include "pipeline/graphics_state.hpp"

namespace weir::pipeline {

using VertexBuffers = std::array<AddressRange, kMaxVertexBindings>;

/// The state at a draw. What it points to must not change until the rendering ends. Consecutive draws should point to
/// the same GraphicsState while it is unchanged: that is how the executor knows.
struct DrawBindings {
  const GraphicsState* state = nullptr;
  const VertexBuffers* vertexBuffers = nullptr;
  jit::ShaderResources resources;
  AddressRange indices;
  uint32_t indexBytes = 0;  ///< 1, 2 or 4; 0 if the draw is not indexed.
};

struct DrawRange {
  uint32_t count = 0;  ///< Vertices or indices.
  uint32_t first = 0;
  uint32_t instanceCount = 1;
  uint32_t firstInstance = 0;
  int32_t vertexOffset = 0;
  uint32_t drawIndex = 0;
};

struct Dispatch {
  const jit::Shader* shader = nullptr;
  jit::ShaderResources resources;
  std::array<uint32_t, 3> baseGroup{};
  std::array<uint32_t, 3> groupCount{};
};

}  // namespace weir::pipeline
