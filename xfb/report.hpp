#pragma once

#include <array>
#include <string>

#include "jit/shader/record_layout.hpp"
#include "xfb/bindings.hpp"

namespace weir::xfb {

using Positions = std::array<uint64_t, kMaxCaptureBuffers>;

/// What WEIR_DEBUG=xfb says about one capture, from its beginning to its end.
class Report {
 public:
  Report(const Bindings& bindings, const Positions& start) : bindings_(bindings), start_(start) {}

  void noteDraw(const jit::CaptureLayout& layout);
  void notePrimitives(uint32_t stream, uint64_t written, uint64_t needed);
  void noteOverflow(uint32_t buffer) { overflowed_ |= 1U << buffer; }

  void log(const Positions& end, const CounterAddresses& counters) const;

 private:
  std::string summary() const;
  std::string describeBuffer(uint32_t index, uint64_t end, bool storesCounter) const;

  Bindings bindings_;
  Positions start_;
  jit::CaptureLayout layout_;
  uint64_t draws_ = 0;
  uint32_t overflowed_ = 0;
  std::array<uint64_t, kMaxStreams> written_{};
  std::array<uint64_t, kMaxStreams> needed_{};
};

}  // namespace weir::xfb
