#include "jit/texel/footprint.hpp"

#include <limits>

#include "jit/emit/math.hpp"
#include "jit/emit/memory.hpp"
#include "jit/texel/image_data.hpp"
#include "jit/texel/texel_math.hpp"

namespace weir::jit {
namespace {

/// Within 0.0002, and exact at powers of two: enough for the eight bits that blend two levels.
Value roughLog2(Value x) {
  const Value bits = bitcast(x, Scalar::I32);
  const Value fraction = bitcast((bits & 0x7fffff) | 0x3f800000, Scalar::F32) - 1.0F;
  const Value slope = polynomial(fraction, {1.43899614, -0.679832769, 0.325404441, -0.0846692257});
  return mulAdd(fraction, slope, toFloat((bits >> 23 & 255) - 127));
}

/// How the coordinates change along the screen's x (0) or y (1).
Axes derivative(const ImageContext& context, const SamplePoint& point, int screenAxis) {
  const size_t gradient = screenAxis == 0 ? offsetof(ImageArguments, gradientX) : offsetof(ImageArguments, gradientY);
  Axes change;
  for (uint32_t axis = 0; axis < (point.cube ? 3 : context.axisCount()); ++axis) {
    if (context.operation.lodSource == LodSource::Gradients) {
      change[axis] = context.operand(Scalar::F32, gradient, axis);
    } else {
      const Value coordinate = context.coordinate(Scalar::F32, axis);
      change[axis] = spreadInQuads(coordinate, 1 + screenAxis) - spreadInQuads(coordinate, 0);
    }
  }
  return point.cube ? point.cube->derivative(change) : change;
}

Value squaredTexelLength(const ImageContext& context, const Axes& change) {
  const MipLevel base = context.baseLevel();
  Value sum;
  for (uint32_t axis = 0; axis < context.axisCount(); ++axis) {
    const Value texels = change[axis] * toFloat(base.size[axis]);
    sum = axis == 0 ? texels * texels : mulAdd(texels, texels, sum);
  }
  return sum;
}

/// Sets all but `lod`, and leaves out the bias.
Footprint fromDerivatives(const ImageContext& context, const SamplePoint& point) {
  if (context.operation.lodSource != LodSource::Gradients && !point.cube && !isAnisotropic(context)) {
    // Each lane's distance from its quad's first gives both derivatives at once.
    Axes change;
    for (uint32_t axis = 0; axis < context.axisCount(); ++axis)
      change[axis] = point.coordinates[axis] - spreadInQuads(point.coordinates[axis], 0);
    const Value squared = squaredTexelLength(context, change);
    return {.biasedLod = roughLog2(max(spreadInQuads(squared, 1), spreadInQuads(squared, 2))) * 0.5F};
  }
  const Axes alongX = derivative(context, point, 0);
  const Axes alongY = derivative(context, point, 1);
  const Value squaredX = squaredTexelLength(context, alongX);
  const Value squaredY = squaredTexelLength(context, alongY);
  const Value longer = max(squaredX, squaredY);
  if (!isAnisotropic(context)) return {.biasedLod = roughLog2(longer) * 0.5F};

  // Taps closer than a texel would add nothing, so the shorter side counts as at least one.
  const Value shorter = max(min(squaredX, squaredY), 1.0F);
  const Value limit = WEIR_LOAD_MEMBER(F32, context.samplerData, SamplerData, maxAnisotropy);
  // An infinite derivative gives no line to spread taps along.
  const Value isFinite = longer <= std::numeric_limits<float>::max();
  const Value ratio = select(isFinite, clamp(sqrt(longer / shorter), 1.0F, limit), 1.0F);
  constexpr float kNearlyRound = 0.0625F;  // Saves the second tap of a surface that all but faces the viewer.
  const Value wider = squaredX > squaredY;
  return {.biasedLod = roughLog2(longer / (ratio * ratio)) * 0.5F,
          .tapCount = ceil(ratio - kNearlyRound),
          .longAxis = {select(wider, alongX[0], alongY[0]), select(wider, alongX[1], alongY[1])}};
}

bool usesDerivatives(const ImageOperation& operation) {
  return operation.action == ImageAction::QueryLod ||
         (operation.lodSource != LodSource::None && operation.lodSource != LodSource::Explicit);
}

}  // namespace

SamplePoint readSamplePoint(const ImageContext& context) {
  const uint32_t count = context.isCube() ? 3 : context.axisCount();
  SamplePoint point;
  for (uint32_t axis = 0; axis < count; ++axis) point.coordinates[axis] = context.coordinate(Scalar::F32, axis);
  if (context.isCube()) point.coordinates = point.cube.emplace(point.coordinates).coordinates();
  if (context.operation.arrayed) {
    const int32_t slicesPerLayer = context.isCube() ? 6 : 1;
    const Value lastLayer = max(context.baseLevel().size[2] / slicesPerLayer - 1, 0);
    point.slice = roundToInt(clamp(context.coordinate(Scalar::F32, count), 0.0F, toFloat(lastLayer))) * slicesPerLayer;
  }
  return point;
}

bool isAnisotropic(const ImageContext& context) {
  // A sampler that is nearest both ways asks for whole texels, which an average of taps would not be.
  return context.sampler.anisotropic && (context.sampler.minLinear || context.sampler.magLinear) &&
         context.sampler.reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE &&
         context.operation.dimension == ImageDimension::D2 && usesDerivatives(context.operation);
}

Footprint measureFootprint(const ImageContext& context, const SamplePoint& point) {
  const ImageOperation& operation = context.operation;
  const auto lodOperand = [&] { return context.operand(Scalar::F32, offsetof(ImageArguments, lod)); };
  Footprint footprint{.biasedLod = zero(varying(Scalar::F32))};
  if (usesDerivatives(operation)) footprint = fromDerivatives(context, point);
  if (operation.lodSource == LodSource::Explicit) footprint.biasedLod = lodOperand();

  Value bias = WEIR_LOAD_MEMBER(F32, context.samplerData, SamplerData, lodBias);
  if (operation.lodSource == LodSource::Bias) bias = clamp(bias + lodOperand(), -kMaxLodBias, kMaxLodBias);
  footprint.biasedLod = footprint.biasedLod + bias;

  Value minLod = WEIR_LOAD_MEMBER(F32, context.samplerData, SamplerData, minLod);
  if (operation.hasMinLod) minLod = max(context.operand(Scalar::F32, offsetof(ImageArguments, minLod)), minLod);
  footprint.lod = clamp(footprint.biasedLod, minLod, WEIR_LOAD_MEMBER(F32, context.samplerData, SamplerData, maxLod));
  return footprint;
}

}  // namespace weir::jit
