#pragma once

#include <array>
#include <cstdint>

#include "base/limits.hpp"

namespace weir::queries {

/// In the order of VkQueryPipelineStatisticFlagBits.
enum class Statistic : uint8_t {
  InputVertices,
  InputPrimitives,
  VertexInvocations,
  GeometryInvocations,
  GeometryPrimitives,
  ClippingInvocations,
  ClippingPrimitives,
  FragmentInvocations,
  TessControlPatches,
  TessEvaluationInvocations,
  ComputeInvocations,
};
inline constexpr uint32_t kStatisticCount = 11;

/// Running totals of a queue's work. A query's result is the difference between its end and its beginning.
struct Counters {
  uint64_t samplesPassed = 0;
  std::array<uint64_t, kStatisticCount> statistics{};
  std::array<uint64_t, kMaxStreams> primitivesGenerated{};
  std::array<uint64_t, kMaxStreams> primitivesWritten{};
  std::array<uint64_t, kMaxStreams> primitivesNeeded{};

  uint64_t& operator[](Statistic statistic) { return statistics[static_cast<uint32_t>(statistic)]; }

  Counters& operator+=(const Counters& other) {
    samplesPassed += other.samplesPassed;
    for (uint32_t index = 0; index < kStatisticCount; ++index) statistics[index] += other.statistics[index];
    for (uint32_t stream = 0; stream < kMaxStreams; ++stream) {
      primitivesGenerated[stream] += other.primitivesGenerated[stream];
      primitivesWritten[stream] += other.primitivesWritten[stream];
      primitivesNeeded[stream] += other.primitivesNeeded[stream];
    }
    return *this;
  }
};

}  // namespace weir::queries
