#include "jit/translate/guards.hpp"

#include "jit/emit/control.hpp"
#include "jit/emit/memory.hpp"

namespace weir::jit {

void reportBadAccess(Value badLanes, BadAccess kind, uint32_t subject, Value position) {
  if (!checksAccesses()) return;
  ifRarely(any(badLanes), [&] {
    const Value first = convert(lane(position, countTrailingZeros(maskBits(badLanes))), Scalar::I64);
    call(WEIR_LOAD_MEMBER(I64, workerAbi(), WorkerAbi, reportBadAccess),
         {workerAbi(), static_cast<uint32_t>(kind), subject, first});
  });
}

void reportBadAccess(Translator& translator, Value isBad, BadAccess kind, uint32_t subject, Value position) {
  if (!checksAccesses()) return;
  translator.acrossLanes("report", {isBad, position}, [kind, subject](const Lanes& lanes) {
    reportBadAccess(lanes[0] & lanes.writing(), kind, subject, lanes[1]);
  });
}

void watchTime(Translator& translator) {
  if (settings().timeoutSeconds == 0) return;
  translator.acrossLanes("watch_time", {}, [](const Lanes&) {
    const Value countdown = workerAbi() + offsetof(WorkerAbi, loopsUntilTimeCheck);
    const Value remaining = load(Scalar::I32, countdown) - 1;
    store(countdown, remaining);
    ifRarely(remaining == 0, [] {
      returnIf(call(WEIR_LOAD_MEMBER(I64, workerAbi(), WorkerAbi, isOverdue), {workerAbi()}, Scalar::I32) != 0);
    });
  });
}

}  // namespace weir::jit
