#include "base/bits.hpp"
#include "jit/stages/stage_support.hpp"

namespace weir::jit {
namespace {

/// One subgroup of a workgroup.
class ComputeStage : public StageIo {
 public:
  explicit ComputeStage(const std::array<uint32_t, 3>& size)
      : invocations_(size[0] * size[1] * size[2]),
        subgroups_(divideRoundingUp(invocations_, kLanes)),
        // The bound shows which indices into workgroup memory need no check.
        subgroup_(subgroups_ > 1 ? unsignedMin(convert(argument(3), Scalar::I32), subgroups_ - 1) : 0) {}

  Value lanes() const {
    return invocations_ % kLanes == 0 ? boolean(true) : laneIndices() < invocations_ - subgroup_ * kLanes;
  }

  Value systemValue(spv::BuiltIn builtIn, uint32_t index) override {
    switch (builtIn) {
      case spv::BuiltInWorkgroupId: return element(offsetof(ComputeCall, group), index);
      case spv::BuiltInNumWorkgroups: return element(offsetof(ComputeCall, groupCount), index);
      case spv::BuiltInSubgroupId: return subgroup_;
      case spv::BuiltInNumSubgroups: return subgroups_;
      default: return {};
    }
  }

  Value sharedMemory() override { return WEIR_LOAD_MEMBER(I64, callData(), ComputeCall, sharedMemory); }

 private:
  static Value element(size_t member, uint32_t axis) {
    return loadInvariant(Scalar::I32, callData() + (member + axis * sizeof(uint32_t)));
  }

  uint32_t invocations_;
  uint32_t subgroups_;
  Value subgroup_;
};

}  // namespace

Recipe computeRecipe(const Shader& shader) {
  return shaderRecipe("compute", shader, shader.hash(), [](const Shader& owner) {
    ComputeStage stage(owner.traits().workgroupSize);
    runShader(owner, stage, stage.lanes());
  });
}

}  // namespace weir::jit
