#pragma once

#include <smmintrin.h>

#include <array>
#include <cstdint>

/// Four-lane vectors for the driver's own loops. Only image/ has x86 vector intrinsics of its own.
/// A comparison gives an Int4 with all bits set in the lanes where it holds.
namespace weir::simd {

using Float4 = float __attribute__((vector_size(16)));
using Int4 = int32_t __attribute__((vector_size(16)));
using Ushort4 = uint16_t __attribute__((vector_size(8)));
using Double4 = double __attribute__((vector_size(32)));

inline Int4 splat(int32_t value) { return Int4{value, value, value, value}; }
inline Int4 min(Int4 a, Int4 b) { return a < b ? a : b; }
inline Int4 max(Int4 a, Int4 b) { return a > b ? a : b; }
/// Each lane takes the next one's value.
inline Int4 rotate(Int4 a) { return __builtin_shufflevector(a, a, 1, 2, 3, 0); }
inline Float4 toFloat(Int4 a) { return __builtin_convertvector(a, Float4); }

/// Ties go to even. Values out of range, and NaN, give the smallest integer.
inline Int4 roundToInt(Float4 a) { return reinterpret_cast<Int4>(_mm_cvtps_epi32(a)); }
inline Int4 roundToInt(const Double4& a) {
  return reinterpret_cast<Int4>(
      _mm_unpacklo_epi64(_mm_cvtpd_epi32(__m128d{a[0], a[1]}), _mm_cvtpd_epi32(__m128d{a[2], a[3]})));
}

/// In place, because how a Double4 is returned depends on the instruction set.
inline void takeSquareRoots(Double4& a) {
  a = __builtin_shufflevector(_mm_sqrt_pd(__m128d{a[0], a[1]}), _mm_sqrt_pd(__m128d{a[2], a[3]}), 0, 1, 2, 3);
}

/// a * b - c * d. Doubles hold it exactly for up to 26 bits each, so its sign is always right.
inline Float4 crossProduct(Int4 a, Int4 b, Int4 c, Int4 d) {
  const Double4 first = __builtin_convertvector(a, Double4) * __builtin_convertvector(b, Double4);
  const Double4 second = __builtin_convertvector(c, Double4) * __builtin_convertvector(d, Double4);
  return __builtin_convertvector(first - second, Float4);
}

inline uint32_t signBits(Int4 a) { return _mm_movemask_ps(reinterpret_cast<__m128>(a)); }
inline bool all(Int4 a) { return signBits(a) == 15; }

inline std::array<Float4, 4> transpose(Float4 a, Float4 b, Float4 c, Float4 d) {
  _MM_TRANSPOSE4_PS(a, b, c, d);
  return {a, b, c, d};
}

/// A store that bypasses the caches, to an address that is a multiple of 16.
inline void storeStreaming(void* address, Int4 value) {
  _mm_stream_si128(static_cast<__m128i*>(address), reinterpret_cast<__m128i>(value));
}

/// Orders streaming stores before any later store.
inline void finishStreaming() { _mm_sfence(); }

}  // namespace weir::simd
