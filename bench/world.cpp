// The workloads that draw a field of balls in perspective, in the passes that game engines use.

#include <numbers>

#include "bench/picture.hpp"
#include "bench/scene.hpp"
#include "bench/timing.hpp"
#include "shaders.hpp"

namespace weir::bench {
namespace {

/// The field spans -kReach to kReach in x, and 0 to twice that in z.
constexpr float kReach = 24;
constexpr uint32_t kGroundCells = 64;
constexpr uint32_t kBalls = 60;
constexpr uint32_t kBallCells = 20;

/// The push constants of world.vert.
struct Views {
  Mat4 camera;
  Mat4 sun;
};

/// From a height of 4, along z and a little down, so that the ground fills most of a 16:9 picture.
constexpr Mat4 kCamera{
    {{0.9f, 0, 0, 0}, {0, -1.47f, -0.39f, -0.39f}, {0, -0.62f, 0.92f, 0.92f}, {0, 5.88f, 1.06f, 1.56f}}};
/// Projects onto the ground along the sun's rays. Depth falls with height.
constexpr Mat4 kSun{
    {{1 / kReach, 0, 0, 0}, {-0.6f / kReach, 0.45f / kReach, -0.2f, 0}, {0, 1 / kReach, 0, 0}, {0, -1, 0.9f, 1}}};

struct Mesh {
  std::vector<LitVertex> vertices;
  std::vector<uint32_t> indices;

  /// Adds the surface that `vertexAt` gives over the unit square.
  void add(uint32_t cells, const std::function<LitVertex(float, float)>& vertexAt) {
    for (const uint32_t index : gridIndices(cells, cells)) indices.push_back(kit::countOf(vertices) + index);
    const float step = 1.0f / cells;
    for (uint32_t row = 0; row <= cells; ++row) {
      for (uint32_t column = 0; column <= cells; ++column) vertices.push_back(vertexAt(step * column, step * row));
    }
  }
};

/// 56,000 triangles: the balls in no order of depth, and then the ground.
Mesh fieldMesh() {
  constexpr float kPi = std::numbers::pi_v<float>;
  Mesh mesh;
  Random random;
  for (uint32_t ball = 0; ball < kBalls; ++ball) {
    const float z = random.between(5, 30);
    const float x = z * random.between(-0.7f, 0.7f);
    const float radius = random.between(0.5f, 1.2f);
    mesh.add(kBallCells, [=](float u, float v) {
      const float ring = std::sin(kPi * v);
      const Vec3 normal{ring * std::cos(2 * kPi * u), -std::cos(kPi * v), ring * std::sin(2 * kPi * u)};
      return LitVertex{{x + radius * normal[0], radius * (1 + normal[1]), z + radius * normal[2]}, normal, {u, v / 2}};
    });
  }
  mesh.add(kGroundCells, [](float u, float v) {
    const float height = 0.15f * std::sin(40 * u) * std::sin(33 * v);
    return LitVertex{{kReach * (2 * u - 1), height, 2 * kReach * v}, {0, 1, 0}, {8 * u, 8 * v}};
  });
  return mesh;
}

struct WorldStyle {
  kit::Spirv fragment;
  std::vector<VkFormat> formats = {VK_FORMAT_R8G8B8A8_SRGB};
  /// 0 leaves the shadow pass out.
  uint32_t shadowSize = 0;
  float anisotropy = 1;
};

class World {
 public:
  World(WorldStyle style, kit::ImageInfo size, const Mesh& mesh = fieldMesh())
      : style_(std::move(style)),
        vertices_(device_, mesh.vertices),
        indices_(device_, mesh.indices),
        albedo_(device_,
                {.size = 1024, .format = VK_FORMAT_R8G8B8A8_SRGB, .sampler = {.maxAnisotropy = style_.anisotropy}}),
        detail_(device_, {.size = 512}),
        sky_(device_, {.size = 128, .cube = true}),
        shadow_(device_, {kDepthFormat, std::max(style_.shadowSize, 1U), std::max(style_.shadowSize, 1U)}),
        comparer_(kit::makeSampler(device_, {.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST,
                                             .addressMode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                             .compare = VK_COMPARE_OP_LESS_OR_EQUAL})),
        descriptors_(device_, {albedo_.descriptor(), detail_.descriptor(), sky_.descriptor(),
                               kit::texture(shadow_.view(), comparer_)}),
        depth_(device_, {kDepthFormat, size.width, size.height}) {
    for (const VkFormat format : style_.formats)
      colors_.emplace_back(device_, kit::ImageInfo{format, size.width, size.height});
  }

  /// Creates the pipelines, and records a frame.
  kit::Commands record() {
    kit::Commands commands(device_);
    kit::GraphicsState state = readingLitVertices({.vertex = kWorldVert,
                                                   .setLayouts = {descriptors_.layout()},
                                                   .cullMode = VK_CULL_MODE_BACK_BIT,
                                                   .frontFace = VK_FRONT_FACE_CLOCKWISE,
                                                   .depthFormat = kDepthFormat});
    if (style_.shadowSize != 0) {
      kit::GraphicsState casting = state;
      casting.cullMode = VK_CULL_MODE_NONE;
      recordPass(commands, casting, {.depth = &shadow_}, kSun);
      commands.barrier();
    }
    state.fragment = style_.fragment;
    state.colorFormats = style_.formats;
    kit::Rendering rendering{.depth = &depth_, .clearColor = kBackground};
    for (const kit::Image& color : colors_) rendering.colors.push_back(&color);
    recordPass(commands, state, rendering, kCamera);
    return commands;
  }

  /// The output is every attachment, one below the other.
  Measurement measurement(double milliseconds) const {
    Measurement all{.milliseconds = milliseconds, .width = depth_.info().width};
    for (const kit::Image& color : colors_) {
      const std::vector<std::byte> pixels = convertedMeasurement(0, device_, color).output;
      all.output.insert(all.output.end(), pixels.begin(), pixels.end());
    }
    return all;
  }

 private:
  void recordPass(kit::Commands& commands, const kit::GraphicsState& state, const kit::Rendering& rendering,
                  const Mat4& view) {
    commands.beginRendering(rendering);
    commands.bind(pipelines_.emplace_back(device_, state), {descriptors_});
    commands.push(Views{view, kSun});
    drawIndexed(commands, vertices_, indices_);
    commands.endRendering();
  }

  WorldStyle style_;
  kit::Device device_;
  kit::Buffer vertices_;
  kit::Buffer indices_;
  Texture albedo_;
  Texture detail_;
  Texture sky_;
  kit::Image shadow_;
  kit::Sampler comparer_;
  kit::DescriptorSet descriptors_;
  kit::Image depth_;
  std::vector<kit::Image> colors_;
  std::vector<kit::Pipeline> pipelines_;
};

Measurement measureWarm(WorldStyle style, Scale scale) {
  World world(std::move(style), hd(scale));
  kit::Commands commands = world.record();
  return world.measurement(warmMilliseconds(commands));
}

}  // namespace

Measurement renderGBuffer(Scale scale) {
  return measureWarm(
      {kGBufferFrag, {VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_FORMAT_R16G16B16A16_SFLOAT}},
      scale);
}

Measurement renderAnisotropic(Scale scale) { return measureWarm({.fragment = kGroundFrag, .anisotropy = 16}, scale); }

Measurement renderShadows(Scale scale) {
  return measureWarm({.fragment = kShadowedFrag, .shadowSize = scale(2048, 2)}, scale);
}

Measurement renderMaterials(Scale scale) {
  return measureWarm({.fragment = kMaterialsFrag, .shadowSize = scale(1024, 2)}, scale);
}

Measurement startToFrame(Scale scale, uint32_t frames) {
  World world({.fragment = kMaterialsFrag, .shadowSize = scale(512, 2)}, hd({scale.factor / 4}));
  const Stopwatch stopwatch;
  kit::Commands commands = world.record();
  for (uint32_t frame = 0; frame < frames; ++frame) commands.submitAndWait();
  return world.measurement(stopwatch.milliseconds());
}

}  // namespace weir::bench
