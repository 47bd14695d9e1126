#include <algorithm>

#include "base/bits.hpp"
#include "image/blocks/block_lanes.hpp"
#include "image/blocks/decoders.hpp"

namespace weir::image {
namespace {

enum class FourthColor : uint8_t { AlwaysMixed, MayBeBlack, MayBeTransparent };

/// Red, green, blue and alpha.
std::array<Bytes, 4> decodeColors(const std::byte* block, FourthColor fourth) {
  const auto first = readUnaligned<uint16_t>(block);
  const auto second = readUnaligned<uint16_t>(block + 2);
  // Each field goes to the top of a lane, from where a product repeats its bits.
  const UnsignedShorts fields = UnsignedShorts{first, first, first, 0, second, second, second, 0} *
                                    UnsignedShorts{1, 32, 2048, 0, 1, 32, 2048, 0} &
                                UnsignedShorts{0xf800, 0xfc00, 0xf800, 0, 0xf800, 0xfc00, 0xf800, 0};
  const UnsignedShorts ends = std::bit_cast<UnsignedShorts>(_mm_mulhi_epu16(
                                  native(fields), native(UnsignedShorts{264, 260, 264, 0, 264, 260, 264, 0}))) |
                              UnsignedShorts{0, 0, 0, 255, 0, 0, 0, 255};
  const UnsignedShorts others = __builtin_shufflevector(ends, ends, 4, 5, 6, 7, 0, 1, 2, 3);
  const uint16_t fourthAlpha = fourth == FourthColor::MayBeTransparent ? 0 : 255;
  const UnsignedShorts thirds = (2 * ends + others + 1) / 3;
  const UnsignedShorts half = (ends + others + 1) / 2 & UnsignedShorts{255, 255, 255, 255, 0, 0, 0, fourthAlpha};
  const Bytes palette = packBytes(ends, first > second || fourth == FourthColor::AlwaysMixed ? thirds : half);

  const Bytes starts = unpackFields<2>(readUnaligned<uint32_t>(block + 4)) * 4;
  return {lookUp(palette, starts), lookUp(palette, starts + 1), lookUp(palette, starts + 2),
          lookUp(palette, starts + 3)};
}

/// The eight 16-bit normalized values of a BC4 block.
UnsignedShorts valuesOf(const std::byte* block, bool isSigned) {
  const int32_t one = isSigned ? 32767 : 65535;
  const auto endpoint = [&](int index) -> int32_t {
    return isSigned ? readUnaligned<int8_t>(block + index) : readUnaligned<uint8_t>(block + index);
  };
  const auto widen = [&](int32_t value) { return isSigned ? std::max(value, -127) * 32767 / 127 : value * 257; };
  const int32_t a = widen(endpoint(0));
  const int32_t b = widen(endpoint(1));

  // The choice between sevenths and fifths is as good as random, so it is made by a table and not by a branch.
  static constexpr std::array<std::array<Ints, 2>, 2> kSteps = {
      {{Ints{0, 5, 1, 2}, Ints{3, 4, 0, 0}}, {Ints{0, 7, 1, 2}, Ints{3, 4, 5, 6}}}};
  const int32_t hasEight = endpoint(0) > endpoint(1) ? 1 : 0;
  const int32_t divisor = 5 + 2 * hasEight;
  const auto mix = [&](Ints steps) {
    // The sums are small enough for a float quotient to have the right whole part.
    const __m128 sums = _mm_cvtepi32_ps(native(a * divisor + (b - a) * steps));
    return std::bit_cast<Ints>(_mm_cvttps_epi32(sums / static_cast<float>(divisor))) & 0xffff;
  };
  const Ints isExtreme = Ints{0, 0, -1, -1} & (hasEight - 1);
  const Ints extremes{0, 0, isSigned ? -one & 0xffff : 0, one};
  const Ints high = isExtreme != 0 ? extremes : mix(kSteps[hasEight][1]);
  return std::bit_cast<UnsignedShorts>(_mm_packus_epi32(native(mix(kSteps[hasEight][0])), native(high)));
}

Bytes valueIndicesOf(const std::byte* block) { return unpackFields<3>(readUnaligned<uint64_t>(block) >> 16); }

}  // namespace

[[gnu::flatten]] Tile<Rgba8> decodeBc1(const std::byte* block, bool hasAlpha) {
  const auto [red, green, blue, alpha] =
      decodeColors(block, hasAlpha ? FourthColor::MayBeTransparent : FourthColor::MayBeBlack);
  return joinComponents(red, green, blue, alpha);
}

[[gnu::flatten]] Tile<Rgba8> decodeBc2(const std::byte* block) {
  const auto colors = decodeColors(block + 8, FourthColor::AlwaysMixed);
  return joinComponents(colors[0], colors[1], colors[2], unpackFields<4>(readUnaligned<uint64_t>(block)) * 17);
}

[[gnu::flatten]] Tile<Rgba8> decodeBc3(const std::byte* block) {
  const auto colors = decodeColors(block + 8, FourthColor::AlwaysMixed);
  const UnsignedShorts wide = valuesOf(block, false);
  const auto alphas = std::bit_cast<UnsignedShorts>(_mm_adds_epu16(native(wide), _mm_set1_epi16(128))) / 257;
  return joinComponents(colors[0], colors[1], colors[2], lookUp(packBytes(alphas, alphas), valueIndicesOf(block)));
}

[[gnu::flatten]] Tile<uint16_t> decodeBc4(const std::byte* block, bool isSigned) {
  return lookUpShorts(valuesOf(block, isSigned), valueIndicesOf(block));
}

}  // namespace weir::image
