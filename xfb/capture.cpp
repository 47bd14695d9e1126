#include "xfb/capture.hpp"

#include <algorithm>
#include <utility>

#include "base/bits.hpp"
#include "base/log.hpp"
#include "base/settings.hpp"

namespace weir::xfb {
namespace {

/// A capture that has outgrown a core's cache gains nothing from reading each line before it overwrites it.
constexpr uint64_t kBytesBeforeStreaming = uint64_t{1} << 20;

}  // namespace

void Capture::begin(const Bindings& bindings, const CounterAddresses& counters) {
  active_ = true;
  bytesWritten_ = 0;
  for (uint32_t index = 0; index < kMaxCaptureBuffers; ++index) {
    // A counter has 32 bits, so no position may go beyond them.
    bindings_[index] = bindings[index].first(std::min<size_t>(bindings[index].size(), UINT32_MAX));
    positions_[index] = counters[index] != nullptr ? readUnaligned<uint32_t>(counters[index]) : 0;
  }
  if (settings().explainsCaptures) report_.emplace(bindings_, positions_);
}

void Capture::end(const CounterAddresses& counters) {
  active_ = false;
  for (uint32_t index = 0; index < kMaxCaptureBuffers; ++index) {
    if (counters[index] != nullptr) writeUnaligned(counters[index], static_cast<uint32_t>(positions_[index]));
  }
  if (report_) report_->log(positions_, counters);
}

void Capture::explainDraw(const jit::CaptureLayout& layout) {
  if (active_ && report_) return report_->noteDraw(layout);
  if (layout.bufferMask != 0 && !std::exchange(explainedIdleDraw_, true)) {
    logLine("a draw has outputs to capture, but transform feedback is not active (said once for each queue)");
  }
}

Reservation Capture::reserve(const jit::CaptureLayout& layout, uint32_t stream, uint32_t verticesEach,
                             uint64_t primitives, queries::Counters& counters) {
  Reservation reservation;
  uint64_t fitting = primitives;
  for (const uint32_t index : SetBits(layout.bufferMask)) {
    if (layout.buffers[index].stream != stream || bindings_[index].data() == nullptr) continue;
    reservation.bufferMask_ |= 1U << index;
    const uint64_t room = bindings_[index].size() - std::min(positions_[index], bindings_[index].size());
    const uint64_t roomFor = room / (uint64_t{verticesEach} * layout.buffers[index].stride);
    if (report_ && roomFor < primitives) report_->noteOverflow(index);
    fitting = std::min(fitting, roomFor);
  }
  counters.primitivesNeeded[stream] += primitives;
  counters.primitivesWritten[stream] += fitting;
  if (report_) report_->notePrimitives(stream, fitting, primitives);
  if (fitting == 0) return {};

  reservation.layout_ = &layout;
  reservation.vertices_ = fitting * verticesEach;
  reservation.streaming_ = bytesWritten_ >= kBytesBeforeStreaming;
  for (const uint32_t index : SetBits(reservation.bufferMask_)) {
    const uint64_t bytes = reservation.vertices_ * layout.buffers[index].stride;
    reservation.next_[index] = bindings_[index].data() + positions_[index];
    positions_[index] += bytes;
    bytesWritten_ += bytes;
  }
  return reservation;
}

}  // namespace weir::xfb
