#pragma once

#include <optional>

#include "queries/counters.hpp"
#include "xfb/bindings.hpp"
#include "xfb/report.hpp"
#include "xfb/reservation.hpp"

namespace weir::xfb {

/// The write position in each bound buffer while capture is active.
class Capture {
 public:
  bool isActive() const { return active_; }
  void begin(const Bindings& bindings, const CounterAddresses& counters);
  void end(const CounterAddresses& counters);

  /// For WEIR_DEBUG=xfb. Call it for each draw, whether capture is active or not.
  void explainDraw(const jit::CaptureLayout& layout);

  /// Takes room for as many whole primitives as fit into all of the stream's buffers, and counts them.
  /// Callers take turns, in API order.
  Reservation reserve(const jit::CaptureLayout& layout, uint32_t stream, uint32_t verticesEach, uint64_t primitives,
                      queries::Counters& counters);

 private:
  bool active_ = false;
  Bindings bindings_{};
  Positions positions_{};
  uint64_t bytesWritten_ = 0;
  std::optional<Report> report_;
  bool explainedIdleDraw_ = false;
};

}  // namespace weir::xfb
