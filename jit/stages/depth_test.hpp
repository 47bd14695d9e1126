#pragma once

#include "jit/stages/quad_support.hpp"
#include "jit/stages/recipes.hpp"

namespace weir::jit {

Value passes(VkCompareOp op, Value incoming, Value stored);

inline Scalar depthElement(const DepthStencilKey& key) {
  return key.depthFormat == VK_FORMAT_D16_UNORM ? Scalar::I16 : Scalar::I32;
}

/// Compares depths, which are clamped already, with those in an attachment.
class DepthTest {
 public:
  DepthTest(const DepthStencilKey& key, const QuadMemory& memory, Value depth);

  Value storedDepth() const;
  Value passed() const;
  /// Does nothing unless the key writes depth.
  void write(Value lanes) const;

 private:
  const DepthStencilKey& key_;
  QuadMemory memory_;
  Value stored_;
  Value incoming_;
};

}  // namespace weir::jit
