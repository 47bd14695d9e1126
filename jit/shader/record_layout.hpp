#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <vector>

#include "base/limits.hpp"

/// Stages hand vertices on as records. A record has a slot of four words for each location and group of built-ins that
/// the stage writes, followed by the words that it captures.
namespace weir::jit {

namespace slot {
inline constexpr uint32_t kPosition = 0;
inline constexpr uint32_t kScalars = 1;  ///< See ScalarWord.
inline constexpr uint32_t kClipDistances = 2;
inline constexpr uint32_t kCullDistances = kClipDistances + kMaxClipDistances / 4;
inline constexpr uint32_t kOuterLevels = kCullDistances + kMaxClipDistances / 4;
inline constexpr uint32_t kInnerLevels = kOuterLevels + 1;
inline constexpr uint32_t kFirstLocation = kInnerLevels + 1;
inline constexpr uint32_t kCount = kFirstLocation + kMaxLocations;
inline constexpr uint32_t kBytes = 16;
}  // namespace slot

enum class ScalarWord : uint8_t { PointSize, Layer, ViewportIndex, PrimitiveId };

struct RecordLayout {
  /// In bytes. The next stage reads this table as it runs, so that its code suits any stage before it.
  /// An absent slot has offset 0, which is always safe to read.
  std::array<uint32_t, slot::kCount> offsets{};
  std::bitset<slot::kCount> present;
  uint32_t bytes = 0;

  uint32_t clipDistances = 0;
  uint32_t cullDistances = 0;
  std::bitset<4> scalars;

  bool has(ScalarWord word) const { return scalars[static_cast<size_t>(word)]; }
  uint32_t offsetOf(ScalarWord word) const { return offsets[slot::kScalars] + 4 * static_cast<uint32_t>(word); }
};

/// Bytes that are consecutive both in the record and in the capture buffer.
struct CaptureRun {
  uint32_t recordOffset = 0;  ///< From the start of the record's captured words.
  uint32_t bufferOffset = 0;
  uint32_t bytes = 0;
};

struct CaptureBufferLayout {
  uint32_t stride = 0;
  uint32_t stream = 0;
  std::vector<CaptureRun> runs;  ///< In the buffer's order. What lies between them is never written.
};

struct CaptureLayout {
  std::array<CaptureBufferLayout, kMaxCaptureBuffers> buffers;
  uint32_t bufferMask = 0;
  uint32_t recordBytes = 0;  ///< The most that any stream needs.
};

}  // namespace weir::jit
