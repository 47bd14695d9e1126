#pragma once

#include <immintrin.h>

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "base/bits.hpp"
#include "image/rows/kernels.hpp"

// The files that include this are compiled once for each CPU level, into a namespace of that level. Their kernels are
// flattened: otherwise the linker might choose an AVX2 copy of some inline function for the whole driver.
#ifdef __AVX2__
#define WEIR_CPU_LEVEL avx2
#define WEIR_INTRINSIC(name) _mm256_##name
#else
#define WEIR_CPU_LEVEL sse4
#define WEIR_INTRINSIC(name) _mm_##name
#endif

namespace weir::image::WEIR_CPU_LEVEL {

using Register = decltype(WEIR_INTRINSIC(set1_epi32)(0));
inline constexpr size_t kVectorBytes = sizeof(Register);
inline constexpr size_t kWidth = kVectorBytes / sizeof(float);

template <typename Element>
using Vector [[gnu::vector_size(kVectorBytes)]] = Element;
using Floats = Vector<float>;
using Ints = Vector<int32_t>;
using Words = Vector<uint32_t>;

inline Floats load(const Plane& plane, size_t x) { return readUnaligned<Floats>(&plane[x]); }
inline void store(Plane& plane, size_t x, Floats values) { writeUnaligned(&plane[x], values); }

inline Floats splat(float value) { return WEIR_INTRINSIC(set1_ps)(value); }
inline Words bitsOf(Floats values) { return std::bit_cast<Words>(values); }
inline Floats withBits(Words bits) { return std::bit_cast<Floats>(bits); }
/// Reads the words as signed.
inline Floats toFloats(Words words) { return __builtin_convertvector(std::bit_cast<Ints>(words), Floats); }
/// Ties go to even.
inline Words roundToInts(Floats values) { return std::bit_cast<Words>(WEIR_INTRINSIC(cvtps_epi32)(values)); }
/// `low` for NaN.
inline Floats clamp(Floats values, float low, float high) {
  return WEIR_INTRINSIC(min_ps)(WEIR_INTRINSIC(max_ps)(values, splat(low)), splat(high));
}
inline Ints isNan(Floats values) { return std::bit_cast<Ints>(bitsOf(values) & 0x7fffffff) > 0x7f800000; }

/// For each lane's index, the float there, and the one after it.
inline std::array<Floats, 2> loadPairs(const float* values, const uint32_t* indices) {
  const auto two = [&](size_t lane) {
    const auto pair = [&](size_t at) { return readUnaligned<double>(values + indices[at]); };
    return _mm_castpd_ps(_mm_setr_pd(pair(lane), pair(lane + 1)));
  };
#ifdef __AVX2__
  const Floats a = _mm256_setr_m128(two(0), two(4));
  const Floats b = _mm256_setr_m128(two(2), two(6));
#else
  const Floats a = two(0);
  const Floats b = two(2);
#endif
  return {WEIR_INTRINSIC(shuffle_ps)(a, b, 0x88), WEIR_INTRINSIC(shuffle_ps)(a, b, 0xdd)};
}

/// Reads an integer of one or two bytes for each lane.
template <size_t Bytes>
Words loadNarrow(const std::byte* source) {
  __m128i packed{};
  std::memcpy(&packed, source, kWidth * Bytes);
  return std::bit_cast<Words>(Bytes == 1 ? WEIR_INTRINSIC(cvtepu8_epi32)(packed)
                                         : WEIR_INTRINSIC(cvtepu16_epi32)(packed));
}

/// The words are below 65536.
inline __m128i packShorts(Words words) {
  const auto all = std::bit_cast<Register>(words);
#ifdef __AVX2__
  return _mm_packus_epi32(_mm256_castsi256_si128(all), _mm256_extracti128_si256(all, 1));
#else
  return _mm_packus_epi32(all, all);
#endif
}

/// The words fit.
template <size_t Bytes>
void storeNarrow(std::byte* destination, Words words) {
  __m128i packed = packShorts(words);
  if (Bytes == 1) packed = _mm_packus_epi16(packed, packed);
  std::memcpy(destination, &packed, kWidth * Bytes);
}

/// Of the groups of elements in `a` and then `b`, the even ones or the odd ones. A group has at most 16 bytes.
template <size_t Parity, size_t Group = 1, typename Lanes>
Lanes alternate(Lanes a, Lanes b) {
#ifdef __AVX2__
  // Shuffles across the halves of a register are slow on some CPUs, unless they move whole halves.
  const auto first = std::bit_cast<Register>(a);
  const auto second = std::bit_cast<Register>(b);
  a = std::bit_cast<Lanes>(_mm256_permute2x128_si256(first, second, 0x20));
  b = std::bit_cast<Lanes>(_mm256_permute2x128_si256(first, second, 0x31));
#endif
  constexpr size_t kCount = sizeof a / sizeof a[0];
  constexpr size_t kHalf = 16 / sizeof a[0];
  constexpr auto kSource = [](size_t lane) {
    const size_t inPair = (lane % kHalf / Group * 2 + Parity) * Group + lane % Group;
    return inPair / kHalf * kCount + lane / kHalf * kHalf + inPair % kHalf;
  };
  return [&]<size_t... Lane>(std::index_sequence<Lane...>) {
    return __builtin_shufflevector(a, b, kSource(Lane)...);
  }(std::make_index_sequence<kCount>());
}

/// The first or second half of a[0], b[0], a[1], b[1] and so on.
template <size_t Half>
Words interleave(Words a, Words b) {
  return [&]<size_t... Lane>(std::index_sequence<Lane...>) {
    return __builtin_shufflevector(a, b, (Half * kWidth / 2 + Lane / 2 + Lane % 2 * kWidth)...);
  }(std::make_index_sequence<kWidth>());
}

inline Floats halvesToFloats(Words halves) {
#ifdef __AVX2__
  return _mm256_cvtph_ps(packShorts(halves));
#else
  const Words shifted = (halves & 0x7fff) << 13;
  const Words magnitude = shifted >= 0x7c00 << 13 ? shifted | 0x7f800000 : bitsOf(withBits(shifted) * 0x1p112F);
  return withBits(magnitude | (halves & 0x8000) << 16);
#endif
}

inline Floats loadHalves(const std::byte* source) {
#ifdef __AVX2__
  return _mm256_cvtph_ps(readUnaligned<__m128i>(source));
#else
  return halvesToFloats(loadNarrow<2>(source));
#endif
}

/// A NaN loses its payload.
inline Words floatsToHalves(Floats values) {
  const Words sign = bitsOf(values) >> 16 & 0x8000;
#ifdef __AVX2__
  const auto halves = std::bit_cast<Words>(_mm256_cvtepu16_epi32(_mm256_cvtps_ph(values, _MM_FROUND_TO_NEAREST_INT)));
#else
  const Floats magnitude = clamp(withBits(bitsOf(values) & 0x7fffffff), 0, 65536);
  const Words rebiased = bitsOf(magnitude) - (112U << 23);
  const Words normal = (rebiased + 0xfff + (rebiased >> 13 & 1)) >> 13;
  const Words halves = sign | (magnitude < 0x1p-14F ? roundToInts(magnitude * 0x1p24F) : normal);
#endif
  return isNan(values) ? sign | 0x7e00 : halves;
}

// The kernels of vector_codec.cpp.
void decodeRun(const FormatInfo& format, const std::byte* texels, size_t count, ComponentMask wanted, ColorRun& colors);
void encodeRun(const FormatInfo& format, const ColorRun& colors, size_t count, std::byte* texels);

}  // namespace weir::image::WEIR_CPU_LEVEL
