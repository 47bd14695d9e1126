#include "jit/passes/passes.hpp"

#include <algorithm>
#include <stdexcept>

#include "base/assert.hpp"
#include "jit/analysis/validator.hpp"

namespace weir::jit::ir {
namespace {

void checkAfter(const char* step, const Program& program, const Function& function) {
  if (!checksInvariants) return;
  if (const std::string fault = findFault(program, function); !fault.empty())
    throw std::logic_error(std::string("the IR is invalid after ") + step + ": " + fault);
}

void cleanUp(Program& program, Function& function) {
  simplify(program, function);
  checkAfter("simplifying", program, function);
  removeDeadCode(program, function);
  checkAfter("removing dead code", program, function);
}

void promote(Program& program, Function& function) {
  promoteVariables(program, function);
  checkAfter("promoting variables", program, function);
  cleanUp(program, function);
}

bool hasVariables(const Function& function) {
  return std::ranges::any_of(
      function.blocks, [](const Block* block) { return std::ranges::any_of(block->code, &Instruction::variable); });
}

}  // namespace

void optimizeShader(Program& program, Function& function) {
  tidyBlocks(function);
  closeLoops(program, function);
  // The translator checks each instruction, but not whether the module's definitions dominate their uses.
  if (const std::string fault = findFault(program, function); !fault.empty())
    compileError("the shader is malformed: " + fault);
  promote(program, function);

  constexpr size_t kLeastGrowth = 30000;
  constexpr int kMaxRounds = 6;
  size_t budget = kLeastGrowth + function.size();
  for (int round = 0; round < kMaxRounds && unrollLoops(program, function, budget); ++round) {
    checkAfter("unrolling", program, function);
    simplify(program, function);
    promote(program, function);
  }
  if (!hasVariables(function)) return;
  findTables(program, function);
  expandIndexing(program, function);
  checkAfter("expanding indices", program, function);
  promote(program, function);
}

void optimizeRoutine(Program& program, Function& function) {
  tidyBlocks(function);
  checkAfter("generating", program, function);
  foldOffsets(function);
  cleanUp(program, function);
}

}  // namespace weir::jit::ir
