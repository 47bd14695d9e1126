// Compiles and runs any compute shader that takes one storage buffer.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace weir::bench {

enum class Fill {
  Zeros,
  /// Small multiples of a quarter, whose sums of products are exact in any order.
  Floats,
};

struct SpirvJob {
  std::span<const std::byte> code;
  uint32_t groups = 1;
  uint32_t runs = 1;
  Fill fill = Fill::Zeros;
};

struct Cost {
  double milliseconds = 0;
  /// Of all the process's threads.
  double cpuMilliseconds = 0;
};

struct SpirvResult {
  Cost creation;
  std::vector<Cost> runs;
  /// How far the peak of resident memory rose above what the device and the buffer took.
  double megabytes = 0;
  /// After the last run. Every run starts from the same contents.
  std::vector<std::byte> buffer;
};

SpirvResult runSpirv(const SpirvJob& job);

}  // namespace weir::bench
