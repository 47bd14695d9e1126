#include "bench/scene.hpp"

#include <bit>
#include <numbers>

#include "shaders.hpp"

namespace weir::bench {
namespace {

constexpr float kTurn = 2 * std::numbers::pi_v<float>;
constexpr uint32_t kMeshTextureSize = 1024;

/// The push constants of lit.glsl.
struct LitDraw {
  Mat4 transform;
  Vec4 tint;
};

std::vector<Texel> halved(const std::vector<Texel>& texels, uint32_t size) {
  std::vector<Texel> smaller;
  for (uint32_t y = 0; y < size; y += 2) {
    for (uint32_t x = 0; x < size; x += 2) {
      const Texel* above = &texels[y * size + x];
      const Texel* below = above + size;
      Texel& mean = smaller.emplace_back();
      for (size_t c = 0; c < mean.size(); ++c)
        mean[c] = (above[0][c] + above[1][c] + below[0][c] + below[1][c] + 2) / 4;
    }
  }
  return smaller;
}

/// The sheet spans -1 to 1 in x and y, with its ripples in z.
std::vector<LitVertex> sheetVertices(uint32_t columns, uint32_t rows) {
  constexpr float kHeight = 0.06f;
  constexpr Vec2 kFrequency{11, 7};
  std::vector<LitVertex> vertices;
  for (uint32_t row = 0; row <= rows; ++row) {
    for (uint32_t column = 0; column <= columns; ++column) {
      const float x = 2.0f * column / columns - 1;
      const float y = 2.0f * row / rows - 1;
      const float u = kFrequency[0] * x;
      const float v = kFrequency[1] * y;
      const float slopeX = kHeight * kFrequency[0] * std::cos(u) * std::cos(v);
      const float slopeY = -kHeight * kFrequency[1] * std::sin(u) * std::sin(v);
      const float length = std::hypot(slopeX, slopeY, 1.0f);
      vertices.push_back({.position = {x, y, kHeight * std::sin(u) * std::cos(v)},
                          .normal = {-slopeX / length, -slopeY / length, 1 / length},
                          .texture = {1.5f * x, 0.85f * y}});
    }
  }
  return vertices;
}

/// Looks down the z axis at the sheet, which is mirrored from layer to layer so that the ripples cross.
Mat4 sheetTransform(uint32_t layer) {
  constexpr float kNear = 0.5f;
  constexpr float kOverscan = 1.03f;
  const float distance = 3 - 0.07f * layer;
  const float zoom = kOverscan * distance * (layer % 2 ? -1 : 1);
  return {{{zoom, 0, 0, 0}, {0, zoom, 0, 0}, {0, 0, -1, -1}, {0, 0, distance - kNear, distance}}};
}

}  // namespace

Mat4 placement(float angle, Vec3 offset) {
  const float cosine = std::cos(angle);
  const float sine = std::sin(angle);
  return {{{cosine, sine, 0, 0}, {-sine, cosine, 0, 0}, {0, 0, 1, 0}, {offset[0], offset[1], offset[2], 1}}};
}

std::vector<uint32_t> gridIndices(uint32_t columns, uint32_t rows) {
  std::vector<uint32_t> indices;
  for (uint32_t row = 0; row < rows; ++row) {
    for (uint32_t column = 0; column < columns; ++column) {
      const uint32_t above = row * (columns + 1) + column;
      const uint32_t below = above + columns + 1;
      indices.insert(indices.end(), {above, below, above + 1, above + 1, below, below + 1});
    }
  }
  return indices;
}

Vec4 randomVec4(Random& random, float reach, float lowW, float highW) {
  return {random.between(-reach, reach), random.between(-reach, reach), random.between(-reach, reach),
          random.between(lowW, highW)};
}

std::vector<Vec4> randomPoints(uint32_t count) {
  Random random;
  std::vector<Vec4> points(count);
  for (Vec4& point : points) point = randomVec4(random, 1, 0, 1);
  return points;
}

kit::GraphicsState readingVec4s(uint32_t count, kit::GraphicsState state) {
  constexpr uint32_t kSize = sizeof(Vec4);
  state.bindings = {{0, count * kSize, VK_VERTEX_INPUT_RATE_VERTEX}};
  for (uint32_t i = 0; i < count; ++i) state.attributes.push_back({i, 0, VK_FORMAT_R32G32B32A32_SFLOAT, i * kSize});
  return state;
}

kit::GraphicsState readingLitVertices(kit::GraphicsState state) {
  state.bindings = {{0, sizeof(LitVertex), VK_VERTEX_INPUT_RATE_VERTEX}};
  state.attributes = {{0, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(LitVertex, position)},
                      {1, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(LitVertex, normal)},
                      {2, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(LitVertex, texture)}};
  return state;
}

kit::GraphicsState dotState(const kit::Spirv& vertex) {
  return readingVec4s(1, {.vertex = vertex,
                          .fragment = kTriangleFrag,
                          .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
                          .colorFormats = {kColorFormat},
                          .blend = kit::blending(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE)});
}

void drawIndexed(kit::Commands& commands, VkBuffer vertices, const kit::Buffer& indices) {
  commands.bindVertexBuffer(0, vertices);
  vkCmdBindIndexBuffer(commands, indices, 0, VK_INDEX_TYPE_UINT32);
  vkCmdDrawIndexed(commands, kit::countOf(indices.view<uint32_t>()), 1, 0, 0, 0);
}

std::vector<Texel> patternTexels(uint32_t size) {
  Random random;
  std::vector<Texel> texels;
  for (uint32_t y = 0; y < size; ++y) {
    for (uint32_t x = 0; x < size; ++x) {
      const float u = kTurn * x / size;
      const float v = kTurn * y / size;
      const float brightness = ((x / 32 + y / 32) % 2 ? 0.9f : 0.6f) + random.between(0, 0.1f);
      const auto level = [brightness](float wave) { return static_cast<uint8_t>(brightness * (175 + 80 * wave)); };
      texels.push_back({level(std::sin(u)), level(std::sin(2 * v)), level(std::cos(u + v)), level(std::sin(3 * u))});
    }
  }
  return texels;
}

uint32_t mipCount(uint32_t size) { return std::bit_width(size); }

Texture::Texture(const kit::Device& device, const TextureInfo& info)
    : image_(device, {.format = info.format,
                      .width = info.size,
                      .height = info.size,
                      .mips = info.mipmapped ? mipCount(info.size) : 1,
                      .layers = info.cube ? 6U : 1U,
                      .cube = info.cube}),
      sampler_(kit::makeSampler(device, info.sampler)) {
  std::vector<Texel> texels = patternTexels(info.size);
  for (uint32_t mip = 0; mip < image_.info().mips; ++mip) {
    if (mip > 0) texels = halved(texels, info.size >> (mip - 1));
    for (uint32_t layer = 0; layer < image_.info().layers; ++layer) image_.upload(texels, {mip, layer});
  }
}

LitMesh::LitMesh(const kit::Device& device, uint32_t columns, uint32_t rows)
    : vertices_(device, sheetVertices(columns, rows)),
      indices_(device, gridIndices(columns, rows)),
      texture_(device, {.size = kMeshTextureSize}),
      descriptors_(device, {texture_.descriptor()}) {}

kit::GraphicsState LitMesh::state() const {
  return readingLitVertices({.vertex = kLitVert,
                             .fragment = kLitFrag,
                             .setLayouts = {descriptors_.layout()},
                             .cullMode = VK_CULL_MODE_BACK_BIT,
                             .colorFormats = {kColorFormat},
                             .depthFormat = kDepthFormat});
}

void LitMesh::draw(kit::Commands& commands, const kit::Pipeline& pipeline, uint32_t layer, float opacity) const {
  const float shift = 0.15f * (layer % 4);
  commands.bind(pipeline, {descriptors_});
  commands.push(LitDraw{sheetTransform(layer), {1 - shift, 1, 0.55f + shift, opacity}});
  drawIndexed(commands, vertices_, indices_);
}

}  // namespace weir::bench
