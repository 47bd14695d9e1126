// The workloads that draw rectangles and points, as 2D games and user interfaces do.

#include "bench/picture.hpp"
#include "bench/scene.hpp"
#include "shaders.hpp"

namespace weir::bench {
namespace {

/// The push constants of sprite.glsl.
struct Sprite {
  Vec4 cornerAndSize;
  Vec4 tint;
};

/// Places rectangles at random, on whole pixels, which keeps coverage independent of a driver's subpixel precision.
class Scatter {
 public:
  explicit Scatter(const kit::ImageInfo& picture) : pixel_{2.0f / picture.width, 2.0f / picture.height} {}

  Sprite next(float width, float height, float opacity, float lastCorner = 1) {
    const auto corner = [&](int axis) {
      return std::floor(random_.between(-1, lastCorner) / pixel_[axis]) * pixel_[axis];
    };
    return {{corner(0), corner(1), width * pixel_[0], height * pixel_[1]},
            {random_.between(0.3f, 1), random_.between(0.3f, 1), random_.between(0.3f, 1), opacity}};
  }

 private:
  Vec2 pixel_;
  Random random_;
};

kit::Buffer unitQuad(const kit::Device& device) {
  return {device, std::vector<Vec2>{{0, 0}, {0, 1}, {1, 0}, {1, 0}, {0, 1}, {1, 1}}};
}

enum class Surface { Textured, Plain };

kit::GraphicsState quadState(Surface surface, std::vector<VkDescriptorSetLayout> layouts, bool blended) {
  return {.vertex = surface == Surface::Plain ? kPanelVert : kSpriteVert,
          .fragment = surface == Surface::Plain ? kPanelFrag : kSpriteFrag,
          .setLayouts = std::move(layouts),
          .bindings = {{0, sizeof(Vec2), VK_VERTEX_INPUT_RATE_VERTEX}},
          .attributes = {{0, 0, VK_FORMAT_R32G32_SFLOAT, 0}},
          .colorFormats = {kColorFormat},
          .blend = blended ? kAlphaBlending : kit::kNoBlend};
}

}  // namespace

Measurement renderSmallDraws(Scale scale, Layering layering) {
  const kit::Device device;
  const kit::Image color(device, fullHd());
  const Texture texture(device, {.size = 64});
  const kit::DescriptorSet descriptors(device, {texture.descriptor()});
  const kit::Buffer quad = unitQuad(device);
  const kit::Pipeline pipeline(device,
                               quadState(Surface::Textured, {descriptors.layout()}, layering == Layering::Blended));
  return measurePass(device, {.colors = {&color}}, [&](kit::Commands& commands) {
    commands.bind(pipeline, {descriptors});
    commands.bindVertexBuffer(0, quad);
    Scatter scatter(color.info());
    for (uint32_t remaining = scale(20'000); remaining > 0; --remaining) {
      commands.push(scatter.next(16, 16, 1));
      commands.draw(6);
    }
  });
}

Measurement renderPanels(Scale scale) {
  const kit::Device device;
  const kit::Image color(device, fullHd());
  const kit::Buffer quad = unitQuad(device);
  const kit::Pipeline pipeline(device, quadState(Surface::Plain, {}, true));
  return measurePass(device, {.colors = {&color}}, [&](kit::Commands& commands) {
    commands.bind(pipeline);
    commands.bindVertexBuffer(0, quad);
    Scatter scatter(color.info());
    for (uint32_t remaining = scale(100); remaining > 0; --remaining) {
      commands.push(scatter.next(640, 400, 0.6f, 0.3f));
      commands.draw(6);
    }
  });
}

Measurement renderStateChanges(Scale scale) {
  constexpr uint32_t kTextures = 15;
  const kit::Device device;
  const kit::Image color(device, hd());
  const kit::Buffer quad = unitQuad(device);
  std::vector<Texture> textures;
  std::vector<kit::DescriptorSet> sets;
  for (uint32_t i = 0; i < kTextures; ++i) {
    const TextureInfo info{.size = 16U << i % 3, .format = i % 2 ? VK_FORMAT_R8G8B8A8_SRGB : kColorFormat};
    sets.emplace_back(device, std::vector{textures.emplace_back(device, info).descriptor()});
  }
  std::vector<kit::Pipeline> pipelines;
  for (const bool blended : {false, true}) {
    pipelines.emplace_back(device, quadState(Surface::Textured, {sets[0].layout()}, blended));
    pipelines.emplace_back(device, quadState(Surface::Plain, {sets[0].layout()}, blended));
  }
  return measurePass(device, {.colors = {&color}}, [&](kit::Commands& commands) {
    Scatter scatter(color.info());
    for (uint32_t i = 0; i < scale(5000); ++i) {
      const VkRect2D scissor{{static_cast<int32_t>(i % 7), 0}, {color.info().width - 7, color.info().height - i % 5}};
      vkCmdSetScissor(commands, 0, 1, &scissor);
      commands.bind(pipelines[i % pipelines.size()], {sets[i % kTextures]});
      commands.bindVertexBuffer(0, quad);
      commands.push(scatter.next(16, 16, 0.8f));
      commands.draw(6);
    }
  });
}

Measurement renderCutouts(Scale scale) {
  constexpr float kPixels = 64;
  const kit::Device device;
  const kit::ImageInfo size = hd();
  const kit::Image color(device, {VK_FORMAT_R8G8B8A8_SRGB, size.width, size.height});
  const kit::Image depth(device, {kDepthFormat, size.width, size.height});
  const Texture texture(device, {.size = 128, .format = VK_FORMAT_R8G8B8A8_SRGB});
  const kit::DescriptorSet descriptors(device, {texture.descriptor()});

  Scatter scatter(size);
  std::vector<Vec4> sprites(scale(2000));
  for (Vec4& sprite : sprites) {
    const auto [place, tint] = scatter.next(kPixels, kPixels, 1);
    sprite = {place[0], place[1], tint[0], tint[1]};
  }
  const kit::Buffer instances(device, sprites);
  kit::GraphicsState state = readingVec4s(1, {.vertex = kCutoutVert,
                                              .fragment = kCutoutFrag,
                                              .setLayouts = {descriptors.layout()},
                                              .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
                                              .colorFormats = {color.info().format},
                                              .depthFormat = kDepthFormat});
  state.bindings[0].inputRate = VK_VERTEX_INPUT_RATE_INSTANCE;
  const kit::Pipeline pipeline(device, state);
  return measurePass(device, {.colors = {&color}, .depth = &depth}, [&](kit::Commands& commands) {
    commands.bind(pipeline, {descriptors});
    commands.bindVertexBuffer(0, instances);
    commands.push(Vec2{2 * kPixels / size.width, 2 * kPixels / size.height});
    commands.draw(4, kit::countOf(sprites));
  });
}

Measurement renderPoints(Scale scale) {
  const kit::Device device;
  const kit::Image color(device, hd());
  const uint32_t count = scale(500'000);
  const kit::Buffer points(device, randomPoints(count));
  const kit::Pipeline pipeline(device, dotState(kDotsVert));
  return measurePass(device, {.colors = {&color}}, [&](kit::Commands& commands) {
    commands.bind(pipeline);
    commands.bindVertexBuffer(0, points);
    commands.push(sizeOf(color));
    commands.draw(count);
  });
}

}  // namespace weir::bench
