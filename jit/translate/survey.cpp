#include "jit/translate/survey.hpp"

#include <spirv/unified1/GLSL.std.450.h>

#include <algorithm>

#include "base/fast_paths.hpp"
#include "jit/spirv/limits.hpp"
#include "jit/translate/operand.hpp"

namespace weir::jit {
namespace {

using spirv::Id;
using spirv::Instruction;

// In SPIR-V instructions.
constexpr size_t kAlwaysInlinedSize = 60;
constexpr size_t kMostCopiedInstructions = 3000;

bool interpolates(const spirv::Module& module, const Instruction& instruction) {
  return instruction.op() == spv::OpExtInst && module.instructionSet(instruction[0]) == spirv::InstructionSet::Glsl &&
         instruction[1] >= GLSLstd450InterpolateAtCentroid && instruction[1] <= GLSLstd450InterpolateAtOffset;
}

}  // namespace

Survey::Survey(const spirv::Module& module) : module_(module) {
  for (const spirv::VariableDeclaration& variable : module.globals()) {
    roots_[variable.id] = variable.id;
    if (variable.initializer != 0) noteStore(variable.id, variable.initializer);
  }
  module.forEachInstruction([this](const Instruction& instruction) {
    if (instruction.op() == spv::OpFunctionCall) ++functions_[instruction[0]].calls;
  });
  visit(module.entryPointId(), 0);
}

Id Survey::onlyConstantOf(Id variable) const {
  const auto found = constants_.find(variable);
  return found != constants_.end() && !written_.contains(variable) ? found->second : 0;
}

const Survey::FunctionFacts& Survey::visit(Id id, uint32_t depth) {
  FunctionFacts& facts = functions_[id];
  if (facts.isVisited) return facts;
  if (depth >= spirv::kMaxNesting) compileError("calls nest too deeply");
  const spirv::Function& function = module_.function(id);
  for (const Id parameter : function.parameterIds) roots_[parameter] = parameter;
  for (const spirv::BasicBlock& block : function.blocks) {
    facts.size += block.instructions.size();
    const Instruction* previous = block.instructions.data();
    for (const Instruction& instruction : block.instructions) {
      if (instruction.op() == spv::OpFunctionCall) {
        const FunctionFacts& callee = visit(instruction[0], depth + 1);
        facts.size += callee.isOutlined ? 0 : callee.size;
        facts.mayTerminate |= callee.mayTerminate;
        facts.needsRoutineValues |= callee.needsRoutineValues;
      }
      facts.mayTerminate |= instruction.op() == spv::OpKill || instruction.op() == spv::OpTerminateInvocation;
      spirv::blaming(instruction, [&] {
        facts.needsRoutineValues |= interpolates(module_, instruction);
        notePointers(instruction);
        noteCopies(*previous, instruction);
      });
      if (instruction.op() != spv::OpAccessChain && instruction.op() != spv::OpLine) previous = &instruction;
    }
    if (facts.size > spirv::kMaxInlinedSize) compileError("the shader is too large with its calls inlined");
  }
  // A loop's phi comes before what it uses.
  for (const spirv::BasicBlock& block : function.blocks) {
    for (const spirv::PhiInput& input : block.phiInputs) copiedLoads_.erase(input.value);
  }
  const bool isCostly = facts.size > kAlwaysInlinedSize && facts.size * (facts.calls - 1) > kMostCopiedInstructions;
  // A real call copies what its pointers lead to, and copies would not alias.
  const bool hasAliases =
      std::ranges::any_of(function.parameterIds, [&](Id parameter) { return module_.decorations(parameter).aliased; });
  facts.isOutlined = (isCostly || !isEnabled(FastPath::Inlining)) && !facts.needsRoutineValues && !hasAliases;
  facts.isVisited = true;
  return facts;
}

/// Only aggregates matter. A literal that looks like an id merely costs a copy.
void Survey::noteCopies(const Instruction& previous, const Instruction& instruction) {
  if (instruction.op() == spv::OpStore && previous.op() == spv::OpLoad && previous.result() == instruction[1]) {
    if (isAggregate(module_.type(previous.resultType()))) copiedLoads_.insert(previous.result());
  } else if (!copiedLoads_.empty()) {
    for (const Id operand : instruction.operands()) copiedLoads_.erase(operand);
  }
}

void Survey::noteStore(Id pointer, Id value) {
  const auto root = roots_.find(pointer);
  if (root == roots_.end()) return;
  const bool isWholeConstant = root->second == pointer && module_.findConstant(value) != nullptr;
  if (!isWholeConstant || constants_.try_emplace(pointer, value).first->second != value) written_.insert(root->second);
}

void Survey::notePointers(const Instruction& instruction) {
  switch (instruction.op()) {
    case spv::OpVariable:
      roots_[instruction.result()] = instruction.result();
      if (instruction.size() > 1) noteStore(instruction.result(), instruction[1]);
      break;
    case spv::OpAccessChain:
    case spv::OpInBoundsAccessChain:
    case spv::OpCopyObject:
      if (const auto root = roots_.find(instruction[0]); root != roots_.end())
        roots_.emplace(instruction.result(), Id(root->second));
      break;
    case spv::OpStore: noteStore(instruction[0], instruction[1]); break;
    case spv::OpCopyMemory: noteStore(instruction[0], 0); break;
    case spv::OpFunctionCall: {
      const std::vector<Id>& parameters = module_.function(instruction[0]).parameterIds;
      if (parameters.size() != instruction.size() - 1) compileError("it has the wrong number of arguments");
      for (size_t index = 0; index < parameters.size(); ++index) {
        if (isWritten(parameters[index])) noteStore(instruction[1 + index], 0);
      }
      break;
    }
    case spv::OpExtInst:
      if (module_.instructionSet(instruction[0]) == spirv::InstructionSet::NonSemantic) break;
      for (const Id operand : instruction.operands(2)) noteStore(operand, 0);
      break;
    case spv::OpPhi:
    case spv::OpSelect:
    case spv::OpReturnValue:
      for (const Id operand : instruction.operands()) noteStore(operand, 0);
      break;
    default: break;
  }
}

}  // namespace weir::jit
