#include "jit/texel/neighborhood.hpp"

#include "jit/emit/memory.hpp"
#include "jit/texel/image_data.hpp"
#include "jit/texel/texel_math.hpp"

namespace weir::jit {
namespace {

constexpr int32_t kSubtexels = 1 << kSubtexelBits;

/// Wraps an index, and the one after it, into a period. There is no vector division of integers.
std::array<Value, 2> wrapPair(Value index, Value period) {
  const Value turns = convert(floor((toFloat(index) + 0.5F) / toFloat(period)), Scalar::I32);
  const Value first = index - turns * period;
  return {first, select(first + 1 == period, 0, first + 1)};
}

std::array<Value, 2> applyAddressMode(VkSamplerAddressMode mode, Value index, Value size) {
  std::array<Value, 2> pair = {index, index + 1};
  if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT) return wrapPair(index, size);
  if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT) pair = wrapPair(index, size * 2);
  for (Value& each : pair) {
    if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT) each = min(each, size * 2 - 1 - each);
    if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE) each = clamp(each, 0, size - 1);
    if (mode == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE) each = min(max(each, ~each), size - 1);
  }
  return pair;
}

Value borderComponent(const ImageContext& context, uint32_t component) {
  const Value value = loadInvariant(context.componentType(),
                                    context.samplerData + (offsetof(SamplerData, borderColor) + 4 * component));
  switch (context.format.numeric) {
    case image::Numeric::Unorm:
    case image::Numeric::Srgb: return clamp(value, 0.0F, 1.0F);
    case image::Numeric::Snorm: return clamp(value, -1.0F, 1.0F);
    case image::Numeric::Ufloat: return max(value, 0.0F);
    default: return value;
  }
}

Value passesComparison(const ImageContext& context, Value depth) {
  Value reference = context.operand(Scalar::F32, offsetof(ImageArguments, reference));
  if (context.format.numeric == image::Numeric::Unorm) reference = clamp(reference, 0.0F, 1.0F);
  switch (context.sampler.compareOp) {
    case VK_COMPARE_OP_LESS: return reference < depth;
    case VK_COMPARE_OP_EQUAL: return reference == depth;
    case VK_COMPARE_OP_LESS_OR_EQUAL: return reference <= depth;
    case VK_COMPARE_OP_GREATER: return reference > depth;
    case VK_COMPARE_OP_NOT_EQUAL: return reference != depth;
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return reference >= depth;
    default: return broadcast(boolean(context.sampler.compareOp == VK_COMPARE_OP_ALWAYS));
  }
}

Value takesSecond(uint32_t axis, Value corner) { return (corner & 1U << axis) != 0; }

}  // namespace

Neighborhood::Neighborhood(const ImageContext& context, const SamplePoint& point, const MipLevel& mip, Value linear)
    : context_(context), point_(point), mip_(mip), crossesFaces_(isSeamless() && linear.constantBits() != 0) {
  for (uint32_t axis = 0; axis < context.axisCount(); ++axis) pairs_[axis] = pairAlong(axis, linear);
}

Neighborhood::Pair Neighborhood::pairAlong(uint32_t axis, Value linear) const {
  constexpr float kFarthest = 1 << (30 - kSubtexelBits);
  const Value size = mip_.size[axis];
  Value texels = point_.coordinates[axis];
  if (!context_.sampler.unnormalized) texels = texels * toFloat(size);
  // The clamp sends NaN far out, where every other mode finds a texel.
  if (context_.sampler.addressMode(axis) == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER && !isSeamless())
    texels = select(isNan(texels), 0.5F, texels);
  texels = clamp(texels, -kFarthest, kFarthest);

  Value nearest = convert(floor(texels), Scalar::I32);
  if (isSeamless()) nearest = min(nearest, size - 1);
  const Value subtexels = roundToInt(texels * float{kSubtexels}) - kSubtexels / 2;
  const Value fraction = select(linear, toFloat(subtexels & (kSubtexels - 1)) * (1.0F / kSubtexels), 0.0F);
  Value first = select(linear, subtexels >> kSubtexelBits, nearest);
  if (isSeamless()) return {first, first + 1, fraction};

  if (context_.operation.hasOffset) {
    const Value offset = context_.operand(Scalar::I32, offsetof(ImageArguments, offset), axis);
    first = first + clamp(offset, kMinTexelOffset, kMaxTexelOffset);
  }
  const auto pair = applyAddressMode(context_.sampler.addressMode(axis), first, size);
  return {pair[0], pair[1], fraction};
}

Value Neighborhood::index(uint32_t axis, Value corner) const {
  return select(takesSecond(axis, corner), pairs_[axis].second, pairs_[axis].first);
}

Color Neighborhood::texel(Value corner) const {
  Axes at;
  at[2] = point_.slice;
  for (uint32_t axis = 0; axis < context_.axisCount(); ++axis) at[axis] = index(axis, corner);
  if (point_.cube) {
    CubeTexel onCube{at[0], at[1], point_.cube->face()};
    if (crossesFaces_) onCube = wrapAroundCube(onCube, mip_.size[0]);
    at = {onCube.x, onCube.y, point_.slice.exists() ? point_.slice + onCube.face : onCube.face};
  }

  Value inside = boolean(true);
  for (uint32_t axis = 0; axis < context_.axisCount() && !isSeamless(); ++axis) {
    if (context_.sampler.addressMode(axis) == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)
      inside = inside & unsignedLess(at[axis], mip_.size[axis]);
  }
  // Whatever the operands held, this keeps the load within the view.
  for (uint32_t axis = 0; axis < 3; ++axis) {
    if (at[axis].exists()) at[axis] = unsignedMin(at[axis], mip_.size[axis] - 1);
  }

  Color color = decodeTexel(context_.stored.format, context_.loadTexel(context_.texelOffset(mip_, at)));
  if (!inside.isUniform()) {
    for (uint32_t i = 0; i < 4; ++i) color[i] = select(inside, color[i], borderComponent(context_, i));
  }
  if (context_.operation.compare && !context_.format.isInteger()) {
    color[0] = select(passesComparison(context_, color[0]), 1.0F, 0.0F);
  }
  return color;
}

Value Neighborhood::weight(Value corner) const {
  Value product;
  for (uint32_t axis = 0; axis < context_.axisCount(); ++axis) {
    const Value fraction = pairs_[axis].fraction;
    const Value factor = select(takesSecond(axis, corner), fraction, 1.0F - fraction);
    product = axis == 0 ? factor : product * factor;
  }
  return isSeamless() ? shareOutCubeCorner(corner, product) : product;
}

/// Only three texels meet at a cube's corner. The fourth is their average, so each gets a third of its weight.
Value Neighborhood::shareOutCubeCorner(Value corner, Value weight) const {
  const auto weightOutside = [&](uint32_t axis) {
    const Pair& pair = pairs_[axis];
    return select(pair.first < 0, 1.0F - pair.fraction, select(pair.second < mip_.size[axis], 0.0F, pair.fraction));
  };
  const auto onFace = [&](uint32_t axis) { return unsignedLess(index(axis, corner), mip_.size[axis]); };
  return select(onFace(0) | onFace(1), weight + weightOutside(0) * weightOutside(1) * (1.0F / 3), 0.0F);
}

}  // namespace weir::jit
