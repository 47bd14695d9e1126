#include "base/log.hpp"

#include <cstdio>
#include "base/text.hpp"

namespace weir {

void logLine(std::string_view message) noexcept {
  flockfile(stderr);
  std::fputs("weir: ", stderr);
  splitPrintable(
      message, [](std::string_view character) { std::fwrite(character.data(), 1, character.size(), stderr); },
      [](unsigned byte) { std::fprintf(stderr, "\\x%02x", byte); });
  std::fputc('\n', stderr);
  funlockfile(stderr);
}

}  // namespace weir
