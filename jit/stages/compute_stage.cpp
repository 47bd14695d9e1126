#include "base/bits.hpp"
#include "jit/stages/stage_support.hpp"

namespace weir::jit {
namespace {

/// One subgroup of a workgroup.
class ComputeStage : public StageIo {
 public:
  explicit ComputeStage(const std::array<uint32_t, 3>& size)
      : size_(size), invocations_(size[0] * size[1] * size[2]), subgroup_(convert(argument(3), Scalar::I32)) {}

  Value lanes() const {
    return invocations_ % kLanes == 0 ? boolean(true) : laneIndices() < invocations_ - subgroup_ * kLanes;
  }

  void begin(Translator& translator) override {
    AffineValues& affine = translator.affine();
    const Value first = subgroup_ * kLanes;
    localIndex_ = affine.make({first, 1});
    // Where a subgroup cannot straddle rows or slices, its y or z is uniform, and its x counts up.
    const bool inOneRow = size_[0] % kLanes == 0 || size_[0] == invocations_;
    const bool inOneSlice = size_[0] * size_[1] % kLanes == 0 || size_[2] == 1;
    localId_ = {
        inOneRow ? affine.make({unsignedRemainder(first, size_[0]), 1}) : unsignedRemainder(localIndex_, size_[0]),
        unsignedRemainder(unsignedDivide(inOneRow ? first : localIndex_, size_[0]), size_[1]),
        unsignedDivide(inOneSlice ? first : localIndex_, size_[0] * size_[1])};
    for (uint32_t axis = 0; axis < 3; ++axis) {
      globalId_[axis] = affine.add(localId_[axis], element(offsetof(ComputeCall, group), axis) * size_[axis]);
    }
  }

  Value systemValue(spv::BuiltIn builtIn, uint32_t index) override {
    if (index >= 3) return {};
    switch (builtIn) {
      case spv::BuiltInLocalInvocationIndex: return localIndex_;
      case spv::BuiltInLocalInvocationId: return localId_[index];
      case spv::BuiltInGlobalInvocationId: return globalId_[index];
      case spv::BuiltInWorkgroupId: return element(offsetof(ComputeCall, group), index);
      case spv::BuiltInNumWorkgroups: return element(offsetof(ComputeCall, groupCount), index);
      case spv::BuiltInWorkgroupSize: return size_[index];
      case spv::BuiltInSubgroupId: return subgroup_;
      case spv::BuiltInNumSubgroups: return divideRoundingUp(invocations_, kLanes);
      default: return {};
    }
  }

  Value sharedMemory() override { return WEIR_LOAD_MEMBER(I64, callData(), ComputeCall, sharedMemory); }

 private:
  static Value element(size_t member, uint32_t axis) {
    return loadInvariant(Scalar::I32, callData() + (member + axis * sizeof(uint32_t)));
  }

  std::array<uint32_t, 3> size_;
  uint32_t invocations_;
  Value subgroup_;
  Value localIndex_;
  std::array<Value, 3> localId_;
  std::array<Value, 3> globalId_;
};

}  // namespace

Recipe computeRecipe(const Shader& shader) {
  return shaderRecipe("compute", shader, shader.hash(), [](const Shader& owner, Assumptions& assumptions) {
    ComputeStage stage(owner.traits().workgroupSize);
    runShader(owner, stage, assumptions, stage.lanes());
  });
}

}  // namespace weir::jit
