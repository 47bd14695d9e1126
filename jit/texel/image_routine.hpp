#pragma once

#include <array>
#include <cstdint>

#include "base/limits.hpp"

/// Shaders reach images through small routines, each specialised on an operation, a view's key and a sampler's key.
/// A shader's own code so depends on no format or sampler, and all shaders share the routines.
namespace weir::jit {

enum class ImageAction : uint8_t {
  Sample,
  Gather,
  Fetch,  ///< Integer coordinates: texel fetches, and reads of storage images and input attachments.
  Write,
  TexelAddress,  ///< For atomics: the low and high words in texel[0] and [1], both 0 when out of range.
  QuerySize,
  QueryLevels,
  QuerySamples,
  QueryLod,
};

enum class ImageDimension : uint8_t { D1, D2, D3, Cube, Buffer };

enum class LodSource : uint8_t {
  None,      ///< Level 0.
  Implicit,  ///< From differences of the coordinates within each quad.
  Bias,      ///< The same, plus `lod`.
  Explicit,  ///< `lod`: a float, or an integer for Fetch and QuerySize.
  Gradients,
};

/// What the instruction asks for.
struct ImageOperation {
  ImageAction action = ImageAction::Sample;
  ImageDimension dimension = ImageDimension::D2;
  LodSource lodSource = LodSource::None;
  bool arrayed = false;
  bool compare = false;
  bool hasOffset = false;
  bool hasMinLod = false;
  bool hasSample = false;
  uint8_t gatherComponent = 0;

  constexpr uint32_t pack() const {
    return static_cast<uint32_t>(action) | static_cast<uint32_t>(dimension) << 4 |
           static_cast<uint32_t>(lodSource) << 7 | uint32_t{arrayed} << 10 | uint32_t{compare} << 11 |
           uint32_t{hasOffset} << 12 | uint32_t{hasMinLod} << 13 | uint32_t{hasSample} << 14 |
           uint32_t{gatherComponent} << 15;
  }

  static constexpr ImageOperation unpack(uint32_t bits) {
    const auto flag = [bits](int position) { return (bits >> position & 1) != 0; };
    return {static_cast<ImageAction>(bits & 15),
            static_cast<ImageDimension>(bits >> 4 & 7),
            static_cast<LodSource>(bits >> 7 & 7),
            flag(10),
            flag(11),
            flag(12),
            flag(13),
            flag(14),
            static_cast<uint8_t>(bits >> 15 & 3)};
  }
};

/// Operands and results, as 32-bit floats or integers. Only those that the operation uses are set.
/// Lanes 4q to 4q+3 are a quad: top left, top right, bottom left, bottom right.
struct alignas(64) ImageArguments {
  using Lanes = std::array<uint32_t, kLanes>;

  std::array<Lanes, 4> coordinate;  ///< As in SPIR-V, after any projection: the layer follows the last dimension.
  std::array<Lanes, 4> texel;       ///< The result, or what to write.
  Lanes reference;
  Lanes lod;
  Lanes minLod;
  Lanes sample;
  std::array<Lanes, 3> offset;
  std::array<Lanes, 3> gradientX;
  std::array<Lanes, 3> gradientY;
  uint32_t activeLanes;  ///< A bit for each lane. The others hold arbitrary bits, and must neither fault nor write.
};

struct ImageRoutineKey {
  uint32_t operation = 0;
  uint32_t imageKey = 0;
  uint32_t samplerKey = 0;  ///< 0 where the operation has no sampler.
};

/// Generates `void(const ImageViewData*, const SamplerData*, ImageArguments*)`.
void emitImageRoutine(const ImageRoutineKey& key);

}  // namespace weir::jit
