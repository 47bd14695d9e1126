#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "base/limits.hpp"
#include "jit/descriptor.hpp"

/// What the rasterizer hands to the fragment routines. They work through a list of 2x2 quads, which may come from
/// different primitives of one draw, so that small triangles fill the lanes too.
namespace weir::jit {

/// A shape that is ready to be rasterized: a primitive, or a piece of a clipped one.
struct alignas(64) Primitive {
  /// The four values that are linear on the screen. A weight is that of a vertex in the primitive's attributes.
  enum Plane : uint8_t { Weight1OverW, Weight2OverW, OneOverW, Depth };
  using Planes = std::array<float, 4>;

  static constexpr uint32_t kBackFacing = 1;
  static constexpr uint32_t kParallelogram = 2;  ///< The fourth corner is opposite the second.
  static constexpr uint32_t kSamplesAtCenter = 4;
  static constexpr uint32_t kFillsBounds = 8;  ///< It covers every sample within its bounds.
  static constexpr uint32_t kViewportShift = 8;

  Planes atAnchor;
  Planes perX;
  Planes perY;
  float anchorX;
  float anchorY;
  uint32_t id;
  uint32_t flags;

  std::array<const std::byte*, 3> vertices;  ///< Records. The provoking vertex is first.
  float inversePointSize;
  std::array<int32_t, 3> x;  ///< Corners in subpixels, clockwise on the screen.
  std::array<int32_t, 3> y;
  std::array<uint16_t, 4> bounds;  ///< Left, top, right and bottom, in pixels; the last two are exclusive.
};

struct Quad {
  const Primitive* primitive;
  uint16_t x;
  uint16_t y;
  uint32_t coverage;  ///< Four bits for each sample: top left, top right, bottom left, bottom right.
};

inline constexpr uint32_t kQuadsInPacket = kLanes / 4;
inline constexpr uint32_t kFirstPixelOfEachSample = 0x11111111;

/// In sixteenths of a pixel.
struct SamplePosition {
  int32_t x;
  int32_t y;
};

/// Vulkan's standard locations.
inline std::span<const SamplePosition> samplePositions(uint32_t samples) {
  static constexpr std::array<SamplePosition, 15> kPositions{{{8, 8},
                                                              {12, 12},
                                                              {4, 4},
                                                              {6, 2},
                                                              {14, 6},
                                                              {2, 10},
                                                              {10, 14},
                                                              {9, 5},
                                                              {7, 11},
                                                              {13, 9},
                                                              {5, 3},
                                                              {3, 13},
                                                              {1, 7},
                                                              {11, 15},
                                                              {15, 1}}};
  return std::span(kPositions).subspan(samples - 1, samples);
}

/// The first argument of the fragment shader's, the depth and stencil, and the colour routines.
struct QuadCall {
  ShaderResources resources;
  const uint32_t* inputSlots = nullptr;
  Quad* quads = nullptr;  ///< Filled up to whole packets with quads that cover nothing.
  /// For each packet: kLanes depths, kLanes stencil references, and then each output slot as four times kLanes words.
  std::byte* outputs = nullptr;
  uint32_t outputStride = 0;
  uint32_t count = 0;
  uint32_t layer = 0;
  uint32_t viewIndex = 0;
  uint32_t inputScalars = 0;  ///< A bit for each ScalarWord that the vertices' records hold.
};

inline constexpr uint32_t kDepthOutput = 0;
inline constexpr uint32_t kStencilOutput = 4 * kLanes;
constexpr uint32_t colorOutput(uint32_t slotOffset) { return (8 + slotOffset) * kLanes; }

/// One layer of an attachment.
struct AttachmentLayer {
  std::byte* data = nullptr;
  uint64_t rowPitch = 0;
  uint64_t samplePitch = 0;
};

/// The depth and stencil routine is `void(QuadCall*, const DepthStencilParameters*, const AttachmentLayer* depth,
/// const AttachmentLayer* stencil)`.
struct DepthStencilParameters {
  struct Face {
    uint32_t compareMask;
    uint32_t writeMask;
    uint32_t reference;
  };
  std::array<Face, 2> faces{};  ///< Front and back.
  std::array<float, 2> bounds{};
  std::array<std::array<float, 2>, kMaxViewports> depthRanges{};
};

/// A part of a triangle that lies in one tile, for the routine that draws depth alone.
struct DepthShape {
  static constexpr uint32_t kWidth = 8;

  /// Three edge functions, which are negative outside. The corner is the box's, rounded down to kWidth by 2 pixels.
  std::array<int32_t, 4> atCorner;
  std::array<int32_t, 4> perX;
  std::array<int32_t, 4> perY;
  std::array<uint16_t, 4> box;  ///< Like Primitive::bounds, and not empty.
  const Primitive* primitive;
};

/// The depth-only routine is `void(const DepthShapeList*, const AttachmentLayer*)`.
struct DepthShapeList {
  const DepthShape* shapes;
  uint32_t count;
};

/// The colour routine is `void(const QuadCall*, const ColorParameters*, const AttachmentLayer*)`.
struct ColorParameters {
  uint32_t source = 0;  ///< Offsets in a packet's outputs.
  uint32_t secondSource = 0;
  std::array<float, 4> constants{};
};

}  // namespace weir::jit
