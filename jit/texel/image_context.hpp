#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "image/format.hpp"
#include "jit/emit/value.hpp"
#include "jit/texel/image_keys.hpp"
#include "jit/texel/image_routine.hpp"
#include "jit/texel/texel_codec.hpp"

namespace weir::jit {

/// Along x, y and z. Only the axes in use are set.
using Axes = std::array<Value, 3>;

/// The shape of each lane's mip level.
struct MipLevel {
  Axes size;  ///< Width, height and slices.
  Value rowPitch;
  Value slicePitch;
  Value offset;
};

/// What every part of an image routine knows: the key, and how to reach the routine's three arguments.
struct ImageContext {
  explicit ImageContext(const ImageRoutineKey& key);

  /// A member of ImageArguments, by its offset, or an element of one.
  Value operand(Scalar scalar, size_t member, uint32_t element = 0) const;
  Value coordinate(Scalar scalar, uint32_t index) const;
  Value activeLanes() const;
  void setResult(Value index, Value value) const;
  void setResults(const Color& color) const;

  /// The number of coordinates within one layer or cube face.
  uint32_t axisCount() const;
  bool isCube() const { return operation.dimension == ImageDimension::Cube; }
  Scalar componentType() const { return format.isInteger() ? Scalar::I32 : Scalar::F32; }

  Value levelCount() const;
  MipLevel baseLevel() const;
  /// Every lane's index must be below levelCount().
  MipLevel level(Value index) const;

  /// From the view's data. The coordinates must be within the level; those that are not set count as 0.
  Value texelOffset(const MipLevel& mip, const Axes& texel) const;
  Value data() const;
  TexelWords loadTexel(Value offset) const;
  /// Sets the components that the format lacks, and applies the view's swizzle.
  Color swizzled(const Color& color) const;

  ImageOperation operation;
  ViewKey view;
  SamplerKey sampler;
  const image::FormatInfo& format;  ///< As the application sees it.
  const image::FormatInfo& stored;  ///< As the routine reads it, which differs for compressed formats.
  Value viewData;
  Value samplerData;
  Value arguments;
};

}  // namespace weir::jit
