// What several workloads draw, and what they draw it on.
#pragma once

#include <array>
#include <vector>

#include "bench/workload.hpp"
#include "kit/kit.hpp"

namespace weir::bench {

using Vec2 = std::array<float, 2>;
using Vec3 = std::array<float, 3>;
using Vec4 = std::array<float, 4>;
/// By columns.
using Mat4 = std::array<Vec4, 4>;

inline constexpr VkFormat kColorFormat = VK_FORMAT_R8G8B8A8_UNORM;
inline constexpr VkFormat kDepthFormat = VK_FORMAT_D32_SFLOAT;

/// Turns about the z axis, then moves.
Mat4 placement(float angle, Vec3 offset);

/// Two triangles a cell, over (columns + 1) × (rows + 1) vertices in rows.
std::vector<uint32_t> gridIndices(uint32_t columns, uint32_t rows);

Measurement measurementOf(double milliseconds, const kit::Image& picture);

/// A repeating RGBA8 pattern with all its mip levels, sampled trilinearly.
class Texture {
 public:
  Texture(const kit::Device& device, uint32_t size);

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
  void draw(kit::Commands& commands, const kit::Pipeline& pipeline, uint32_t layer) const;

 private:
  kit::Buffer vertices_;
  kit::Buffer indices_;
  Texture texture_;
  kit::DescriptorSet descriptors_;
};

}  // namespace weir::bench
