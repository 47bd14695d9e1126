#pragma once

#include <array>

#include "base/address_range.hpp"
#include "base/limits.hpp"

namespace weir::xfb {

/// The range bound to each capture buffer. One with a null address is unbound: outputs to it are dropped.
using Bindings = std::array<AddressRange, kMaxCaptureBuffers>;

/// Where each binding's 4-byte counter is, or null.
using CounterAddresses = std::array<std::byte*, kMaxCaptureBuffers>;

}  // namespace weir::xfb
