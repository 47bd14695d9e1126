#include "jit/texel/image_context.hpp"

#include <bit>

#include "jit/emit/control.hpp"
#include "jit/emit/memory.hpp"
#include "jit/ir/target.hpp"
#include "jit/texel/image_data.hpp"

namespace weir::jit {
namespace {

constexpr uint32_t kVectorBytes = sizeof(ImageArguments::Lanes);

constexpr std::array kLevelTables = {offsetof(ImageViewData, width),      offsetof(ImageViewData, height),
                                     offsetof(ImageViewData, slices),     offsetof(ImageViewData, rowPitch),
                                     offsetof(ImageViewData, slicePitch), offsetof(ImageViewData, offset)};

/// `entry` takes a position in kLevelTables.
MipLevel fromTables(FunctionRef<Value(uint32_t table)> entry) {
  return {{entry(0), entry(1), entry(2)}, entry(3), entry(4), entry(5)};
}

}  // namespace

ImageContext::ImageContext(const ImageRoutineKey& key)
    : operation(ImageOperation::unpack(key.operation)),
      view(std::bit_cast<ViewKey>(key.imageKey)),
      sampler(std::bit_cast<SamplerKey>(key.samplerKey)),
      format(image::formatAtIndex(view.formatIndex)),
      stored(image::formatInfo(image::decodedFormat(format.format))),
      viewData(argument(0)),
      samplerData(argument(1)),
      arguments(argument(2)) {
  if (format.isInteger()) sampler.magLinear = sampler.minLinear = sampler.mipLinear = 0;
}

Value ImageContext::operand(Scalar scalar, size_t member, uint32_t element) const {
  return load(varying(scalar), arguments + (member + element * kVectorBytes));
}

Value ImageContext::coordinate(Scalar scalar, uint32_t index) const {
  return operand(scalar, offsetof(ImageArguments, coordinate), index);
}

Value ImageContext::activeLanes() const {
  return maskFromBits(load(Scalar::I32, arguments + offsetof(ImageArguments, activeLanes)));
}

void ImageContext::setResult(Value index, Value value) const {
  store(offsetAddress(arguments + offsetof(ImageArguments, texel), index * kVectorBytes), broadcast(value));
}

void ImageContext::setResults(const Color& color) const {
  for (uint32_t i = 0; i < 4; ++i) setResult(i, color[i]);
}

uint32_t ImageContext::axisCount() const {
  switch (operation.dimension) {
    case ImageDimension::D2:
    case ImageDimension::Cube: return 2;
    case ImageDimension::D3: return 3;
    default: return 1;
  }
}

Value ImageContext::levelCount() const {
  return view.hasLevels ? WEIR_LOAD_MEMBER(I32, viewData, ImageViewData, levels) : Value(1);
}

MipLevel ImageContext::baseLevel() const {
  MipLevel base =
      fromTables([&](uint32_t table) { return loadInvariant(Scalar::I32, viewData + kLevelTables[table]); });
  base.offset = 0;
  return base;
}

MipLevel ImageContext::level(Value index) const {
  if (!view.hasLevels || index.constantBits() == 0) return baseLevel();
  if (target().permutesAllLanes) {
    return fromTables([&](uint32_t table) {
      return permute(loadInvariant(varying(Scalar::I32), viewData + kLevelTables[table]), index);
    });
  }
  // Other CPUs have no cheap permute.
  const auto fresh = [] { return Variable(undefined(varying(Scalar::I32))); };
  const std::array entries = {fresh(), fresh(), fresh(), fresh(), fresh(), fresh()};
  const auto lookUp = [&](FunctionRef<Value(Value table)> entry) {
    for (size_t i = 0; i < entries.size(); ++i) entries[i].set(entry(viewData + kLevelTables[i]));
  };
  // Inactive lanes may as well take the level that the others share.
  const Value active = activeLanes();
  const Value common = lane(index, countTrailingZeros(maskBits(active) | 1U << (kLanes - 1)));
  ifThenElse(
      any((index != common) & active),
      [&] { lookUp([&](Value table) { return permute(loadInvariant(varying(Scalar::I32), table), index); }); },
      [&] { lookUp([&](Value table) { return loadInvariant(Scalar::I32, offsetAddress(table, common * 4)); }); });
  return fromTables([&](uint32_t table) { return entries[table].get(); });
}

Value ImageContext::texelOffset(const MipLevel& mip, const Axes& texel) const {
  const Axes pitches = {uint32_t{stored.bytes}, mip.rowPitch, mip.slicePitch};
  Value offset = mip.offset;
  for (uint32_t axis = 0; axis < 3; ++axis) {
    if (texel[axis].exists()) offset = offset + texel[axis] * pitches[axis];
  }
  return offset;
}

Value ImageContext::data() const { return WEIR_LOAD_MEMBER(I64, viewData, ImageViewData, data); }

TexelWords ImageContext::loadTexel(Value offset) const {
  if (stored.bytes <= 4) return {gather(Scalar::I32, data(), offset)};
  if (stored.bytes > 8) return loadTransposed(laneAddresses(data(), offset), 0);
  const Value pairs = gather(Scalar::I64, data(), offset);
  return {convert(pairs, Scalar::I32), convert(unsignedShiftRight(pairs, 32), Scalar::I32)};
}

Color ImageContext::swizzled(const Color& color) const {
  const Value nothing = zero(varying(componentType()));
  std::array<Value, 6> sources = {nothing, nothing, nothing, numberLike(nothing, 1), nothing, numberLike(nothing, 1)};
  for (uint32_t i = 0; i < 4; ++i) {
    if (format.channels[i].bits != 0) sources[i] = color[i];
  }
  Color result;
  for (uint32_t i = 0; i < 4; ++i) result[i] = sources.at(view.sourceOf(i));
  return result;
}

}  // namespace weir::jit
