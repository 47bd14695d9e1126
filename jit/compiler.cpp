#include "jit/compiler.hpp"

#include <fstream>

#include "base/bits.hpp"
#include "base/cpu.hpp"
#include "jit/emit/builder.hpp"
#include "jit/emit/control.hpp"
#include "jit/interpreter/assembler.hpp"
#include "jit/ir/printer.hpp"
#include "jit/optimizer/machine_code.hpp"
#include "jit/passes/passes.hpp"

namespace weir::jit {
namespace {

/// Machine code spills to the thread's stack, so a routine with more live values than this stays interpreted.
constexpr uint32_t kMaxSpilledBytes = 512 << 10;

ObjectCode withHeader(const CodeHeader& header, std::span<const std::byte> body) {
  ObjectCode code(sizeof header + body.size());
  writeUnaligned(code.data(), header);
  std::ranges::copy(body, code.begin() + sizeof header);
  return code;
}

}  // namespace

ObjectCode compileRoutine(FunctionRef<void()> emit, Tier tier, const std::string& dumpPath) {
  const DefaultFloatingPointScope floatingPoint;
  ir::Program program;
  const Builder code(program, program.addFunction(false, std::vector<Type>(kRoutineArguments, Scalar::I64)), tier);
  emit();
  for (ir::Function& function : program.functions) {
    if (!function.isShader) ir::optimizeRoutine(program, function);
  }
  if (!dumpPath.empty()) std::ofstream(dumpPath + ".ir") << ir::print(program);

  const interpreter::Bytecode bytecode = interpreter::assemble(program);
  const uint64_t scratchBytes = program.scratchBytes.value_or(0);
  if (tier == Tier::Optimized && bytecode.header.frameBytes <= kMaxSpilledBytes)
    return withHeader({scratchBytes, 1}, optimizer::compileToMachineCode(program, dumpPath));
  return withHeader({program.scratchBytes ? scratchBytes + bytecode.header.frameBytes : 0, 0}, bytecode.bytes);
}

}  // namespace weir::jit
