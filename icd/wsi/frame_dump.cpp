#include "icd/wsi/frame_dump.hpp"

#include <png.h>

#include <array>
#include <atomic>
#include <cstdio>
#include <vector>

#include "base/files.hpp"
#include "base/log.hpp"
#include "base/settings.hpp"
#include "icd/wsi/frame_pixels.hpp"

namespace weir::icd {
namespace {

/// Without alpha, which a window does not show either.
std::vector<std::byte> rgbOf(const image::Surface& frame) {
  std::vector<std::byte> pixels(size_t{3} * frame.width * frame.height);
  packRows(frame, 0, VK_FORMAT_R8G8B8_UNORM, pixels);
  return pixels;
}

}  // namespace

void dumpFrame(const image::Surface& frame) {
  const std::string& folder = settings().frameDumpFolder;
  if (folder.empty()) return;
  static std::atomic<uint32_t> frames = 0;
  const uint32_t number = frames++;
  std::array<char, 32> name{};
  std::snprintf(name.data(), name.size(), "/frame-%06u.png", number);
  createFolders(folder);
  png_image png{.version = PNG_IMAGE_VERSION,
                .width = frame.width,
                .height = frame.height,
                .format = PNG_FORMAT_RGB,
                .flags = PNG_IMAGE_FLAG_FAST};
  const bool written =
      png_image_write_to_file(&png, (folder + name.data()).c_str(), 0, rgbOf(frame).data(), 0, nullptr) != 0;
  if (!written && number == 0) logLine("cannot write frames to " + folder + ": " + png.message);
}

}  // namespace weir::icd
