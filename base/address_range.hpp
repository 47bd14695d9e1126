#pragma once

#include <cstddef>
#include <span>

namespace weir {

/// Device memory is host memory, so a device address is a pointer. An empty range stands for "not bound".
using AddressRange = std::span<std::byte>;

}  // namespace weir
