#include "jit/interpreter/interpreter.hpp"

#include <alloca.h>

#include <algorithm>
#include <utility>

#include "base/bits.hpp"
#include "base/cpu.hpp"
#include "jit/interpreter/kernels.hpp"

namespace weir::jit::interpreter {

Interpreter::Interpreter(std::span<const std::byte> bytecode)
    : header_(readUnaligned<BytecodeHeader>(bytecode.data())) {
  const std::span steps = bytecode.subspan(sizeof header_, header_.stepCount * sizeof(Step));
  steps_.assign(header_.stepCount, {{{Action::Return}}});
  std::memcpy(steps_.data(), steps.data(), steps.size());
  for (Step& step : steps_) step.kernel = kernelFor(KernelKey(step.key));

  const std::span constants = bytecode.subspan(sizeof header_ + steps.size());
  std::byte* copy = constantMemory_.reserve(constants.size());
  std::ranges::copy(constants, copy);
  constants_ = copy;
}

void Interpreter::run(const Arguments& arguments, FunctionRef<void(uint32_t)> spend) const {
  constexpr uint32_t kStepsBetweenReports = 1 << 16;
  const uintptr_t frame =
      header_.frameOffset != BytecodeHeader::kOnStack
          ? arguments[2] + header_.frameOffset
          : alignUp(reinterpret_cast<uintptr_t>(alloca(header_.frameBytes + kCacheLineBytes)), kCacheLineBytes);
  Machine machine{{frame, reinterpret_cast<uintptr_t>(constants_) - kConstants}};
  *machine.at<FrameHeader>(0) = {};
  *machine.at<Arguments>(sizeof(FrameHeader)) = arguments;

  for (const Step* step = steps_.data(); step != nullptr;) {
    while (step != nullptr && machine.stepsRun < kStepsBetweenReports) step = step->kernel(step, machine);
    spend(std::exchange(machine.stepsRun, 0));
  }
}

}  // namespace weir::jit::interpreter
