#include "base/log.hpp"

#include <cstdio>

namespace weir {

void logLine(std::string_view message) noexcept {
  flockfile(stderr);
  std::fputs("weir: ", stderr);
  for (const char character : message) {
    const auto code = static_cast<unsigned char>(character);
    if (code < ' ' || code == 0x7f) {
      std::fprintf(stderr, "\\x%02x", code);
    } else {
      std::fputc(code, stderr);
    }
  }
  std::fputc('\n', stderr);
  funlockfile(stderr);
}

}  // namespace weir
