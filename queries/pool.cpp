#include "queries/pool.hpp"

#include <algorithm>
#include <bit>

#include "base/bits.hpp"

namespace weir::queries {
namespace {

size_t valueCountOf(VkQueryType type, VkQueryPipelineStatisticFlags statistics) {
  if (type == VK_QUERY_TYPE_PIPELINE_STATISTICS) return std::popcount(statistics);
  return type == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT ? 2 : 1;
}

void writeValue(std::byte* destination, size_t index, uint64_t value, VkQueryResultFlags flags) {
  if ((flags & VK_QUERY_RESULT_64_BIT) != 0) {
    writeUnaligned(destination + index * sizeof(uint64_t), value);
  } else {
    writeUnaligned(destination + index * sizeof(uint32_t), static_cast<uint32_t>(value));
  }
}

}  // namespace

Pool::Pool(VkQueryType type, VkQueryPipelineStatisticFlags statistics, uint32_t queryCount)
    : type_(type),
      statistics_(statistics & lowBits(kStatisticCount)),
      valuesPerQuery_(valueCountOf(type, statistics_)),
      values_(queryCount * valuesPerQuery_),
      available_(queryCount) {}

bool Pool::countsOnlyGeometry() const {
  return type_ == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT || type_ == VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT;
}

Pool::Values Pool::select(const Counters& counters, uint32_t stream) const {
  switch (type_) {
    case VK_QUERY_TYPE_OCCLUSION: return {counters.samplesPassed};
    case VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT: return {counters.primitivesGenerated[stream]};
    case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT:
      return {counters.primitivesWritten[stream], counters.primitivesNeeded[stream]};
    default: break;
  }
  Values values{};
  size_t count = 0;
  for (const uint32_t statistic : SetBits(statistics_)) values[count++] = counters.statistics[statistic];
  return values;
}

void Pool::begin(uint32_t query, uint32_t stream, const Counters& counters) {
  std::copy_n(select(counters, stream).begin(), valuesPerQuery_, values_.begin() + query * valuesPerQuery_);
}

void Pool::end(QueryRange views, uint32_t stream, const Counters& counters) {
  Values result = select(counters, stream);
  for (size_t index = 0; index < valuesPerQuery_; ++index)
    result[index] -= values_[views.first * valuesPerQuery_ + index];
  publish(views, result);
}

void Pool::writeTimestamp(QueryRange views, uint64_t nanoseconds) { publish(views, {nanoseconds}); }

void Pool::publish(QueryRange views, const Values& result) {
  const auto slots = values_.begin() + views.first * valuesPerQuery_;
  std::fill_n(slots, views.count * valuesPerQuery_, 0);
  std::copy_n(result.begin(), valuesPerQuery_, slots);
  std::fill_n(available_.begin() + views.first, views.count, true);
}

void Pool::reset(QueryRange queries) { std::fill_n(available_.begin() + queries.first, queries.count, false); }

bool Pool::areAvailable(QueryRange queries) const {
  return std::ranges::all_of(std::span(available_).subspan(queries.first, queries.count),
                             [](const std::atomic<bool>& available) { return available.load(); });
}

bool Pool::copyResults(QueryRange queries, std::byte* destination, size_t stride, VkQueryResultFlags flags) const {
  bool complete = true;
  for (uint32_t index = 0; index < queries.count; ++index) {
    complete &= copyResult(queries.first + index, destination + index * stride, flags);
  }
  return complete;
}

bool Pool::copyResult(uint32_t query, std::byte* destination, VkQueryResultFlags flags) const {
  const bool available = available_[query];
  if (available || (flags & VK_QUERY_RESULT_PARTIAL_BIT) != 0) {
    for (size_t index = 0; index < valuesPerQuery_; ++index) {
      writeValue(destination, index, available ? values_[query * valuesPerQuery_ + index] : 0, flags);
    }
  }
  if ((flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) != 0)
    writeValue(destination, valuesPerQuery_, available ? 1 : 0, flags);
  return available;
}

}  // namespace weir::queries
