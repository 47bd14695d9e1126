#pragma once

#include <string_view>

#include "base/function_ref.hpp"

namespace weir {

/// Calls `keep` with each printable UTF-8 character, and `escape` with each other byte.
/// Names come from the application, and must stay text whatever they hold.
void splitPrintable(std::string_view text, FunctionRef<void(std::string_view character)> keep,
                    FunctionRef<void(unsigned byte)> escape);

}  // namespace weir
