#pragma once

#include <optional>

#include "jit/spirv/instruction.hpp"

namespace weir::jit::spirv {

/// An OpGroupNonUniform instruction, or the one that an instruction of SPV_KHR_shader_ballot or SPV_KHR_subgroup_vote
/// stands for. Those have no scope, so operands are counted from after it.
class SubgroupOperation {
 public:
  static std::optional<SubgroupOperation> of(const Instruction& instruction) {
    const spv::Op op = instruction.op();
    if (op >= spv::OpGroupNonUniformElect && op <= spv::OpGroupNonUniformQuadSwap) return {{instruction, op, 1}};
    switch (op) {
      case spv::OpSubgroupBallotKHR: return {{instruction, spv::OpGroupNonUniformBallot, 0}};
      case spv::OpSubgroupFirstInvocationKHR: return {{instruction, spv::OpGroupNonUniformBroadcastFirst, 0}};
      case spv::OpSubgroupReadInvocationKHR: return {{instruction, spv::OpGroupNonUniformShuffle, 0}};
      case spv::OpSubgroupAllKHR: return {{instruction, spv::OpGroupNonUniformAll, 0}};
      case spv::OpSubgroupAnyKHR: return {{instruction, spv::OpGroupNonUniformAny, 0}};
      case spv::OpSubgroupAllEqualKHR: return {{instruction, spv::OpGroupNonUniformAllEqual, 0}};
      default: return std::nullopt;
    }
  }

  spv::Op op() const { return op_; }
  Id resultType() const { return instruction_.resultType(); }
  uint32_t operator[](size_t operand) const { return instruction_[firstOperand_ + operand]; }

 private:
  SubgroupOperation(const Instruction& instruction, spv::Op op, size_t firstOperand)
      : instruction_(instruction), op_(op), firstOperand_(firstOperand) {}

  Instruction instruction_;
  spv::Op op_;
  size_t firstOperand_;
};

}  // namespace weir::jit::spirv
