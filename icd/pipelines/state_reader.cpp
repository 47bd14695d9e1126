#include "icd/pipelines/state_reader.hpp"

#include <algorithm>
#include <bit>

#include "icd/passes/render_pass.hpp"
#include "icd/pipelines/state_conversions.hpp"
#include "icd/structs.hpp"
#include "image/format.hpp"

namespace weir::icd {
namespace {

constexpr VkFlags kVertexInput = VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT;
constexpr VkFlags kPreRasterization = VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT;
constexpr VkFlags kFragmentShader = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT;
constexpr VkFlags kFragmentOutput = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT;
constexpr VkFlags kAllSubsets = kVertexInput | kPreRasterization | kFragmentShader | kFragmentOutput;

VkFlags subsetsDescribedBy(const VkGraphicsPipelineCreateInfo& info, bool isLibrary) {
  if (const auto* subsets = findInChain<VkGraphicsPipelineLibraryCreateInfoEXT>(info.pNext)) return subsets->flags;
  const auto* libraries = findInChain<VkPipelineLibraryCreateInfoKHR>(info.pNext);
  return isLibrary || (libraries != nullptr && libraries->libraryCount != 0) ? 0 : kAllSubsets;
}

raster::AttachmentFormats attachmentFormatsOf(const VkGraphicsPipelineCreateInfo& info) {
  if (info.renderPass != VK_NULL_HANDLE) return RenderPass::from(info.renderPass).formats(info.subpass);
  raster::AttachmentFormats formats;
  if (const auto* rendering = findInChain<VkPipelineRenderingCreateInfo>(info.pNext)) {
    for (uint32_t index = 0; index < rendering->colorAttachmentCount; ++index)
      formats.colors.at(index) = rendering->pColorAttachmentFormats[index];
    formats.depth = image::surfaceFormat(rendering->depthAttachmentFormat, VK_IMAGE_ASPECT_DEPTH_BIT);
    formats.stencil = image::surfaceFormat(rendering->stencilAttachmentFormat, VK_IMAGE_ASPECT_STENCIL_BIT);
  }
  return formats;
}

raster::StencilFace stencilFaceOf(const VkStencilOpState& face) {
  return {
      {face.failOp, face.passOp, face.depthFailOp, face.compareOp}, face.compareMask, face.writeMask, face.reference};
}

/// Reads structs into a state of its own, and notes which pieces they cover. A struct whose pieces are all dynamic may
/// be null.
class Reader {
 public:
  explicit Reader(const VkGraphicsPipelineCreateInfo& info) : info_(info) {
    if (info.pDynamicState != nullptr)
      dynamicStates_ = {info.pDynamicState->pDynamicStates, info.pDynamicState->dynamicStateCount};
  }

  void readVertexInputSubset(StaticState& state) {
    if (!isDynamic(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT)) read(StateGroup::VertexInput, info_.pVertexInputState);
    read(StateGroup::InputAssembly, info_.pInputAssemblyState);
    commit(state);
  }

  void readPreRasterizationSubset(StaticState& state) {
    if (hasTessellation()) read(StateGroup::Tessellation, info_.pTessellationState);
    read(StateGroup::Rasterization, info_.pRasterizationState);
    commit(state);
    if (!state.discards()) read(StateGroup::Viewport, info_.pViewportState);
    commit(state);
  }

  void readFragmentShaderSubset(StaticState& state, bool withOutput) {
    readSampleShading();
    if (info_.pMultisampleState != nullptr) hintAtMultisampling(*info_.pMultisampleState, state);
    // Under dynamic rendering, the formats belong to the output subset. Without it, there may be any attachment.
    if ((info_.renderPass == VK_NULL_HANDLE && !withOutput) || hasDepthOrStencil(attachmentFormatsOf(info_))) {
      read(StateGroup::DepthStencil, info_.pDepthStencilState);
    }
    commit(state);
  }

  void readFragmentOutputSubset(StaticState& state) {
    state.formats = attachmentFormatsOf(info_);
    read(StateGroup::Multisample, info_.pMultisampleState);
    readSampleShading();
    if (state.formats.colors != raster::AttachmentFormats().colors) read(StateGroup::Blend, info_.pColorBlendState);
    commit(state);
  }

 private:
  static bool hasDepthOrStencil(const raster::AttachmentFormats& formats) {
    return formats.depth != VK_FORMAT_UNDEFINED || formats.stencil != VK_FORMAT_UNDEFINED;
  }

  /// Multisampling belongs to the output subset, which may yet make it dynamic, and then `info` may hold anything.
  static void hintAtMultisampling(const VkPipelineMultisampleStateCreateInfo& info, StaticState& state) {
    const uint32_t samples = info.rasterizationSamples;
    if ((state.subsets & kFragmentOutput) != 0 || !std::has_single_bit(samples) || samples > kMaxSamples) return;
    state.values.raster.multisample.samples = samples;
    state.values.raster.multisample.alphaToCoverageEnable = info.alphaToCoverageEnable != VK_FALSE;
  }

  bool isDynamic(VkDynamicState state) const {
    return std::ranges::find(dynamicStates_, state) != dynamicStates_.end();
  }

  bool hasTessellation() const {
    return std::ranges::any_of(std::span(info_.pStages, info_.stageCount), [](const auto& stage) {
      return stage.stage == VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT;
    });
  }

  template <typename Info>
  void read(StateGroup group, const Info* info) {
    if (info != nullptr) read(*info);
    pending_ |= piecesOf(group);
  }

  void commit(StaticState& state) {
    const StatePieces pieces = std::exchange(pending_, 0) & ~piecesMadeDynamicBy(dynamicStates_);
    copyPieces(pieces, values_, state.values);
    state.pieces |= pieces;
  }

  void read(const VkPipelineVertexInputStateCreateInfo& info) {
    setVertexInput(values_, std::span(info.pVertexBindingDescriptions, info.vertexBindingDescriptionCount),
                   std::span(info.pVertexAttributeDescriptions, info.vertexAttributeDescriptionCount));
    if (const auto* divisors = findInChain<VkPipelineVertexInputDivisorStateCreateInfoEXT>(info.pNext)) {
      for (const auto& each : std::span(divisors->pVertexBindingDivisors, divisors->vertexBindingDivisorCount)) {
        values_.instanceDivisors.at(each.binding) = each.divisor;
      }
    }
  }

  void read(const VkPipelineInputAssemblyStateCreateInfo& info) {
    values_.inputAssembly.topology = info.topology;
    values_.inputAssembly.primitiveRestartEnable = info.primitiveRestartEnable != VK_FALSE;
  }

  void read(const VkPipelineTessellationStateCreateInfo& info) {
    values_.inputAssembly.patchControlPoints = info.patchControlPoints;
    if (const auto* origin = findInChain<VkPipelineTessellationDomainOriginStateCreateInfo>(info.pNext))
      values_.domainOrigin = origin->domainOrigin;
  }

  void read(const VkPipelineViewportStateCreateInfo& info) {
    raster::ViewportState& state = values_.raster.viewport;
    state.viewportCount = info.viewportCount;
    if (!isDynamic(VK_DYNAMIC_STATE_VIEWPORT) && !isDynamic(VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT) &&
        info.pViewports != nullptr) {
      std::copy_n(info.pViewports, std::min(info.viewportCount, kMaxViewports), state.viewports.begin());
    }
    if (!isDynamic(VK_DYNAMIC_STATE_SCISSOR) && !isDynamic(VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT) &&
        info.pScissors != nullptr) {
      std::copy_n(info.pScissors, std::min(info.scissorCount, kMaxViewports), state.scissors.begin());
    }
    if (const auto* control = findInChain<VkPipelineViewportDepthClipControlCreateInfoEXT>(info.pNext)) {
      state.negativeOneToOne = control->negativeOneToOne != VK_FALSE;
    }
  }

  void read(const VkPipelineRasterizationStateCreateInfo& info) {
    values_.raster.rasterization = {.discardEnable = info.rasterizerDiscardEnable != VK_FALSE,
                                    .depthClampEnable = info.depthClampEnable != VK_FALSE,
                                    .polygonMode = info.polygonMode,
                                    .cullMode = info.cullMode,
                                    .frontFace = info.frontFace,
                                    .depthBiasEnable = info.depthBiasEnable != VK_FALSE,
                                    .depthBiasConstant = info.depthBiasConstantFactor,
                                    .depthBiasClamp = info.depthBiasClamp,
                                    .depthBiasSlope = info.depthBiasSlopeFactor,
                                    .lineWidth = info.lineWidth};
    readRasterizationChain(info.pNext);
  }

  void readRasterizationChain(const void* chain) {
    raster::RasterizationState& state = values_.raster.rasterization;
    if (const auto* clip = findInChain<VkPipelineRasterizationDepthClipStateCreateInfoEXT>(chain))
      state.depthClip = depthClipOf(clip->depthClipEnable);
    if (const auto* lines = findInChain<VkPipelineRasterizationLineStateCreateInfoEXT>(chain)) {
      state.lineMode = lines->lineRasterizationMode;
      state.lineStippleEnable = lines->stippledLineEnable != VK_FALSE;
      state.lineStippleFactor = std::max(lines->lineStippleFactor, 1U);
      state.lineStipplePattern = lines->lineStipplePattern;
    }
    if (const auto* provoking = findInChain<VkPipelineRasterizationProvokingVertexStateCreateInfoEXT>(chain)) {
      state.provokingVertexLast = provoking->provokingVertexMode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
    }
    if (const auto* stream = findInChain<VkPipelineRasterizationStateStreamCreateInfoEXT>(chain))
      state.stream = stream->rasterizationStream;
  }

  void read(const VkPipelineMultisampleStateCreateInfo& info) {
    raster::MultisampleState& state = values_.raster.multisample;
    state.samples = info.rasterizationSamples;
    if (!isDynamic(VK_DYNAMIC_STATE_SAMPLE_MASK_EXT) && info.pSampleMask != nullptr)
      state.sampleMask = *info.pSampleMask;
    state.alphaToCoverageEnable = info.alphaToCoverageEnable != VK_FALSE;
    state.alphaToOneEnable = info.alphaToOneEnable != VK_FALSE;
  }

  /// Either fragment subset may turn it on, so neither sets it to off.
  void readSampleShading() {
    const VkPipelineMultisampleStateCreateInfo* info = info_.pMultisampleState;
    if (info == nullptr || info->sampleShadingEnable == VK_FALSE) return;
    values_.raster.multisample.sampleShadingEnable = true;
    values_.raster.multisample.minSampleShading = info->minSampleShading;
    pending_ |= piecesOf(StateGroup::SampleShading);
  }

  void read(const VkPipelineDepthStencilStateCreateInfo& info) {
    values_.raster.depthStencil = {.depthTestEnable = info.depthTestEnable != VK_FALSE,
                                   .depthWriteEnable = info.depthWriteEnable != VK_FALSE,
                                   .depthCompareOp = info.depthCompareOp,
                                   .depthBoundsTestEnable = info.depthBoundsTestEnable != VK_FALSE,
                                   .minDepthBounds = info.minDepthBounds,
                                   .maxDepthBounds = info.maxDepthBounds,
                                   .stencilTestEnable = info.stencilTestEnable != VK_FALSE,
                                   .front = stencilFaceOf(info.front),
                                   .back = stencilFaceOf(info.back)};
  }

  void read(const VkPipelineColorBlendStateCreateInfo& info) {
    raster::BlendState& state = values_.raster.blend;
    state.logicOpEnable = info.logicOpEnable != VK_FALSE;
    state.logicOp = info.logicOp;
    std::ranges::copy(info.blendConstants, state.constants.begin());
    const bool attachmentsAreDynamic = isDynamic(VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT) &&
                                       isDynamic(VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT) &&
                                       isDynamic(VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT);
    if (!attachmentsAreDynamic && info.pAttachments != nullptr) {
      std::copy_n(info.pAttachments, std::min(info.attachmentCount, kMaxColorAttachments), state.attachments.begin());
    }
    const auto* writes = findInChain<VkPipelineColorWriteCreateInfoEXT>(info.pNext);
    if (writes != nullptr && !isDynamic(VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT)) {
      state.colorWriteEnables = colorWriteMaskOf({writes->pColorWriteEnables, writes->attachmentCount});
    }
  }

  const VkGraphicsPipelineCreateInfo& info_;
  std::span<const VkDynamicState> dynamicStates_;
  pipeline::GraphicsState values_;
  StatePieces pending_ = 0;
};

}  // namespace

void StaticState::link(const StaticState& library) {
  subsets |= library.subsets;
  pieces |= library.pieces;
  copyPieces(library.pieces, library.values, values);
  if ((library.subsets & kFragmentOutput) != 0) formats = library.formats;
}

bool StaticState::fixes(VkDynamicState state) const { return (pieces & piecesMadeDynamicBy({&state, 1})) != 0; }

VkShaderStageFlags readStaticState(const VkGraphicsPipelineCreateInfo& info, bool isLibrary, StaticState& state) {
  const VkFlags subsets = subsetsDescribedBy(info, isLibrary) & ~state.subsets;
  state.subsets |= subsets;
  VkShaderStageFlags stages = 0;
  Reader reader(info);
  if ((subsets & kVertexInput) != 0) reader.readVertexInputSubset(state);
  if ((subsets & kPreRasterization) != 0) {
    reader.readPreRasterizationSubset(state);
    stages |= VK_SHADER_STAGE_ALL_GRAPHICS & ~VK_SHADER_STAGE_FRAGMENT_BIT;
  }
  if ((subsets & kFragmentShader) != 0 && !state.discards()) {
    reader.readFragmentShaderSubset(state, (subsets & kFragmentOutput) != 0);
    stages |= VK_SHADER_STAGE_FRAGMENT_BIT;
  }
  if ((subsets & kFragmentOutput) != 0 && !state.discards()) reader.readFragmentOutputSubset(state);
  if (!isLibrary) state.pieces |= piecesOf(StateGroup::SampleShading);
  return stages;
}

}  // namespace weir::icd
