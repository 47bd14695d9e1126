#pragma once

#include <unordered_map>
#include <vector>

#include "jit/spirv/instruction.hpp"

namespace weir::jit::spirv {

struct SwitchCase {
  uint64_t literal = 0;
  Id target = 0;
};

struct PhiInput {
  const Instruction* phi = nullptr;
  Id value = 0;
};

struct BasicBlock {
  Id label = 0;
  std::span<const Instruction> instructions;  ///< Without the label; the last one is the terminator.
  Id merge = 0;                               ///< Set in the header of a selection or a loop.
  Id continueTarget = 0;                      ///< Set in the header of a loop.
  uint32_t loopControl = 0;
  std::vector<SwitchCase> cases;
  std::vector<PhiInput> phiInputs;  ///< What it gives to its successors.
};

struct Function {
  /// `body` is what stands between OpFunction and OpFunctionEnd. `widthOf` gives the bits of a scalar value.
  Function(std::span<const Instruction> body, FunctionRef<uint32_t(Id)> widthOf);

  uint32_t positionOf(Id label) const;

  std::span<const Instruction> parameters;
  std::vector<Id> parameterIds;
  /// Every branch but a loop's back edge goes forwards, and each construct lies between its header and its merge.
  std::vector<BasicBlock> blocks;

 private:
  void splitIntoBlocks(std::span<const Instruction> body, FunctionRef<uint32_t(Id)> widthOf);
  void sortBlocks();
  void indexBlocks();
  void findPhiInputs();

  std::unordered_map<Id, uint32_t> positions_;
};

}  // namespace weir::jit::spirv
