#pragma once

#include <immintrin.h>

#include "base/cpu.hpp"

/// What the C++ compiler does not find for itself.
namespace weir::jit::interpreter {

/// Picks 16 words from a table of 16. All three are aligned to 32 bytes.
[[WEIR_WIDE_VECTORS]] inline void permuteSixteen(void* result, const void* table, const void* indices) {
  const auto* halves = static_cast<const __m256*>(table);
  for (int half = 0; half < 2; ++half) {
    const __m256i picks = static_cast<const __m256i*>(indices)[half];
    static_cast<__m256*>(result)[half] =
        _mm256_blendv_ps(_mm256_permutevar8x32_ps(halves[0], picks), _mm256_permutevar8x32_ps(halves[1], picks),
                         _mm256_castsi256_ps(_mm256_slli_epi32(picks, 28)));
  }
}

}  // namespace weir::jit::interpreter
