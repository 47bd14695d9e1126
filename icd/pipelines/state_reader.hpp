#pragma once

#include "icd/pipelines/state_pieces.hpp"
#include "raster/render_target.hpp"

namespace weir::icd {

/// The fixed-function part of a pipeline or a library.
struct StaticState {
  VkGraphicsPipelineLibraryFlagsEXT subsets = 0;  ///< Those that it was given, even if rasterizer discard voids them.
  StatePieces pieces = 0;                         ///< Binding the pipeline leaves the others alone.
  /// Other pieces have their defaults, except that a fragment shader's library keeps the multisampling that it was
  /// given, as a hint for compiling.
  pipeline::GraphicsState values;
  raster::AttachmentFormats formats;

  void link(const StaticState& library);
  /// Whether rasterizer discard is statically on.
  bool discards() const { return values.raster.rasterization.discardEnable; }
  /// Whether it has the pieces that `state` would make dynamic.
  bool fixes(VkDynamicState state) const;
};

/// Adds the subsets that `info` itself describes to `state`, which holds its libraries. Gives the shader stages that
/// belong to those subsets. It follows no pointer that the specification says to ignore, since those may dangle.
VkShaderStageFlags readStaticState(const VkGraphicsPipelineCreateInfo& info, bool isLibrary, StaticState& state);

}  // namespace weir::icd
