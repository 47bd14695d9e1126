#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "jit/shader/record_layout.hpp"

namespace weir::xfb {

/// Vertices to capture, in order.
struct VertexSource {
  const std::byte* words = nullptr;  ///< The first record's captured words.
  uint32_t stride = 0;
  const uint32_t* indices = nullptr;  ///< Null if the records are in order.
  size_t count = 0;
};

/// Room in one stream's buffers, which one thread fills without regard to any other.
class Reservation {
 public:
  Reservation() = default;

  /// Writes as many of the vertices as there is still room for, and moves on past them.
  void write(const VertexSource& vertices);

  /// Takes the room of that many records, if a copy of them would be all that the buffers get. Otherwise it is null.
  std::byte* takeForRecords(uint32_t count, uint32_t stride);

 private:
  friend class Capture;

  const jit::CaptureLayout* layout_ = nullptr;
  std::array<std::byte*, kMaxCaptureBuffers> next_{};
  uint32_t bufferMask_ = 0;
  size_t vertices_ = 0;
  bool streaming_ = false;  ///< Whether to write past the caches.
};

/// A thread calls this before any other may read what it has written to reservations.
void finishWriting();

}  // namespace weir::xfb
