// The workloads that fill the screen with layers of one mesh, one texture or one shader.

#include <optional>

#include "bench/picture.hpp"
#include "bench/scene.hpp"
#include "shaders.hpp"

namespace weir::bench {
namespace {

constexpr uint32_t kLayers = 4;

struct MeshScene {
  uint32_t columns;
  uint32_t rows;
  uint32_t layers;
};

/// 79,200 triangles in all.
constexpr MeshScene kLayeredScene{132, 75, kLayers};

Measurement measureMesh(MeshScene scene, const kit::ImageInfo& size, VkSampleCountFlagBits samples, Layering layering) {
  const kit::Device device;
  const LitMesh mesh(device, scene.columns, scene.rows);
  kit::GraphicsState state = mesh.state();
  state.samples = samples;
  if (layering == Layering::Blended) state.blend = kAlphaBlending;
  const kit::Pipeline pipeline(device, state);

  const kit::Image color(device,
                         {.format = kColorFormat, .width = size.width, .height = size.height, .samples = samples});
  const kit::Image depth(device,
                         {.format = kDepthFormat, .width = size.width, .height = size.height, .samples = samples});
  std::optional<kit::Image> resolved;
  if (samples != VK_SAMPLE_COUNT_1_BIT) resolved.emplace(device, size);

  const kit::Rendering rendering{.colors = {&color}, .depth = &depth, .resolve = resolved ? &*resolved : nullptr};
  return measurePass(device, rendering, [&](kit::Commands& commands) {
    for (uint32_t i = 0; i < scene.layers; ++i) {
      const uint32_t layer = layering == Layering::FrontToBack ? scene.layers - 1 - i : i;
      mesh.draw(commands, pipeline, layer, layering == Layering::Blended ? 0.6f : 1);
    }
  });
}

}  // namespace

Measurement renderSmallTriangles(Scale scale) {
  return measureMesh({scale(944, 2), scale(531, 2), 1}, fullHd(), VK_SAMPLE_COUNT_1_BIT, Layering::Opaque);
}

Measurement renderDepthLayers(Scale scale, Layering layering) {
  return measureMesh(kLayeredScene, fullHd(scale), VK_SAMPLE_COUNT_1_BIT, layering);
}

Measurement renderMultisampled(Scale scale, Layering layering) {
  return measureMesh(kLayeredScene, fullHd(scale), VK_SAMPLE_COUNT_4_BIT, layering);
}

Measurement renderBlendedLayers(Scale scale) {
  const kit::Device device;
  const kit::Image color(device, fullHd(scale));
  const Texture texture(device, {.size = 1024});
  const kit::DescriptorSet descriptors(device, {texture.descriptor()});
  const kit::Pipeline pipeline(device, {.vertex = kFullScreenVert,
                                        .fragment = kLayerFrag,
                                        .setLayouts = {descriptors.layout()},
                                        .colorFormats = {kColorFormat},
                                        .blend = kAlphaBlending});
  return measurePass(device, {.colors = {&color}}, [&](kit::Commands& commands) {
    commands.bind(pipeline, {descriptors});
    for (uint32_t layer = 0; layer < kLayers; ++layer) {
      // Each layer is turned, and shrunk so that it falls between two mip levels at any size of picture.
      const float angle = 0.1f + 0.4f * layer;
      const float repeats = (1.25f + 0.7f * layer) * color.info().width / (2 * 1024);
      const float aspect = static_cast<float>(color.info().height) / color.info().width;
      const float cosine = repeats * std::cos(angle);
      const float sine = repeats * std::sin(angle);
      commands.push(Vec4{cosine, sine, -sine * aspect, cosine * aspect});
      commands.draw(3);
    }
  });
}

Measurement renderRayMarch(Scale scale) {
  const kit::Device device;
  const kit::Image color(device, {.format = kColorFormat, .width = scale(960, 2), .height = scale(540, 2)});
  const kit::Pipeline pipeline(device,
                               {.vertex = kFullScreenVert, .fragment = kRayMarchFrag, .colorFormats = {kColorFormat}});
  return measurePass(device, {.colors = {&color}}, [&](kit::Commands& commands) {
    commands.bind(pipeline);
    commands.push(Vec4{0.8f, 0, 0, -0.45f});
    commands.draw(3);
  });
}

}  // namespace weir::bench
