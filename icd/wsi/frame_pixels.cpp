#include "icd/wsi/frame_pixels.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "base/assert.hpp"
#include "image/convert.hpp"

namespace weir::icd {
namespace {

VkFormat withoutSrgb(VkFormat format) {
  switch (format) {
    case VK_FORMAT_B8G8R8A8_SRGB: return VK_FORMAT_B8G8R8A8_UNORM;
    case VK_FORMAT_R8G8B8A8_SRGB: return VK_FORMAT_R8G8B8A8_UNORM;
    default: return format;
  }
}

void convertRow(const image::FormatInfo& from, const std::byte* source, const image::FormatInfo& to,
                std::byte* destination, size_t width) {
  constexpr size_t kTexelsAtOnce = 256;
  image::Rgba colors[kTexelsAtOnce];
  for (size_t x = 0; x < width; x += kTexelsAtOnce) {
    const size_t count = std::min(kTexelsAtOnce, width - x);
    image::decodeTexels(from, source + x * from.bytes, {colors, count});
    image::encodeTexels(to, {colors, count}, destination + x * to.bytes);
  }
}

}  // namespace

void packRows(const image::Surface& frame, uint32_t firstRow, VkFormat format, std::span<std::byte> pixels) {
  const image::FormatInfo& from = image::formatInfo(withoutSrgb(frame.format));
  const image::FormatInfo& to = image::formatInfo(format);
  const size_t rowBytes = size_t{frame.width} * to.bytes;
  WEIR_ASSERT(pixels.size() % rowBytes == 0 && firstRow + pixels.size() / rowBytes <= frame.height);
  for (uint32_t row = firstRow; !pixels.empty(); ++row, pixels = pixels.subspan(rowBytes)) {
    if (from.format == to.format) {
      std::memcpy(pixels.data(), frame.row(row, 0), rowBytes);
    } else {
      convertRow(from, frame.row(row, 0), to, pixels.data(), frame.width);
    }
  }
}

}  // namespace weir::icd
