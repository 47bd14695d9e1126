#pragma once

#include <cstddef>
#include <vector>

#include "image/format.hpp"
#include "tests/support/random.hpp"

namespace weir::test {

using Bytes = std::vector<std::byte>;

inline Bytes randomBytes(Random& random, size_t count) {
  Bytes bytes(count);
  for (std::byte& byte : bytes) byte = static_cast<std::byte>(random.word());
  return bytes;
}

/// Every format that a surface can have, compressed or else not.
inline std::vector<image::FormatInfo> surfaceFormats(bool compressed) {
  std::vector<image::FormatInfo> formats;
  for (uint32_t index = 0; index < 256; ++index) {
    const image::FormatInfo& format = image::formatAtIndex(index);
    if (format.isSupported() && format.isCompressed() == compressed && format.channels[0].bits != 64 &&
        !(format.hasDepth() && format.hasStencil())) {
      formats.push_back(format);
    }
  }
  return formats;
}

}  // namespace weir::test
