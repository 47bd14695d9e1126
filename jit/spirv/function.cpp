#include "jit/spirv/function.hpp"

#include <algorithm>

namespace weir::jit::spirv {
namespace {

bool isTerminator(spv::Op op) {
  return (op >= spv::OpBranch && op <= spv::OpUnreachable) || op == spv::OpTerminateInvocation;
}

std::vector<SwitchCase> readCases(const Instruction& instruction, uint32_t selectorWidth) {
  const size_t literalWords = selectorWidth > 32 ? 2 : 1;
  std::vector<SwitchCase> cases;
  for (size_t operand = 2; operand < instruction.size(); operand += literalWords + 1) {
    const uint64_t high = literalWords == 2 ? instruction[operand + 1] : 0;
    cases.push_back({high << 32 | instruction[operand], instruction[operand + literalWords]});
  }
  return cases;
}

/// In the order in which they should be laid out.
std::vector<Id> structuredSuccessors(const BasicBlock& block) {
  const Instruction& terminator = block.instructions.back();
  std::vector<Id> successors;
  if (terminator.op() == spv::OpBranch) successors = {terminator[0]};
  if (terminator.op() == spv::OpBranchConditional) successors = {terminator[1], terminator[2]};
  for (const SwitchCase& choice : block.cases) successors.push_back(choice.target);
  if (terminator.op() == spv::OpSwitch) successors.push_back(terminator[1]);
  if (block.continueTarget != 0) successors.push_back(block.continueTarget);
  if (block.merge != 0) successors.push_back(block.merge);
  return successors;
}

}  // namespace

Function::Function(std::span<const Instruction> body, FunctionRef<uint32_t(Id)> widthOf) {
  const auto firstLabel = std::ranges::find(body, spv::OpLabel, &Instruction::op);
  parameters = {body.begin(), firstLabel};
  for (const Instruction& parameter : parameters) {
    if (parameter.op() == spv::OpFunctionParameter) parameterIds.push_back(parameter.result());
  }
  splitIntoBlocks({firstLabel, body.end()}, widthOf);
  if (blocks.empty()) compileError("a function has no body");
  indexBlocks();
  sortBlocks();
  indexBlocks();
  findPhiInputs();
}

uint32_t Function::positionOf(Id label) const {
  const auto found = positions_.find(label);
  if (found == positions_.end()) compileError("%" + std::to_string(label) + " is not a block of this function");
  return found->second;
}

void Function::splitIntoBlocks(std::span<const Instruction> body, FunctionRef<uint32_t(Id)> widthOf) {
  for (auto label = body.begin(); label != body.end();) {
    const auto terminator = std::find_if(label, body.end(), [](const auto& next) { return isTerminator(next.op()); });
    if (terminator == body.end()) compileError("a block has no end");
    BasicBlock& block = blocks.emplace_back(BasicBlock{label->result(), {label + 1, terminator + 1}});
    for (const Instruction& instruction : block.instructions) {
      if (instruction.op() == spv::OpSelectionMerge || instruction.op() == spv::OpLoopMerge)
        block.merge = instruction[0];
      if (instruction.op() != spv::OpLoopMerge) continue;
      block.continueTarget = instruction[1];
      block.loopControl = instruction[2];
    }
    if (terminator->op() == spv::OpSwitch) block.cases = readCases(*terminator, widthOf((*terminator)[0]));
    label = std::ranges::find(terminator, body.end(), spv::OpLabel, &Instruction::op);
  }
}

void Function::indexBlocks() {
  positions_.clear();
  for (uint32_t position = 0; position < blocks.size(); ++position) positions_[blocks[position].label] = position;
}

/// Reverse post-order, in which a header's merge is visited first and so ends up last.
void Function::sortBlocks() {
  struct Visit {
    uint32_t block;
    std::vector<Id> remaining;
  };
  std::vector<BasicBlock> sorted;
  std::vector<bool> seen(blocks.size());
  std::vector<Visit> stack{{0, structuredSuccessors(blocks[0])}};
  seen[0] = true;
  while (!stack.empty()) {
    Visit& visit = stack.back();
    if (visit.remaining.empty()) {
      sorted.push_back(std::move(blocks[visit.block]));
      stack.pop_back();
      continue;
    }
    const uint32_t next = positionOf(visit.remaining.back());
    visit.remaining.pop_back();
    if (seen[next]) continue;
    seen[next] = true;
    stack.push_back({next, structuredSuccessors(blocks[next])});
  }
  std::ranges::reverse(sorted);
  blocks = std::move(sorted);
}

void Function::findPhiInputs() {
  for (size_t position = 0; position < blocks.size(); ++position) {
    for (const Instruction& phi : blocks[position].instructions) {
      for (size_t operand = 0; phi.op() == spv::OpPhi && operand + 1 < phi.size(); operand += 2) {
        // Blocks that nothing leads to have been dropped.
        const auto source = positions_.find(phi[operand + 1]);
        if (source != positions_.end()) blocks[source->second].phiInputs.push_back({&phi, phi[operand]});
      }
    }
  }
}

}  // namespace weir::jit::spirv
