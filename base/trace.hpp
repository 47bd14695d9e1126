#pragma once

#include <string_view>

/// The timeline that WEIR_TRACE asks for, in Chrome's trace event format.
namespace weir::trace {

namespace detail {
extern bool enabled;
}

/// Opens the file, if there is to be one. Call it before any work starts.
void start();
inline bool isEnabled() { return detail::enabled; }

/// Spans nest within a track. Each thread has two.
enum class Track : bool { Work, Submits };

void nameThread(std::string_view name) noexcept;
void begin(std::string_view name, std::string_view details = {}, Track track = Track::Work) noexcept;
void end(Track track = Track::Work) noexcept;
/// Leaves a complete file behind, whatever happens to the process next.
void flush() noexcept;

class Span {
 public:
  explicit Span(std::string_view name, std::string_view details = {}) {
    if (isEnabled()) begin(name, details);
  }
  ~Span() {
    if (isEnabled()) end();
  }
  Span(const Span&) = delete;
  Span& operator=(const Span&) = delete;
};

}  // namespace weir::trace
