#include "pipeline/draw_queue.hpp"

#include <algorithm>

#include "base/brief_lock.hpp"
#include "base/cpu.hpp"

namespace weir::pipeline {
namespace {

/// Another core may have queued them.
constexpr size_t kPrefetchedDraws = 16;
/// Another core has read the draws that were in these places before.
constexpr size_t kDrawsClaimedAhead = 16;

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
  prefetchForWriting(&draws_.back(), kDrawsClaimedAhead * sizeof draw, sizeof draw);
  // An estimate, which counts no further than it need, and spares each draw a division.
  const uint64_t elements = std::min<uint64_t>(uint64_t{draw.range.count} * draw.range.instanceCount, UINT32_MAX);
  cost_ += kDrawCost + elements * draw.program->elementCost;
}

void DrawQueue::clear() {
  draws_.clear();
  cost_ = 0;
  cursor_ = {};
  nextTicket_ = 0;
}

inline void DrawQueue::leaveRun(const QueuedDraw& draw, Cursor& cursor) {
  if (draw.range.count - cursor.runEnd > 1) {
    cursor = {.draw = cursor.draw,
              .instance = cursor.instance,
              .runStart = cursor.runEnd + 1,
              .primitiveId = cursor.primitiveId};
  } else if (cursor.instance + 1 < draw.range.instanceCount) {
    cursor = {.draw = cursor.draw, .instance = cursor.instance + 1};
  } else {
    cursor = {.draw = cursor.draw + 1};
  }
}

bool DrawQueue::takeJob(Job& job) {
  job.segments.clear();
  job.primitives = job.elements = 0;
  const auto lock = lockBriefly(mutex_);
  if (isUsedUp()) return false;
  job.ticket = nextTicket_++;

  Cursor cursor = cursor_;  // A copy can stay in registers.
  for (uint64_t spent = 0; spent < kJobCost && cursor.draw < draws_.size();) {
    const QueuedDraw& draw = draws_[cursor.draw];
    const Program& program = *draw.program;
    __builtin_prefetch(&draws_[std::min(cursor.draw + kPrefetchedDraws, draws_.size() - 1)]);
    if (!cursor.inRun) {
      cursor.inRun = true;
      cursor.runEnd = endOfRun(draw, cursor.runStart);
      cursor.runPrimitives = program.topology.primitivesIn(cursor.runEnd - cursor.runStart);
      job.elements += cursor.runEnd - cursor.runStart;
    }
    uint32_t count = std::min(cursor.runPrimitives - cursor.primitive, program.primitivesInJob);
    if (spent != 0 && spent + uint64_t{count} * program.primitiveCost > kJobCost)
      count = divideRoundingUp<uint32_t>(kJobCost - spent, program.primitiveCost);
    if (count > 0) {
      const bool startsDraw = job.segments.empty() || job.segments.back().draw != &draw;
      spent += uint64_t{count} * program.primitiveCost + (startsDraw ? kDrawCost : 0);
      job.segments.emplace_back() = {&draw, cursor.instance,   cursor.runStart, cursor.runPrimitives, cursor.primitive,
                                     count, cursor.primitiveId};
      job.primitives += count;
      cursor.primitive += count;
      cursor.primitiveId += count;
    }
    if (cursor.primitive == cursor.runPrimitives) leaveRun(draw, cursor);
  }
  cursor_ = cursor;
  return true;
}

}  // namespace weir::pipeline
