#include "base/text.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

namespace weir {
namespace {

/// The length of the printable character at the start of `text`, or 0 if there is none.
size_t printableLength(std::string_view text) {
  const auto first = static_cast<uint8_t>(text[0]);
  const size_t length = std::countl_one(first);
  if (length == 0) return first >= ' ' && first != 0x7f ? 1 : 0;
  if (length == 1 || length > std::min<size_t>(text.size(), 4)) return 0;

  uint32_t code = first & (0x7f >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xc0) != 0x80) return 0;
    code = code << 6 | (next & 0x3f);
  }
  // Below these lie controls, and codes that have a shorter form.
  constexpr std::array<uint32_t, 3> kLowest{0xa0, 0x800, 0x10000};
  const bool isSurrogate = code >= 0xd800 && code < 0xe000;
  return code >= kLowest[length - 2] && code <= 0x10ffff && !isSurrogate ? length : 0;
}

}  // namespace

void splitPrintable(std::string_view text, FunctionRef<void(std::string_view)> keep,
                    FunctionRef<void(unsigned)> escape) {
  while (!text.empty()) {
    const size_t length = printableLength(text);
    if (length != 0) {
      keep(text.substr(0, length));
    } else {
      escape(static_cast<uint8_t>(text[0]));
    }
    text.remove_prefix(std::max<size_t>(length, 1));
  }
}

}  // namespace weir
