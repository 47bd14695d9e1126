#pragma once

#include <cstdint>
#include <span>

#include "base/vulkan.hpp"
#include "pipeline/graphics_state.hpp"

/// A piece is the smallest part of GraphicsState that a pipeline can set or leave dynamic. Shaders are no piece.
namespace weir::icd {

/// The pieces that one struct of a pipeline's create info describes.
enum class StateGroup : uint8_t {
  VertexInput,
  InputAssembly,
  Tessellation,
  Viewport,
  Rasterization,
  Multisample,
  SampleShading,
  DepthStencil,
  Blend,
};

/// A bit for each piece.
using StatePieces = uint64_t;

StatePieces piecesOf(StateGroup group);
StatePieces piecesMadeDynamicBy(std::span<const VkDynamicState> states);
void copyPieces(StatePieces pieces, const pipeline::GraphicsState& from, pipeline::GraphicsState& to);

}  // namespace weir::icd
