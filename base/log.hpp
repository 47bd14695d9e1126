#pragma once

#include <string_view>

namespace weir {

/// Writes "weir: MESSAGE" to standard error as one line, with all that is not printable escaped.
void logLine(std::string_view message) noexcept;

}  // namespace weir
