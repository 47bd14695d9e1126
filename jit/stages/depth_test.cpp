#include "jit/stages/depth_test.hpp"

#include "image/format.hpp"
#include "jit/texel/texel_codec.hpp"

namespace weir::jit {

Value passes(VkCompareOp op, Value incoming, Value stored) {
  switch (op) {
    case VK_COMPARE_OP_NEVER: return broadcast(boolean(false), stored.type().lanes);
    case VK_COMPARE_OP_LESS: return incoming < stored;
    case VK_COMPARE_OP_EQUAL: return incoming == stored;
    case VK_COMPARE_OP_LESS_OR_EQUAL: return incoming <= stored;
    case VK_COMPARE_OP_GREATER: return incoming > stored;
    case VK_COMPARE_OP_NOT_EQUAL: return incoming != stored;
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return incoming >= stored;
    default: return broadcast(boolean(true), stored.type().lanes);
  }
}

DepthTest::DepthTest(const DepthStencilKey& key, const QuadMemory& memory, Value depth)
    : key_(key),
      memory_(memory),
      stored_(convertUnsigned(memory.load(), Scalar::I32)),
      incoming_(encodeTexel(key.depthFormat, {depth})[0]) {}

Value DepthTest::storedDepth() const { return decodeTexel(key_.depthFormat, {stored_})[0]; }

Value DepthTest::passed() const {
  const image::FormatInfo& format = image::formatInfo(key_.depthFormat);
  const auto comparable = [&](Value word) {
    return format.numeric == image::Numeric::Sfloat ? bitcast(word, Scalar::F32)
                                                    : word & ((1U << format.channels[0].bits) - 1);
  };
  return passes(key_.depthCompare, comparable(incoming_), comparable(stored_));
}

void DepthTest::write(Value lanes) const {
  if (key_.writesDepth) memory_.store(convert(select(lanes, incoming_, stored_), depthElement(key_)));
}

}  // namespace weir::jit
