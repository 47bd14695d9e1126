#include "jit/translate/guards.hpp"

#include "jit/ir/memory.hpp"

namespace weir::jit {

void reportBadAccess(Translator& translator, Value badLanes, BadAccess kind, uint32_t subject, Value position) {
  if (!checksAccesses()) return;
  // Helper invocations stray beyond their primitive, and cannot help it.
  const Value lanes = badLanes & translator.writingLanes();
  const Value worker = translator.context().worker;
  ifRarely(any(lanes), [&] {
    const Value first = convert(lane(position, countTrailingZeros(maskBits(lanes))), Scalar::I64);
    call(WEIR_LOAD_MEMBER(I64, worker, WorkerAbi, reportBadAccess),
         {worker, static_cast<uint32_t>(kind), subject, first});
  });
}

void watchTime(Translator& translator) {
  if (settings().timeoutSeconds == 0) return;
  const Value worker = translator.context().worker;
  const Value countdown = worker + offsetof(WorkerAbi, loopsUntilTimeCheck);
  const Value remaining = load(Scalar::I32, countdown) - 1;
  store(countdown, remaining);
  ifRarely(remaining == 0,
           [&] { returnIf(call(WEIR_LOAD_MEMBER(I64, worker, WorkerAbi, isOverdue), {worker}, Scalar::I32) != 0); });
}

}  // namespace weir::jit
