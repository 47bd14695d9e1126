#include "base/bits.hpp"
#include "jit/translate/access.hpp"

// Built-ins that follow from others. As the shader's own arithmetic, they show how they change from lane to lane.
namespace weir::jit {
namespace {

Value subgroupMask(spv::BuiltIn builtIn) {
  const Value own = 1 << laneIndices();
  switch (builtIn) {
    case spv::BuiltInSubgroupEqMask: return own;
    case spv::BuiltInSubgroupGeMask: return -own & lowBits(kLanes);
    case spv::BuiltInSubgroupGtMask: return -(own << 1) & lowBits(kLanes);
    case spv::BuiltInSubgroupLeMask: return (own << 1) - 1;
    default: return own - 1;
  }
}

Value fromStage(Translator& translator, spv::BuiltIn builtIn, uint32_t index) {
  return translator.import([&] { return Components{translator.stage().systemValue(builtIn, index)}; }).front();
}

Value localIndex(Translator& translator) {
  return fromStage(translator, spv::BuiltInSubgroupId, 0) * kLanes + laneIndices();
}

Value localId(Translator& translator, uint32_t axis) {
  const std::array<uint32_t, 3>& size = translator.shader().traits().workgroupSize;
  if (size[axis] == 1) return 0;
  const uint32_t below = axis == 0 ? 1 : axis == 1 ? size[0] : size[0] * size[1];
  const Value count = unsignedDivide(localIndex(translator), below);
  return below * size[axis] == size[0] * size[1] * size[2] ? count : unsignedRemainder(count, size[axis]);
}

Value computeValue(Translator& translator, spv::BuiltIn builtIn, uint32_t axis) {
  const uint32_t size = translator.shader().traits().workgroupSize[axis];
  switch (builtIn) {
    case spv::BuiltInLocalInvocationIndex: return localIndex(translator);
    case spv::BuiltInLocalInvocationId: return localId(translator, axis);
    case spv::BuiltInWorkgroupSize: return size;
    case spv::BuiltInGlobalInvocationId: {
      const Value first = fromStage(translator, spv::BuiltInWorkgroupId, axis) * size;
      return first + localId(translator, axis);
    }
    default: return fromStage(translator, builtIn, axis);
  }
}

}  // namespace

Value builtInValue(Translator& translator, spv::BuiltIn builtIn, uint32_t index) {
  if (builtIn >= spv::BuiltInSubgroupEqMask && builtIn <= spv::BuiltInSubgroupLtMask)
    return index == 0 ? subgroupMask(builtIn) : 0;
  if (builtIn == spv::BuiltInViewIndex && translator.shader().viewIndexIsZero()) return 0;
  switch (builtIn) {
    case spv::BuiltInSubgroupSize: return kLanes;
    case spv::BuiltInSubgroupLocalInvocationId: return laneIndices();
    case spv::BuiltInHelperInvocation: return ~translator.isLive();
    case spv::BuiltInDeviceIndex: return 0;
    default: break;
  }
  if (translator.shader().stage() != Stage::Compute) return fromStage(translator, builtIn, index);
  return index < 3 ? computeValue(translator, builtIn, index) : Value();
}

}  // namespace weir::jit
