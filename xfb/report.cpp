#include "xfb/report.hpp"

#include <algorithm>
#include <atomic>

#include "base/bits.hpp"
#include "base/log.hpp"

namespace weir::xfb {

using std::to_string;

void Report::noteDraw(const jit::CaptureLayout& layout) {
  if (draws_++ == 0) layout_ = layout;
}

void Report::notePrimitives(uint32_t stream, uint64_t written, uint64_t needed) {
  written_[stream] += written;
  needed_[stream] += needed;
}

std::string Report::summary() const {
  if (draws_ == 0) return "nothing captured: there was no draw with any vertices";
  const std::string draws = to_string(draws_) + (draws_ == 1 ? " draw" : " draws");
  if (layout_.bufferMask == 0)
    return draws + ", nothing captured: no output of the last stage has XfbBuffer and Offset";
  return std::ranges::max(needed_) == 0 ? draws + ", nothing captured: no whole primitive came out" : draws;
}

std::string Report::describeBuffer(uint32_t index, uint64_t end, bool storesCounter) const {
  const jit::CaptureBufferLayout& buffer = layout_.buffers[index];
  std::string text = "buffer " + to_string(index) + ": ";
  if (buffer.runs.empty()) {
    text += "no output goes to it";
  } else {
    text += "stream " + to_string(buffer.stream) + ", stride " + to_string(buffer.stride) + ", bytes";
    for (const jit::CaptureRun& run : buffer.runs)
      text += " " + to_string(run.bufferOffset) + "-" + to_string(run.bufferOffset + run.bytes - 1);
  }
  if (bindings_[index].data() == nullptr) return text + "; NOT BOUND";
  text += "; range of " + to_string(bindings_[index].size()) + " bytes; counter " + to_string(start_[index]) + " -> " +
          to_string(end);
  if (!storesCounter) text += " (not stored)";
  return (overflowed_ >> index & 1) != 0 ? text + "; OVERFLOWED" : text;
}

void Report::log(const Positions& end, const CounterAddresses& counters) const {
  static std::atomic<uint64_t> captures = 0;
  const std::string prefix = "capture " + to_string(++captures) + ": ";
  logLine(prefix + summary());
  uint32_t streams = 0;
  for (uint32_t index = 0; index < kMaxCaptureBuffers; ++index) {
    const bool isWritten = (layout_.bufferMask >> index & 1) != 0;
    if (isWritten) streams |= 1U << layout_.buffers[index].stream;
    if (isWritten || bindings_[index].data() != nullptr)
      logLine(prefix + describeBuffer(index, end[index], counters[index] != nullptr));
  }
  for (const uint32_t stream : SetBits(streams)) {
    logLine(prefix + "stream " + to_string(stream) + ": " + to_string(written_[stream]) + " primitives written, " +
            to_string(needed_[stream]) + " needed");
  }
}

}  // namespace weir::xfb
