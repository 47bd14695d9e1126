// What several workloads draw, and what they draw it on.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "bench/workload.hpp"
#include "kit/kit.hpp"

namespace weir::bench {

using Vec2 = std::array<float, 2>;
using Vec3 = std::array<float, 3>;
using Vec4 = std::array<float, 4>;
/// By columns.
using Mat4 = std::array<Vec4, 4>;
using Texel = std::array<uint8_t, 4>;

struct LitVertex {
  Vec3 position;
  Vec3 normal;
  Vec2 texture;
};

inline constexpr VkFormat kColorFormat = VK_FORMAT_R8G8B8A8_UNORM;
inline constexpr VkFormat kDepthFormat = VK_FORMAT_D32_SFLOAT;
inline constexpr VkClearColorValue kBackground{{0.1f, 0.1f, 0.15f, 1}};
inline constexpr auto kAlphaBlending = kit::blending(VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA);

inline kit::ImageInfo fullHd(Scale scale = {}) { return {kColorFormat, scale(1920, 2), scale(1080, 2)}; }
inline kit::ImageInfo hd(Scale scale = {}) { return {kColorFormat, scale(1280, 2), scale(720, 2)}; }
inline Vec2 sizeOf(const kit::Image& image) {
  return {static_cast<float>(image.info().width), static_cast<float>(image.info().height)};
}

/// Turns about the z axis, then moves.
Mat4 placement(float angle, Vec3 offset);

/// Two triangles a cell, over (columns + 1) × (rows + 1) vertices in rows.
std::vector<uint32_t> gridIndices(uint32_t columns, uint32_t rows);

Vec4 randomVec4(Random& random, float reach, float lowW, float highW);
std::vector<Vec4> randomPoints(uint32_t count);

/// Adds the vertex input for vertices that are a row of vec4.
kit::GraphicsState readingVec4s(uint32_t count, kit::GraphicsState state);
kit::GraphicsState readingLitVertices(kit::GraphicsState state);
/// Points that add their colours, for a vertex shader that includes dots.glsl.
kit::GraphicsState dotState(const kit::Spirv& vertex);

void drawIndexed(kit::Commands& commands, VkBuffer vertices, const kit::Buffer& indices);

/// Smooth colour under a checkerboard and some grain, so that a wrong level or filter shows.
std::vector<Texel> patternTexels(uint32_t size);
uint32_t mipCount(uint32_t size);

struct TextureInfo {
  /// A power of two.
  uint32_t size;
  VkFormat format = kColorFormat;
  bool mipmapped = true;
  bool cube = false;
  kit::SamplerInfo sampler;
};

/// The pattern in an RGBA8 image, which by default repeats and is sampled trilinearly.
class Texture {
 public:
  Texture(const kit::Device& device, const TextureInfo& info);

  kit::Descriptor descriptor() const { return kit::texture(image_.view(), sampler_); }

 private:
  kit::Image image_;
  kit::Sampler sampler_;
};

/// A rippled, textured, lit sheet that fills the screen, in perspective.
class LitMesh {
 public:
  LitMesh(const kit::Device& device, uint32_t columns, uint32_t rows);

  /// For one colour and one depth attachment.
  kit::GraphicsState state() const;
  /// Higher layers are nearer on the whole, but their ripples cut through the layer below.
  void draw(kit::Commands& commands, const kit::Pipeline& pipeline, uint32_t layer, float opacity = 1) const;

 private:
  kit::Buffer vertices_;
  kit::Buffer indices_;
  Texture texture_;
  kit::DescriptorSet descriptors_;
};

}  // namespace weir::bench
