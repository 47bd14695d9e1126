#include "icd/wsi/frame_pixels.hpp"

#include <cstring>

#include "base/assert.hpp"
#include "image/rows/kernels.hpp"

namespace weir::icd {
namespace {

VkFormat withoutSrgb(VkFormat format) {
  switch (format) {
    case VK_FORMAT_B8G8R8A8_SRGB: return VK_FORMAT_B8G8R8A8_UNORM;
    case VK_FORMAT_R8G8B8A8_SRGB: return VK_FORMAT_R8G8B8A8_UNORM;
    default: return format;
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
      image::convertTexels(from, frame.row(row, 0), to, pixels.data(), frame.width);
    }
  }
}

}  // namespace weir::icd
