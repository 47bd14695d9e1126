#include "jit/texel/sampling.hpp"

#include <limits>

#include "jit/emit/control.hpp"
#include "jit/texel/byte_filter.hpp"
#include "jit/texel/footprint.hpp"
#include "jit/texel/image_data.hpp"
#include "jit/texel/neighborhood.hpp"
#include "jit/texel/texel_math.hpp"

namespace weir::jit {
namespace {

enum class Reduction : uint8_t {
  Sum = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE,
  Min = VK_SAMPLER_REDUCTION_MODE_MIN,
  Max = VK_SAMPLER_REDUCTION_MODE_MAX,
  Single,  ///< There is only one colour, which passes unchanged.
};

/// Combines the colours of all taps, levels and corners.
class Accumulator {
 public:
  Accumulator(Reduction reduction, Scalar type, bool isFinite)
      : reduction_(reduction), isFinite_(isFinite), components_{start(type), start(type), start(type), start(type)} {}

  /// A colour without weight has no effect, even if it is infinite.
  void add(const Color& color, Value weight) const {
    for (uint32_t i = 0; i < 4; ++i) {
      if (color[i].exists()) components_[i].set(combine(components_[i].get(), color[i], weight));
    }
  }

  Color result() const {
    return {components_[0].get(), components_[1].get(), components_[2].get(), components_[3].get()};
  }

 private:
  Variable start(Scalar type) const {
    constexpr float kInfinity = std::numeric_limits<float>::infinity();
    switch (reduction_) {
      case Reduction::Sum: return Variable(broadcast(-0.0F));
      case Reduction::Min: return Variable(broadcast(kInfinity));
      case Reduction::Max: return Variable(broadcast(-kInfinity));
      default: return Variable(zero(varying(type)));
    }
  }

  Value combine(Value total, Value value, Value weight) const {
    if (reduction_ == Reduction::Single) return value;
    if (reduction_ == Reduction::Sum)
      return select(isFinite_ ? boolean(true) : weight > 0.0F, mulAdd(value, weight, total), total);
    return select(weight > 0.0F, reduction_ == Reduction::Min ? min(total, value) : max(total, value), total);
  }

  Reduction reduction_;
  bool isFinite_;
  std::array<Variable, 4> components_;
};

Value clampToLevels(const ImageContext& context, Value lod) {
  return clamp(lod, 0.0F, toFloat(context.levelCount() - 1));
}

Value nearestLevel(Value level) { return ceil(level + 0.5F) - 1.0F; }

/// Generates the loops of a filtered sample: over anisotropic taps, then levels, then corners. A loop that the key
/// rules out is left out, and one stops as soon as no active lane needs more of it.
class Filter {
 public:
  explicit Filter(const ImageContext& context)
      : context_(context),
        sampler_(context.sampler),
        hasLevels_(context.view.hasLevels && !sampler_.baseLevelOnly),
        blendsLevels_(hasLevels_ && sampler_.mipLinear),
        blendsCorners_((sampler_.magLinear || sampler_.minLinear) && !canFilterBytes(context)),
        point_(readSamplePoint(context)),
        footprint_(measureFootprint(context, point_)),
        total_(reduction(), context.componentType(), canFilterBytes(context)) {}

  Color sample() const {
    if (isAnisotropic(context_)) return averageTaps();
    addLevels(point_, 1.0F);
    return total_.result();
  }

 private:
  Reduction reduction() const {
    const bool blends = blendsLevels_ || blendsCorners_ || isAnisotropic(context_);
    return blends ? static_cast<Reduction>(sampler_.reduction) : Reduction::Single;
  }

  Color averageTaps() const {
    const Value count = footprint_.tapCount;
    const Variable tap(0.0F);
    doWhile([&] {
      const Value index = tap.get();
      const Value distance = (index + 0.5F) / count - 0.5F;
      SamplePoint point = point_;
      for (uint32_t axis = 0; axis < 2; ++axis) {
        const Value shifted = point.coordinates[axis] + footprint_.longAxis[axis] * distance;
        point.coordinates[axis] = select(count > 1.0F, shifted, point.coordinates[axis]);
      }
      addLevels(point, select(index < count, 1.0F, 0.0F));
      tap.set(index + 1.0F);
      return any((index + 1.0F < count) & context_.activeLanes());
    });
    Color color = total_.result();
    for (Value& component : color) component = component / count;
    return color;
  }

  void addLevels(const SamplePoint& point, Value weight) const {
    if (!hasLevels_) return addLevel(point, context_.baseLevel(), weight);
    const Value exact = clampToLevels(context_, footprint_.lod);
    if (!blendsLevels_) return addLevel(point, context_.level(convert(nearestLevel(exact), Scalar::I32)), weight);

    constexpr int32_t kSteps = 1 << kSubtexelBits;
    const Value steps = roundToInt(exact * float{kSteps});
    const Value coarseWeight = toFloat(steps & (kSteps - 1)) * (1.0F / kSteps) * weight;
    const Variable level(steps >> kSubtexelBits);
    const Variable levelWeight(weight - coarseWeight);
    const Variable coarseIsDue(any((coarseWeight > 0.0F) & context_.activeLanes()));
    doWhile([&] {
      addLevel(point, context_.level(level.get()), levelWeight.get());
      level.set(min(level.get() + 1, context_.levelCount() - 1));
      levelWeight.set(coarseWeight);
      const Value again = coarseIsDue.get();
      coarseIsDue.set(boolean(false));
      return again;
    });
  }

  void addLevel(const SamplePoint& point, const MipLevel& mip, Value weight) const {
    if (canFilterBytes(context_)) return total_.add(filterBytes(context_, point, mip), weight);
    const Neighborhood texels(context_, point, mip, isLinear());
    if (!blendsCorners_) return total_.add(texels.texel(0), weight);
    forRange(1U << context_.axisCount(), 1,
             [&](Value corner) { total_.add(texels.texel(corner), texels.weight(corner) * weight); });
  }

  Value isLinear() const {
    if (sampler_.magLinear == sampler_.minLinear) return boolean(sampler_.magLinear);
    return sampler_.magLinear ? footprint_.lod <= 0.0F : footprint_.lod > 0.0F;
  }

  const ImageContext& context_;
  const SamplerKey& sampler_;
  bool hasLevels_;
  bool blendsLevels_;
  bool blendsCorners_;
  SamplePoint point_;
  Footprint footprint_;
  Accumulator total_;
};

}  // namespace

void emitSample(const ImageContext& context) { context.setResults(context.swizzled(Filter(context).sample())); }

void emitGather(const ImageContext& context) {
  const SamplePoint point = readSamplePoint(context);
  const MipLevel base = context.baseLevel();
  const Neighborhood texels(context, point, base, boolean(true));
  const uint32_t component = context.operation.compare ? 0 : context.operation.gatherComponent;
  forRange(4, 1, [&](Value index) {
    // The results go anticlockwise from the bottom left: corners 2, 3, 1 and 0.
    const Value corner = index ^ (index >> 1) ^ 2;
    context.setResult(index, context.swizzled(texels.texel(corner))[component]);
  });
}

void emitQueryLod(const ImageContext& context) {
  const Footprint footprint = measureFootprint(context, readSamplePoint(context));
  const Value level = clampToLevels(context, footprint.lod);
  context.setResult(0, context.sampler.mipLinear ? level : nearestLevel(level));
  context.setResult(1, footprint.biasedLod);
}

}  // namespace weir::jit
