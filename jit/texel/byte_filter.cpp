#include "jit/texel/byte_filter.hpp"

#include "image/convert.hpp"
#include "jit/emit/control.hpp"
#include "jit/emit/memory.hpp"
#include "jit/texel/image_data.hpp"
#include "jit/texel/texel_math.hpp"

namespace weir::jit {
namespace {

static_assert(kSubtexelBits == 8, "a byte times a weight must fit in 16 bits");

/// Two components of each lane's texel.
constexpr Type kComponentPairs{Scalar::I16, 2 * kLanes};

struct AxisPosition {
  Value first;
  Value isLast;  ///< Then the second texel is texel 0 if the axis repeats, and has no weight if it does not.
  Value weight;  ///< Of the second texel, out of 256, in both halves of a word.
  bool repeats;
};

/// Once the coordinate is folded into 0 to 1, the mirroring modes filter just as clamping does.
AxisPosition locate(VkSamplerAddressMode mode, Value coordinate, Value size) {
  const bool repeats = mode == VK_SAMPLER_ADDRESS_MODE_REPEAT;
  if (repeats) coordinate = coordinate - floor(coordinate);
  if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT)
    coordinate = abs(coordinate - roundEven(coordinate * 0.5F) * 2.0F);
  if (mode == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE) coordinate = abs(coordinate);
  const Value last = size - 1;
  Value subtexels = roundToInt(clamp(coordinate, 0.0F, 1.0F) * 256.0F * toFloat(size)) - 128;
  if (!repeats) subtexels = clamp(subtexels, 0, last << 8);
  const Value first = repeats ? unsignedMin(subtexels >> 8, last) : subtexels >> 8;
  const Value weight = subtexels & 255;
  return {first, first == last, reshape(weight | weight << 16, kComponentPairs), repeats};
}

struct TexelPair {
  Value left;
  Value right;
};

/// One load fetches both texels.
TexelPair loadPair(const ImageContext& context, Value offset) {
  const uint32_t bytes = context.stored.bytes;
  if (bytes < 4) {
    const Value both = gather(Scalar::I32, context.data(), offset);
    return {both, unsignedShiftRight(both, 8 * bytes)};
  }
  const Value both = reshape(gather(Scalar::I64, context.data(), offset), {Scalar::I32, 2 * kLanes});
  const auto everyOther = [&](uint32_t start) {
    return shuffle(both, lanePattern([=](uint32_t index) { return 2 * index + start; }));
  };
  return {everyOther(0), everyOther(1)};
}

/// Quads come row by row, so the next row's texels lie further along the way from a quad's top pixel to its bottom one.
void prefetchNextQuads(const ImageContext& context, Value offsets) {
  const Value bottom = lane(offsets, 2);
  const Value step = bottom - lane(offsets, 0);
  for (const int pixels : {1, 2}) prefetch(context.data() + convert(bottom + step * pixels, Scalar::I64));
}

/// Mixes the even or the odd bytes of two texels, exactly, into 8.8 fixed point.
Value mixBytes(const TexelPair& texels, bool odd, Value weight) {
  const auto bytes = [odd](Value texel) {
    const Value pairs = reshape(texel, kComponentPairs);
    return odd ? unsignedShiftRight(pairs, 8) : pairs & 255;
  };
  return bytes(texels.left) * (256 - weight) + bytes(texels.right) * weight;
}

/// Mixes two 8.8 values. Equal values come out unchanged.
Value mixFixed(Value a, Value b, Value weight) {
  const Value fraction = convertUnsigned(weight << 8, Scalar::I32);
  const auto part = [&](Value whole) {
    return convert(unsignedShiftRight(convertUnsigned(whole, Scalar::I32) * fraction, 16), Scalar::I16);
  };
  return a - part(a) + part(b);
}

}  // namespace

bool canFilterBytes(const ImageContext& context) {
  const SamplerKey& sampler = context.sampler;
  const ImageOperation& operation = context.operation;
  return image::isUnormBytes(context.stored) && context.stored.bytes != 3 &&
         operation.dimension == ImageDimension::D2 && !operation.compare && !operation.hasOffset && sampler.magLinear &&
         sampler.minLinear && !sampler.unnormalized &&
         sampler.reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE &&
         sampler.addressMode(0) != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER &&
         sampler.addressMode(1) != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
}

Color filterBytes(const ImageContext& context, const SamplePoint& point, const MipLevel& mip) {
  const AxisPosition x = locate(context.sampler.addressMode(0), point.coordinates[0], mip.size[0]);
  const AxisPosition y = locate(context.sampler.addressMode(1), point.coordinates[1], mip.size[1]);
  const Value layer = context.texelOffset(mip, {Value(), Value(), point.slice});
  const Value topRow = layer + y.first * mip.rowPitch;
  const Value bottomRow = select(y.isLast, y.repeats ? layer : topRow, topRow + mip.rowPitch);
  const Value column = x.first * uint32_t{context.stored.bytes};
  prefetchNextQuads(context, bottomRow + column);
  TexelPair top = loadPair(context, topRow + column);
  TexelPair bottom = loadPair(context, bottomRow + column);
  if (x.repeats) {
    const Variable topRight(top.right);
    const Variable bottomRight(bottom.right);
    ifRarely(any(x.isLast), [&] {
      topRight.set(select(x.isLast, gather(Scalar::I32, context.data(), topRow), top.right));
      bottomRight.set(select(x.isLast, gather(Scalar::I32, context.data(), bottomRow), bottom.right));
    });
    top.right = topRight.get();
    bottom.right = bottomRight.get();
  }

  const auto filter = [&](bool odd) {
    const Value mixed = mixFixed(mixBytes(top, odd, x.weight), mixBytes(bottom, odd, x.weight), y.weight);
    return reshape(mixed, varying(Scalar::I32));
  };
  const std::array evenAndOdd = {filter(false), filter(true)};
  Color color;
  for (uint32_t i = 0; i < 4; ++i) {
    if (context.stored.channels[i].bits == 0) continue;
    const uint32_t byte = context.stored.channels[i].shift / 8;
    const Value pair = evenAndOdd[byte % 2];
    color[i] = toFloat(byte < 2 ? pair & 0xffff : unsignedShiftRight(pair, 16)) * (1.0F / (255 * 256));
  }
  return color;
}

}  // namespace weir::jit
