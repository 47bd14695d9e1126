#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>

#include "jit/shader/shader_source.hpp"
#include "jit/stages/fixed_function_state.hpp"
#include "raster/state.hpp"

namespace weir::jit {
class CodeStore;
}

namespace weir::pipeline {

struct InputAssemblyState {
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  bool primitiveRestartEnable = false;
  uint32_t patchControlPoints = 1;
};

/// Everything that decides how a draw runs. Pipelines, libraries, shader objects and dynamic state all write into it.
struct GraphicsState {
  std::array<const jit::Shader*, jit::kGraphicsStageCount> shaders{};  ///< By jit::Stage; null if absent.
  /// The bound pipeline's VkPipelineCache, if it has one, for the routines that depend on dynamic state.
  jit::CodeStore* codeStore = nullptr;
  bool vertexShaderStandsAlone = false;  ///< It was created, and compiled, without its vertex input.
  jit::VertexInputState vertexInput;
  std::array<uint32_t, kMaxVertexBindings> vertexStrides{};
  std::array<uint32_t, kMaxVertexBindings> instanceDivisors{};  ///< Only read for per-instance bindings.
  InputAssemblyState inputAssembly;
  VkTessellationDomainOrigin domainOrigin = VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT;
  raster::State raster;

  const jit::Shader* shader(jit::Stage stage) const { return shaders[static_cast<uint32_t>(stage)]; }
};

}  // namespace weir::pipeline
