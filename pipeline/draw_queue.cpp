#include "pipeline/draw_queue.hpp"

#include <algorithm>

namespace weir::pipeline {
namespace {

template <typename Index>
uint32_t findRestart(const QueuedDraw& draw, uint32_t from) {
  const uint32_t end = std::min(draw.range.count, draw.readableIndices);
  const auto isRestart = [&draw](uint32_t position) {
    return readUnaligned<Index>(draw.indices + size_t{position} * sizeof(Index)) == Index(~0U);
  };
  // Whole blocks first, in a loop without exits that the compiler can vectorise.
  constexpr uint32_t kBlock = 32;
  for (; from < end && end - from >= kBlock; from += kBlock) {
    Index found = 0;
    const std::byte* block = draw.indices + size_t{from} * sizeof(Index);
    for (size_t offset = 0; offset < kBlock; ++offset)
      found |= readUnaligned<Index>(block + offset * sizeof(Index)) == Index(~0U) ? 1 : 0;
    if (found != 0) break;
  }
  for (; from < end; ++from) {
    if (isRestart(from)) return from;
  }
  return draw.range.count;
}

uint32_t endOfRun(const QueuedDraw& draw, uint32_t start) {
  switch (draw.program->restarts ? draw.indexBytes : 0) {
    case 1: return findRestart<uint8_t>(draw, start);
    case 2: return findRestart<uint16_t>(draw, start);
    case 4: return findRestart<uint32_t>(draw, start);
    default: return draw.range.count;
  }
}

}  // namespace

void DrawQueue::push(const QueuedDraw& draw) {
  draws_.push_back(draw);
  const uint64_t primitives =
      uint64_t{draw.program->topology.primitivesIn(draw.range.count)} * draw.range.instanceCount;
  cost_ += kDrawCost +
           std::min<uint64_t>(primitives, UINT32_MAX >> 8) * (uint32_t{kJobCost} / draw.program->primitivesInJob);
}

void DrawQueue::clear() {
  draws_.clear();
  cost_ = 0;
  cursor_ = {};
  nextTicket_ = 0;
}

void DrawQueue::leaveRun(const QueuedDraw& draw) {
  if (draw.range.count - cursor_.runEnd > 1) {
    cursor_ = {.draw = cursor_.draw,
               .instance = cursor_.instance,
               .runStart = cursor_.runEnd + 1,
               .primitiveId = cursor_.primitiveId};
  } else if (cursor_.instance + 1 < draw.range.instanceCount) {
    cursor_ = {.draw = cursor_.draw, .instance = cursor_.instance + 1};
  } else {
    cursor_ = {.draw = cursor_.draw + 1};
  }
}

bool DrawQueue::takeJob(Job& job) {
  job.segments.clear();
  job.primitives = job.elements = 0;
  const std::lock_guard lock(mutex_);
  if (isUsedUp()) return false;
  job.ticket = nextTicket_++;
  for (uint64_t spent = 0; spent < kJobCost && !isUsedUp();) {
    const QueuedDraw& draw = draws_[cursor_.draw];
    if (!cursor_.inRun) {
      cursor_.inRun = true;
      cursor_.runEnd = endOfRun(draw, cursor_.runStart);
      cursor_.runPrimitives = draw.program->topology.primitivesIn(cursor_.runEnd - cursor_.runStart);
      job.elements += cursor_.runEnd - cursor_.runStart;
    }
    const uint32_t costEach = divideRoundingUp(uint32_t{kJobCost}, draw.program->primitivesInJob);
    const uint32_t affordable = divideRoundingUp(static_cast<uint32_t>(kJobCost - spent), costEach);
    const uint32_t count =
        std::min(cursor_.runPrimitives - cursor_.primitive, spent == 0 ? draw.program->primitivesInJob : affordable);
    if (count > 0) {
      const bool startsDraw = job.segments.empty() || job.segments.back().draw != &draw;
      spent += uint64_t{count} * costEach + (startsDraw ? kDrawCost : 0);
      job.segments.push_back({&draw, cursor_.instance, cursor_.runStart, cursor_.runPrimitives, cursor_.primitive,
                              count, cursor_.primitiveId});
      job.primitives += count;
      cursor_.primitive += count;
      cursor_.primitiveId += count;
    }
    if (cursor_.primitive == cursor_.runPrimitives) leaveRun(draw);
  }
  return true;
}

}  // namespace weir::pipeline
