#pragma once

#include "jit/cache/routine.hpp"
#include "jit/shader/shader.hpp"
#include "jit/stages/fixed_function_state.hpp"

/// Every kind of routine, and the small key that each is specialised on.
namespace weir::jit {

/// Which parts of its records a stage writes.
struct RecordParts {
  bool slots = true;
  bool capture = false;
  uint8_t slotStream = 0;  ///< Vertices on other streams are only captured.

  uint32_t captureOffset(const Shader& shader) const { return slots ? shader.interface().vertexRecord.bytes : 0; }
  uint32_t stride(const Shader& shader) const {
    return captureOffset(shader) + (capture ? shader.interface().capture.recordBytes : 0);
  }
};

struct FragmentKey {
  uint8_t samples = 1;
  bool perSample = false;  ///< Each quad covers one sample only.
  bool alphaToCoverage = false;
};

struct DepthStencilKey {
  VkFormat depthFormat = VK_FORMAT_UNDEFINED;  ///< Undefined if depth is neither tested nor bounded.
  VkCompareOp depthCompare = VK_COMPARE_OP_ALWAYS;
  std::array<StencilOps, 2> stencil{};
  uint8_t samples = 1;
  bool writesDepth = false;
  bool testsBounds = false;
  bool testsStencil = false;
  bool clampsToViewport = false;
  bool depthFromShader = false;
  bool stencilFromShader = false;
  bool dropsEmptyQuads = false;  ///< Only before shading, since outputs go by a quad's place in the list.
  /// Four quads side by side are tested at once. Not if they were split by sample, or have outputs, which go by packet.
  bool takesRows = false;
  std::array<uint8_t, 3> unused{};
};

struct ColorKey {
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkPipelineColorBlendAttachmentState blend{};
  VkLogicOp logicOp = VK_LOGIC_OP_COPY;
  uint16_t samples = 1;
  uint16_t alphaToOne = 0;
};

Recipe vertexRecipe(const Shader& shader, const VertexInputState& input, RecordParts parts);
/// A bit for each location.
uint32_t attributesReadBy(const Shader& shader);
/// The shader alone, for any vertex input: it reads VertexCall::attributes.
Recipe fetchedVertexRecipe(const Shader& shader, RecordParts parts);
/// Its quick code only fills VertexCall::attributes, so it takes no time to compile. Optimised, it is vertexRecipe().
Recipe vertexFetchRecipe(const Shader& shader, const VertexInputState& input, RecordParts parts);
Recipe tessControlRecipe(const Shader& shader);
Recipe tessEvaluationRecipe(const Shader& shader, RecordParts parts);
Recipe geometryRecipe(const Shader& shader, RecordParts parts);
Recipe fragmentRecipe(const Shader& shader, FragmentKey key);
Recipe computeRecipe(const Shader& shader);
Recipe depthStencilRecipe(const DepthStencilKey& key);
/// For one sample, with no stencil, bounds or clamping to the viewport.
Recipe depthOnlyRecipe(const DepthStencilKey& key);
Recipe colorRecipe(const ColorKey& key);

}  // namespace weir::jit
