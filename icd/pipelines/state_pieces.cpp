#include "icd/pipelines/state_pieces.hpp"

#include <algorithm>

#include "base/bits.hpp"

namespace weir::icd {
namespace {

using pipeline::GraphicsState;
using enum StateGroup;

constexpr VkDynamicState kNever = VK_DYNAMIC_STATE_MAX_ENUM;

struct Piece {
  StateGroup group;
  void (*copy)(const GraphicsState& from, GraphicsState& to);
  VkDynamicState dynamicWith = kNever;
  VkDynamicState alsoDynamicWith = kNever;
};

#define MEMBER(path) [](const GraphicsState& from, GraphicsState& to) { to.path = from.path; }

template <auto kMember>
void copyOfBothFaces(const GraphicsState& from, GraphicsState& to) {
  to.raster.depthStencil.front.*kMember = from.raster.depthStencil.front.*kMember;
  to.raster.depthStencil.back.*kMember = from.raster.depthStencil.back.*kMember;
}

using Blending = VkPipelineColorBlendAttachmentState;

template <auto... kMembers>
void copyOfAllAttachments(const GraphicsState& from, GraphicsState& to) {
  for (uint32_t index = 0; index < kMaxColorAttachments; ++index) {
    ((to.raster.blend.attachments[index].*kMembers = from.raster.blend.attachments[index].*kMembers), ...);
  }
}

constexpr auto kCopyBlendEquations =
    copyOfAllAttachments<&Blending::srcColorBlendFactor, &Blending::dstColorBlendFactor, &Blending::colorBlendOp,
                         &Blending::srcAlphaBlendFactor, &Blending::dstAlphaBlendFactor, &Blending::alphaBlendOp>;

constexpr Piece kPieces[] = {
    {VertexInput, MEMBER(vertexInput), VK_DYNAMIC_STATE_VERTEX_INPUT_EXT},
    {VertexInput, MEMBER(instanceDivisors), VK_DYNAMIC_STATE_VERTEX_INPUT_EXT},
    {VertexInput, MEMBER(vertexStrides), VK_DYNAMIC_STATE_VERTEX_INPUT_EXT,
     VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE},

    {InputAssembly, MEMBER(inputAssembly.topology), VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY},
    {InputAssembly, MEMBER(inputAssembly.primitiveRestartEnable), VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE},

    {Tessellation, MEMBER(inputAssembly.patchControlPoints), VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT},
    {Tessellation, MEMBER(domainOrigin), VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT},

    {Viewport, MEMBER(raster.viewport.viewportCount), VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT},
    {Viewport, MEMBER(raster.viewport.viewports), VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT},
    {Viewport, MEMBER(raster.viewport.scissors), VK_DYNAMIC_STATE_SCISSOR, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT},
    {Viewport, MEMBER(raster.viewport.negativeOneToOne), VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT},

    {Rasterization, MEMBER(raster.rasterization.discardEnable), VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE},
    {Rasterization, MEMBER(raster.rasterization.depthClampEnable), VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT},
    {Rasterization, MEMBER(raster.rasterization.depthClip), VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT},
    {Rasterization, MEMBER(raster.rasterization.polygonMode), VK_DYNAMIC_STATE_POLYGON_MODE_EXT},
    {Rasterization, MEMBER(raster.rasterization.cullMode), VK_DYNAMIC_STATE_CULL_MODE},
    {Rasterization, MEMBER(raster.rasterization.frontFace), VK_DYNAMIC_STATE_FRONT_FACE},
    {Rasterization, MEMBER(raster.rasterization.depthBiasEnable), VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE},
    {Rasterization, MEMBER(raster.rasterization.depthBiasConstant), VK_DYNAMIC_STATE_DEPTH_BIAS},
    {Rasterization, MEMBER(raster.rasterization.depthBiasClamp), VK_DYNAMIC_STATE_DEPTH_BIAS},
    {Rasterization, MEMBER(raster.rasterization.depthBiasSlope), VK_DYNAMIC_STATE_DEPTH_BIAS},
    {Rasterization, MEMBER(raster.rasterization.lineWidth), VK_DYNAMIC_STATE_LINE_WIDTH},
    {Rasterization, MEMBER(raster.rasterization.lineMode), VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT},
    {Rasterization, MEMBER(raster.rasterization.lineStippleEnable), VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT},
    {Rasterization, MEMBER(raster.rasterization.lineStippleFactor), VK_DYNAMIC_STATE_LINE_STIPPLE_EXT},
    {Rasterization, MEMBER(raster.rasterization.lineStipplePattern), VK_DYNAMIC_STATE_LINE_STIPPLE_EXT},
    {Rasterization, MEMBER(raster.rasterization.provokingVertexLast), VK_DYNAMIC_STATE_PROVOKING_VERTEX_MODE_EXT},
    {Rasterization, MEMBER(raster.rasterization.stream), VK_DYNAMIC_STATE_RASTERIZATION_STREAM_EXT},

    {Multisample, MEMBER(raster.multisample.samples), VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT},
    {Multisample, MEMBER(raster.multisample.sampleMask), VK_DYNAMIC_STATE_SAMPLE_MASK_EXT},
    {Multisample, MEMBER(raster.multisample.alphaToCoverageEnable), VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT},
    {Multisample, MEMBER(raster.multisample.alphaToOneEnable), VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT},

    {SampleShading, MEMBER(raster.multisample.sampleShadingEnable)},
    {SampleShading, MEMBER(raster.multisample.minSampleShading)},

    {DepthStencil, MEMBER(raster.depthStencil.depthTestEnable), VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE},
    {DepthStencil, MEMBER(raster.depthStencil.depthWriteEnable), VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE},
    {DepthStencil, MEMBER(raster.depthStencil.depthCompareOp), VK_DYNAMIC_STATE_DEPTH_COMPARE_OP},
    {DepthStencil, MEMBER(raster.depthStencil.depthBoundsTestEnable), VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE},
    {DepthStencil, MEMBER(raster.depthStencil.minDepthBounds), VK_DYNAMIC_STATE_DEPTH_BOUNDS},
    {DepthStencil, MEMBER(raster.depthStencil.maxDepthBounds), VK_DYNAMIC_STATE_DEPTH_BOUNDS},
    {DepthStencil, MEMBER(raster.depthStencil.stencilTestEnable), VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE},
    {DepthStencil, copyOfBothFaces<&raster::StencilFace::ops>, VK_DYNAMIC_STATE_STENCIL_OP},
    {DepthStencil, copyOfBothFaces<&raster::StencilFace::compareMask>, VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK},
    {DepthStencil, copyOfBothFaces<&raster::StencilFace::writeMask>, VK_DYNAMIC_STATE_STENCIL_WRITE_MASK},
    {DepthStencil, copyOfBothFaces<&raster::StencilFace::reference>, VK_DYNAMIC_STATE_STENCIL_REFERENCE},

    {Blend, MEMBER(raster.blend.logicOpEnable), VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT},
    {Blend, MEMBER(raster.blend.logicOp), VK_DYNAMIC_STATE_LOGIC_OP_EXT},
    {Blend, MEMBER(raster.blend.colorWriteEnables), VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT},
    {Blend, MEMBER(raster.blend.constants), VK_DYNAMIC_STATE_BLEND_CONSTANTS},
    {Blend, copyOfAllAttachments<&Blending::blendEnable>, VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT},
    {Blend, copyOfAllAttachments<&Blending::colorWriteMask>, VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT},
    {Blend, kCopyBlendEquations, VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT},
};
static_assert(std::size(kPieces) <= 8 * sizeof(StatePieces));

#undef MEMBER

template <typename Predicate>
StatePieces piecesWhere(Predicate isWanted) {
  StatePieces pieces = 0;
  for (size_t index = 0; index < std::size(kPieces); ++index) pieces |= StatePieces{isWanted(kPieces[index])} << index;
  return pieces;
}

}  // namespace

StatePieces piecesOf(StateGroup group) {
  return piecesWhere([group](const Piece& piece) { return piece.group == group; });
}

StatePieces piecesMadeDynamicBy(std::span<const VkDynamicState> states) {
  return piecesWhere([states](const Piece& piece) {
    return std::ranges::any_of(states, [&piece](VkDynamicState state) {
      return state == piece.dynamicWith || state == piece.alsoDynamicWith;
    });
  });
}

void copyPieces(StatePieces pieces, const GraphicsState& from, GraphicsState& to) {
  for (const uint32_t index : SetBits(pieces)) kPieces[index].copy(from, to);
}

}  // namespace weir::icd
