#pragma once

#include <vulkan/vulkan_core.h>

#include "jit/emit/control.hpp"
#include "jit/emit/memory.hpp"
#include "jit/stages/quads.hpp"

/// What the generators of the three fragment routines share.
namespace weir::jit {

/// A packet's quads are one vector of words.
inline constexpr uint32_t kWordsInQuad = sizeof(Quad) / 4;
inline constexpr int kPositionWord = offsetof(Quad, x) / 4;
inline constexpr int kCoverageWord = offsetof(Quad, coverage) / 4;

/// Calls `body` with the address of each packet's quads, and of its outputs.
void forEachPacket(FunctionRef<void(Value quads, Value outputs)> body);

/// Each lane's pixel within its quad, from 0 to 3.
Value pixelInQuad();
/// A sample's offset from the pixel's centre, along x (0) or y (1).
Value sampleOffsetAlong(uint32_t axis, uint32_t samples, Value sample);

/// Two rows of pixels in an attachment, from a quad's corner on. They are read and written as one vector.
class QuadMemory {
 public:
  /// A texel is `texel.lanes` elements.
  QuadMemory(Value attachmentLayer, Value quad, Type texel, uint32_t pixelsInRow = 2);
  QuadMemory(Value attachmentLayer, const std::array<Value, 2>& corner, Type texel, uint32_t pixelsInRow);
  QuadMemory atSample(Value sample) const;
  /// As many pixels again, to the right of these.
  QuadMemory nextAlongRows() const;
  Value load() const;
  void store(Value texels) const;

 private:
  Type rowType_;
  Value samplePitch_;
  std::array<Value, 2> rows_;
};

}  // namespace weir::jit
