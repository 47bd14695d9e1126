// The workloads that draw a picture. Each run clears its attachments and stores the result.

#include <optional>

#include "bench/scene.hpp"
#include "bench/timing.hpp"
#include "shaders.hpp"

namespace weir::bench {
namespace {

constexpr uint32_t kLayers = 4;
constexpr VkClearColorValue kBackground{{0.1f, 0.1f, 0.15f, 1}};

/// The push constants of sprite.glsl.
struct Sprite {
  Vec4 cornerAndSize;
  Vec4 tint;
};

kit::ImageInfo fullHd(Scale scale = {}) {
  return {.format = kColorFormat, .width = scale(1920, 2), .height = scale(1080, 2)};
}

Measurement measurePass(const kit::Device& device, kit::Rendering rendering,
                        const std::function<void(kit::Commands&)>& draw) {
  rendering.clearColor = kBackground;
  kit::Commands commands(device);
  commands.beginRendering(rendering);
  draw(commands);
  commands.endRendering();
  const double milliseconds = warmMilliseconds(commands);
  return measurementOf(milliseconds, rendering.resolve ? *rendering.resolve : *rendering.colors[0]);
}

struct MeshScene {
  uint32_t columns;
  uint32_t rows;
  uint32_t layers;
};

/// 79,200 triangles in all.
constexpr MeshScene kLayeredScene{132, 75, kLayers};

Measurement measureMesh(MeshScene scene, const kit::ImageInfo& size, VkSampleCountFlagBits samples) {
  const kit::Device device;
  const LitMesh mesh(device, scene.columns, scene.rows);
  kit::GraphicsState state = mesh.state();
  state.samples = samples;
  const kit::Pipeline pipeline(device, state);

  const kit::Image color(device,
                         {.format = kColorFormat, .width = size.width, .height = size.height, .samples = samples});
  const kit::Image depth(device,
                         {.format = kDepthFormat, .width = size.width, .height = size.height, .samples = samples});
  std::optional<kit::Image> resolved;
  if (samples != VK_SAMPLE_COUNT_1_BIT) resolved.emplace(device, size);

  const kit::Rendering rendering{.colors = {&color}, .depth = &depth, .resolve = resolved ? &*resolved : nullptr};
  return measurePass(device, rendering, [&](kit::Commands& commands) {
    for (uint32_t layer = 0; layer < scene.layers; ++layer) mesh.draw(commands, pipeline, layer);
  });
}

}  // namespace

Measurement renderSmallTriangles(Scale scale) {
  return measureMesh({scale(944, 2), scale(531, 2), 1}, fullHd(), VK_SAMPLE_COUNT_1_BIT);
}

Measurement renderDepthLayers(Scale scale) { return measureMesh(kLayeredScene, fullHd(scale), VK_SAMPLE_COUNT_1_BIT); }

Measurement renderMultisampled(Scale scale) { return measureMesh(kLayeredScene, fullHd(scale), VK_SAMPLE_COUNT_4_BIT); }

Measurement renderBlendedLayers(Scale scale) {
  const kit::Device device;
  const kit::Image color(device, fullHd(scale));
  const Texture texture(device, 1024);
  const kit::DescriptorSet descriptors(device, {texture.descriptor()});
  const kit::Pipeline pipeline(
      device, {.vertex = kFullScreenVert,
               .fragment = kLayerFrag,
               .setLayouts = {descriptors.layout()},
               .colorFormats = {kColorFormat},
               .blend = kit::blending(VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA)});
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

Measurement renderSmallDraws(Scale scale) {
  constexpr float kSpritePixels = 16;
  const kit::Device device;
  const kit::Image color(device, fullHd());
  const Texture texture(device, 64);
  const kit::DescriptorSet descriptors(device, {texture.descriptor()});
  const kit::Buffer quad(device, std::vector<Vec2>{{0, 0}, {0, 1}, {1, 0}, {1, 0}, {0, 1}, {1, 1}});
  const kit::Pipeline pipeline(device, {.vertex = kSpriteVert,
                                        .fragment = kSpriteFrag,
                                        .setLayouts = {descriptors.layout()},
                                        .bindings = {{0, sizeof(Vec2), VK_VERTEX_INPUT_RATE_VERTEX}},
                                        .attributes = {{0, 0, VK_FORMAT_R32G32_SFLOAT, 0}},
                                        .colorFormats = {kColorFormat}});
  return measurePass(device, {.colors = {&color}}, [&](kit::Commands& commands) {
    commands.bind(pipeline, {descriptors});
    commands.bindVertexBuffer(0, quad);
    const Vec2 pixel{2.0f / color.info().width, 2.0f / color.info().height};
    Random random;
    // Whole pixels keep coverage independent of a driver's subpixel precision.
    const auto coordinate = [&](int axis) { return std::floor(random.between(-1, 1) / pixel[axis]) * pixel[axis]; };
    for (uint32_t remaining = scale(20'000); remaining > 0; --remaining) {
      commands.push(Sprite{{coordinate(0), coordinate(1), kSpritePixels * pixel[0], kSpritePixels * pixel[1]},
                           {random.between(0.3f, 1), random.between(0.3f, 1), random.between(0.3f, 1), 1}});
      commands.draw(6);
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
