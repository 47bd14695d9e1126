#include "base/hash.hpp"

#include <xxhash.h>

#include <array>
#include <cinttypes>
#include <cstdio>

namespace weir {

std::string Hash::hex() const {
  std::array<char, 33> text{};
  std::snprintf(text.data(), text.size(), "%016" PRIx64 "%016" PRIx64, high, low);
  return text.data();
}

Hash Hash::withBytes(std::span<const std::byte> bytes) const {
  const XXH128_hash_t data = XXH3_128bits(bytes.data(), bytes.size());
  const std::array<uint64_t, 4> chain{low, high, data.low64, data.high64};
  const XXH128_hash_t result = XXH3_128bits(chain.data(), sizeof chain);
  return {result.low64, result.high64};
}

}  // namespace weir
