#include <astcenc.h>

#include <algorithm>
#include <cstring>
#include <memory>
#include <mutex>
#include <new>
#include <span>
#include <vector>

#include "base/bits.hpp"
#include "image/blocks/decoders.hpp"
#include "image/format.hpp"

namespace weir::image {
namespace {

/// astcenc's tables for one format. They take megabytes, and milliseconds to build.
class AstcDecoder {
 public:
  AstcDecoder(const FormatInfo& format, uint32_t threadCount) : format_(format), threadCount_(threadCount) {
    const astcenc_profile profile = format.numeric == Numeric::Srgb ? ASTCENC_PRF_LDR_SRGB : ASTCENC_PRF_LDR;
    astcenc_config config{};
    if (astcenc_config_init(profile, format.blockWidth, format.blockHeight, 1, ASTCENC_PRE_FASTEST,
                            ASTCENC_FLG_DECOMPRESS_ONLY, &config) != ASTCENC_SUCCESS ||
        astcenc_context_alloc(&config, threadCount, &context_) != ASTCENC_SUCCESS) {
      throw std::bad_alloc();
    }
  }
  ~AstcDecoder() { astcenc_context_free(context_); }
  AstcDecoder(const AstcDecoder&) = delete;
  AstcDecoder& operator=(const AstcDecoder&) = delete;

  bool suits(VkFormat format, uint32_t threadCount) const {
    return format == format_.format && threadCount == threadCount_;
  }

  /// Both sides are tightly packed, which is all that astcenc takes.
  void decode(Scheduler& scheduler, std::span<const uint8_t> blocks, void* texels, uint32_t width, uint32_t height) {
    constexpr size_t kBytesPerWorker = 4096;
    constexpr astcenc_swizzle kIdentity{ASTCENC_SWZ_R, ASTCENC_SWZ_G, ASTCENC_SWZ_B, ASTCENC_SWZ_A};
    astcenc_image image{width, height, 1, ASTCENC_TYPE_U8, &texels};
    const size_t workers = std::min<size_t>(threadCount_, divideRoundingUp(blocks.size(), kBytesPerWorker));
    scheduler.runWorkers(workers, [&](uint32_t worker) {
      astcenc_decompress_image(context_, blocks.data(), blocks.size(), &image, &kIdentity, worker);
    });
    astcenc_decompress_reset(context_);
  }

 private:
  const FormatInfo& format_;
  uint32_t threadCount_;
  astcenc_context* context_ = nullptr;
};

/// Puts `decoder` in the place of the one that was used last, and returns that one: uploads come in runs of a format.
std::unique_ptr<AstcDecoder> exchangeSpareDecoder(std::unique_ptr<AstcDecoder> decoder) {
  static std::mutex mutex;
  static std::unique_ptr<AstcDecoder> spare;
  const std::lock_guard lock(mutex);
  spare.swap(decoder);
  return decoder;
}

}  // namespace

void decodeAstc(Scheduler& scheduler, const Surface& blocks, const Surface& texels) {
  if (blocks.width == 0 || blocks.height == 0) return;
  const FormatInfo& format = formatInfo(blocks.format);
  std::unique_ptr<AstcDecoder> decoder = exchangeSpareDecoder(nullptr);
  if (!decoder || !decoder->suits(format.format, scheduler.threadCount())) {
    decoder = std::make_unique<AstcDecoder>(format, scheduler.threadCount());
  }

  constexpr uint32_t kBlocksPerStrip = 16384;
  const uint32_t stripRows = std::min(divideRoundingUp(kBlocksPerStrip, blocks.width), blocks.height);
  const size_t blockRowBytes = blocks.width * format.bytes;
  std::vector<uint8_t> packed(stripRows * blockRowBytes);
  std::vector<Rgba8> decoded(stripRows * format.blockHeight * texels.width);
  for (uint32_t slice = 0; slice < blocks.slices; ++slice) {
    for (uint32_t firstRow = 0; firstRow < blocks.height; firstRow += stripRows) {
      const uint32_t rows = std::min(stripRows, blocks.height - firstRow);
      for (uint32_t row = 0; row < rows; ++row) {
        std::memcpy(&packed[row * blockRowBytes], blocks.row(firstRow + row, slice), blockRowBytes);
      }
      const uint32_t top = firstRow * format.blockHeight;
      const uint32_t height = std::min(rows * format.blockHeight, texels.height - top);
      decoder->decode(scheduler, {packed.data(), rows * blockRowBytes}, decoded.data(), texels.width, height);
      for (uint32_t y = 0; y < height; ++y) {
        std::memcpy(texels.row(top + y, slice), &decoded[y * texels.width], texels.width * sizeof(Rgba8));
      }
    }
  }
  exchangeSpareDecoder(std::move(decoder));
}

}  // namespace weir::image
