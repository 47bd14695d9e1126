#pragma once

#include <span>
#include <string>

#include "bench/workload.hpp"

namespace weir::bench {

struct Agreement {
  bool agrees;
  std::string detail;
};

/// Compares two drivers' outputs, allowing for the precision that Vulkan leaves to a driver.
Agreement compare(OutputKind kind, std::span<const std::byte> first, std::span<const std::byte> second);

}  // namespace weir::bench
