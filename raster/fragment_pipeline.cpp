#include "raster/fragment_pipeline.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "base/fast_paths.hpp"
#include "image/format.hpp"

namespace weir::raster {
namespace {

bool changesStencil(const StencilFace& face) {
  const jit::StencilOps& ops = face.ops;
  return face.writeMask != 0 &&
         (ops.fail != VK_STENCIL_OP_KEEP || ops.pass != VK_STENCIL_OP_KEEP || ops.depthFail != VK_STENCIL_OP_KEEP);
}

bool dropsSamples(const jit::ShaderTraits& traits, const MultisampleState& multisample) {
  return traits.discards || traits.writesSampleMask || multisample.alphaToCoverageEnable;
}

jit::DepthStencilKey depthStencilKey(const State& state, const AttachmentFormats& formats) {
  const DepthStencilState& tests = state.depthStencil;
  jit::DepthStencilKey key{.samples = static_cast<uint8_t>(state.multisample.samples)};
  if (formats.depth != VK_FORMAT_UNDEFINED && (tests.depthTestEnable || tests.depthBoundsTestEnable)) {
    key.depthFormat = formats.depth;
    key.depthCompare = tests.depthTestEnable ? tests.depthCompareOp : VK_COMPARE_OP_ALWAYS;
    key.writesDepth = tests.depthTestEnable && tests.depthWriteEnable;
    key.testsBounds = tests.depthBoundsTestEnable;
    key.clampsToViewport = state.rasterization.depthClampEnable;
  }
  if (formats.stencil != VK_FORMAT_UNDEFINED && tests.stencilTestEnable) {
    key.testsStencil = true;
    key.stencil = {tests.front.ops, tests.back.ops};
  }
  return key;
}

DepthOrder orderOf(VkCompareOp op) {
  switch (op) {
    case VK_COMPARE_OP_LESS:
    case VK_COMPARE_OP_LESS_OR_EQUAL:
    case VK_COMPARE_OP_EQUAL: return DepthOrder::SmallerPasses;
    case VK_COMPARE_OP_GREATER:
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return DepthOrder::LargerPasses;
    default: return DepthOrder::Unknown;
  }
}

}  // namespace

FragmentPipeline::FragmentPipeline(const State& state, const jit::Shader* fragmentShader,
                                   const jit::RecordLayout& inputLayout, const AttachmentFormats& formats,
                                   jit::RoutineRequests& requests)
    : shader(fragmentShader),
      inputs(inputLayout),
      samples(state.multisample.samples),
      scansBlocks(isEnabled(FastPath::BlockCoverage)) {
  const MultisampleState& multisample = state.multisample;
  for (const uint32_t sample : SetBits(multisample.sampleMask & lowBits(samples))) coverageMask |= 0xfU << (4 * sample);
  if (shader != nullptr) {
    const bool wantsSamples =
        multisample.sampleShadingEnable && multisample.minSampleShading * static_cast<float>(samples) > 1;
    shadesEachSample = samples > 1 && (wantsSamples || shader->traits().runsPerSample);
    const jit::ShaderTraits& traits = shader->traits();
    isOpaque = !dropsSamples(traits, multisample) && !traits.writesMemory && !traits.seesNeighbours &&
               !(samples > 1 && traits.seesCoverage);
    outputStride = jit::colorOutput(shader->interface().vertexRecord.bytes);
    requests.add(jit::fragmentRecipe(
                     *shader, {static_cast<uint8_t>(samples), shadesEachSample, multisample.alphaToCoverageEnable}),
                 shading);
    for (uint32_t attachment = 0; attachment < kMaxColorAttachments; ++attachment)
      addColor(state, attachment, formats.colors[attachment], requests);
  }
  addTests(state, formats, requests);
  isOpaque = isOpaque && testsEarly;
}

void FragmentPipeline::addTests(const State& state, const AttachmentFormats& formats, jit::RoutineRequests& requests) {
  jit::DepthStencilKey key = depthStencilKey(state, formats);
  const DepthStencilState& depthStencil = state.depthStencil;
  const bool writesStencil =
      key.testsStencil && (changesStencil(depthStencil.front) || changesStencil(depthStencil.back));
  if (shader != nullptr && !shader->traits().earlyFragmentTests) {
    // Testing first saves shading, and is done wherever nobody could tell.
    const jit::ShaderTraits& traits = shader->traits();
    key.depthFromShader = traits.writesDepth && key.depthFormat != VK_FORMAT_UNDEFINED;
    key.stencilFromShader = traits.writesStencil && key.testsStencil;

    const bool writes = key.writesDepth || writesStencil;
    // An input attachment may be the depth or the stencil itself, as it was before this fragment.
    const bool writesMustWait = dropsSamples(traits, state.multisample) || traits.readsAttachments;
    testsEarly = !key.depthFromShader && !key.stencilFromShader && !traits.writesMemory &&
                 !(writes && writesMustWait) && !(samples > 1 && traits.seesCoverage);
    countsEarly = false;
  }
  if (key.depthFormat == VK_FORMAT_UNDEFINED && !key.testsStencil) return;
  key.dropsEmptyQuads = testsEarly;
  key.takesRows = testsEarly || !(shadesEachSample || key.depthFromShader || key.stencilFromShader);
  requests.add(jit::depthStencilRecipe(key), tests);
  if (key.depthFormat != VK_FORMAT_UNDEFINED) addDepthShortcuts(key, writesStencil, requests);

  const auto faceOf = [](const StencilFace& face) {
    return jit::DepthStencilParameters::Face{face.compareMask, face.writeMask, face.reference};
  };
  testParameters.faces = {faceOf(depthStencil.front), faceOf(depthStencil.back)};
  testParameters.bounds = {depthStencil.minDepthBounds, depthStencil.maxDepthBounds};
  std::ranges::transform(state.viewport.viewports, testParameters.depthRanges.begin(), [](const VkViewport& viewport) {
    return std::array{std::min(viewport.minDepth, viewport.maxDepth), std::max(viewport.minDepth, viewport.maxDepth)};
  });
}

void FragmentPipeline::addDepthShortcuts(const jit::DepthStencilKey& key, bool writesStencil,
                                         jit::RoutineRequests& requests) {
  const jit::ShaderTraits traits = shader != nullptr ? shader->traits() : jit::ShaderTraits{};
  const jit::DepthStencilKey comparison{.depthFormat = key.depthFormat,
                                        .depthCompare = key.depthCompare,
                                        .samples = key.samples,
                                        .clampsToViewport = key.clampsToViewport,
                                        .dropsEmptyQuads = true,
                                        .takesRows = true};
  // With an order, what the draw itself writes only hides more. So a sample that fails now fails at its turn too.
  const DepthOrder order = orderOf(key.depthCompare);
  const bool needsHiddenSamples =
      writesStencil ||
      (!testsEarly && (key.depthFromShader || traits.writesMemory || (samples > 1 && traits.seesCoverage)));
  if (order != DepthOrder::Unknown && !needsHiddenSamples) {
    if (!key.clampsToViewport && isEnabled(FastPath::CoarseDepth)) coarseDepth = {order, key.depthFormat, samples};
    if (!testsEarly && isEnabled(FastPath::DepthPretest))
      requests.add(jit::depthStencilRecipe(comparison), depthPretest);
  }

  const bool isDepthAllThatChanges = key.writesDepth && testsEarly && colorMask == 0 && !traits.writesMemory;
  const bool isPlainTest =
      samples == 1 && coverageMask != 0 && !key.testsStencil && !key.testsBounds && !key.clampsToViewport;
  if (isDepthAllThatChanges && isPlainTest && isEnabled(FastPath::DepthOnly))
    requests.add(jit::depthOnlyRecipe(key), depthOnly);
}

void FragmentPipeline::addColor(const State& state, uint32_t attachment, VkFormat format,
                                jit::RoutineRequests& requests) {
  const BlendState& blend = state.blend;
  const VkPipelineColorBlendAttachmentState& own = blend.attachments[attachment];
  const jit::RecordLayout& outputs = shader->interface().vertexRecord;
  const uint32_t slot = jit::slot::kFirstLocation + attachment;
  if (format == VK_FORMAT_UNDEFINED || !outputs.present[slot] || own.colorWriteMask == 0 ||
      (blend.colorWriteEnables >> attachment & 1) == 0) {
    return;
  }
  const image::FormatInfo& info = image::formatInfo(format);
  jit::ColorKey key{.format = format,
                    .blend = {.colorWriteMask = own.colorWriteMask},
                    .samples = static_cast<uint16_t>(samples),
                    .alphaToOne = state.multisample.alphaToOneEnable};
  if (blend.logicOpEnable) {
    const bool applies =
        info.isInteger() || info.numeric == image::Numeric::Unorm || info.numeric == image::Numeric::Snorm;
    if (applies) key.logicOp = blend.logicOp;
  } else if (own.blendEnable != VK_FALSE && !info.isInteger()) {
    key.blend = own;
  }
  colors[attachment].parameters = {
      jit::colorOutput(outputs.offsets[slot]),
      jit::colorOutput(outputs.offsets[jit::slot::kFirstLocation + jit::kSecondSourceLocation]), blend.constants};
  requests.add(jit::colorRecipe(key), colors[attachment].routine);
  colorMask |= 1U << attachment;
  for (uint32_t channel = 0; channel < info.channels.size(); ++channel) {
    isOpaque = isOpaque && (info.channels[channel].bits == 0 || (own.colorWriteMask >> channel & 1) != 0);
  }
  isOpaque = isOpaque && key.blend.blendEnable == VK_FALSE && key.logicOp == VK_LOGIC_OP_COPY;
}

}  // namespace weir::raster
