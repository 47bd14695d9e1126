#pragma once

#include "jit/cache/routine_requests.hpp"
#include "jit/shader/shader.hpp"
#include "jit/stages/quads.hpp"
#include "jit/stages/recipes.hpp"
#include "raster/coarse_depth.hpp"
#include "raster/render_target.hpp"
#include "raster/state.hpp"

namespace weir::raster {

/// The routines that a draw's quads go through, and their parameters. Each is compiled for its own small part of the
/// state, so pipelines share most of them and dynamic state costs little.
struct FragmentPipeline {
  /// `fragmentShader` may be null. The routines are set once `requests` are fulfilled.
  FragmentPipeline(const State& state, const jit::Shader* fragmentShader, const jit::RecordLayout& inputLayout,
                   const AttachmentFormats& formats, jit::RoutineRequests& requests);
  FragmentPipeline(const FragmentPipeline&) = delete;
  FragmentPipeline& operator=(const FragmentPipeline&) = delete;

  struct ColorOutput {
    jit::RoutinePtr routine;
    jit::ColorParameters parameters;
  };

  const jit::Shader* shader;
  const jit::RecordLayout& inputs;
  uint32_t samples;
  uint32_t coverageMask = 0;  ///< The sample mask, in the form of a quad's coverage.
  bool shadesEachSample = false;
  bool testsEarly = true;
  bool countsEarly = true;  ///< Whether occlusion queries see the samples before the shader does.
  /// Whether its only effect after the early tests is to replace the colour of every sample that passed them.
  bool isOpaque = false;
  uint32_t outputStride = 0;
  bool scansBlocks;
  CoarseDepth::Test coarseDepth;

  jit::RoutinePtr shading;
  jit::RoutinePtr tests;
  /// Where the tests must follow the shader: drops what is hidden already before it is shaded, and writes nothing.
  jit::RoutinePtr depthPretest;
  /// Set if all that a sample can do is pass the depth test and write its depth.
  jit::RoutinePtr depthOnly;
  jit::DepthStencilParameters testParameters;
  std::array<ColorOutput, kMaxColorAttachments> colors;
  uint32_t colorMask = 0;

 private:
  void addTests(const State& state, const AttachmentFormats& formats, jit::RoutineRequests& requests);
  void addDepthShortcuts(const jit::DepthStencilKey& key, bool writesStencil, jit::RoutineRequests& requests);
  void addColor(const State& state, uint32_t attachment, VkFormat format, jit::RoutineRequests& requests);
};

}  // namespace weir::raster
