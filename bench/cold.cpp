// The workloads that happen once in a process, and so have no warm-up.

#include <bit>

#include "bench/picture.hpp"
#include "bench/scene.hpp"
#include "bench/timing.hpp"
#include "shaders.hpp"

namespace weir::bench {
namespace {

constexpr uint32_t kColdPictureSize = 256;
constexpr kit::ImageInfo kColdPicture{.format = kColorFormat, .width = kColdPictureSize, .height = kColdPictureSize};

/// The specialisation constants of lit.glsl. No two variants have either stage in common.
std::vector<uint32_t> materialConstants(uint32_t variant) {
  const float textureRepeats = 1 + 0.01f * variant;
  const float shininess = 8.0f + variant;
  const uint32_t lights = 1 + variant % 2;
  return {std::bit_cast<uint32_t>(textureRepeats), std::bit_cast<uint32_t>(shininess), lights};
}

}  // namespace

Measurement createPipelines(Scale scale) {
  const kit::Device device;
  const kit::Image color(device, kColdPicture);
  const kit::Image depth(device, {.format = kDepthFormat, .width = kColdPictureSize, .height = kColdPictureSize});
  const LitMesh mesh(device, 8, 8);
  kit::GraphicsState state = mesh.state();
  const uint32_t count = scale(20);
  std::vector<kit::Pipeline> pipelines;
  pipelines.reserve(count);

  const Stopwatch stopwatch;
  kit::Commands commands(device);
  commands.beginRendering({.colors = {&color}, .depth = &depth});
  for (uint32_t i = 0; i < count; ++i) {
    state.constants = materialConstants(i);
    // A stripe each lets every pipeline show in the picture.
    const uint32_t left = kColdPictureSize * i / count;
    const VkRect2D stripe{{static_cast<int32_t>(left), 0},
                          {kColdPictureSize * (i + 1) / count - left, kColdPictureSize}};
    vkCmdSetScissor(commands, 0, 1, &stripe);
    mesh.draw(commands, pipelines.emplace_back(device, state), i % 4);
  }
  commands.endRendering();
  commands.submitAndWait();
  return measurementOf(stopwatch.milliseconds(), color);
}

Measurement startToFirstTriangle(Scale /*scale*/) {
  const Stopwatch stopwatch;
  const kit::Device device({.extensions = {}});
  const kit::Image color(device, kColdPicture);
  const kit::Pipeline pipeline(device,
                               {.vertex = kTriangleVert, .fragment = kTriangleFrag, .colorFormats = {kColorFormat}});
  kit::run(device, [&](kit::Commands& commands) {
    commands.beginRendering({.colors = {&color}});
    commands.bind(pipeline);
    commands.draw(3);
    commands.endRendering();
  });
  // Reading back counts.
  Measurement measurement = measurementOf(0, color);
  measurement.milliseconds = stopwatch.milliseconds();
  return measurement;
}

}  // namespace weir::bench
