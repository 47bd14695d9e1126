#pragma once

#include <string_view>

namespace weir {

/// Writes "weir: MESSAGE" to standard error as one line, with control characters made visible.
void logLine(std::string_view message) noexcept;

}  // namespace weir
