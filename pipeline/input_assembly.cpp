#include "pipeline/input_assembly.hpp"

#include <algorithm>
#include <numeric>

namespace weir::pipeline {
namespace {

constexpr uint32_t kSlack = 2 * kLanes;

using JobWords = std::array<uint32_t, Program::kMostElementsInJob + kSlack>;
alignas(64) constexpr JobWords kNoInstances{};
alignas(64) constexpr JobWords kCounting = [] {
  JobWords words{};
  std::iota(words.begin(), words.end(), 0);
  return words;
}();

/// Writes first, first + step, ... It rounds the count up to whole vectors.
void writeSequence(uint32_t* to, uint32_t count, uint32_t first, uint32_t step) {
  using Words = uint32_t __attribute__((vector_size(16)));
  Words values = Words{0, 1, 2, 3} * step + first;
  for (uint32_t index = 0; index < count; index += 4, values += 4 * step) writeUnaligned(to + index, values);
}

}  // namespace

const uint32_t* InputAssembler::counting() { return kCounting.data(); }

void InputAssembler::assemble(std::span<const Segment> segments) {
  const Segment& segment = segments.front();
  const QueuedDraw& draw = *segment.draw;
  if (segments.size() == 1 && draw.indexBytes == 0 && draw.program->topology.isPlainList()) {
    const uint32_t verticesEach = draw.program->topology.verticesEach();
    sequence_ = {draw.range.first + segment.first * verticesEach, segment.instance};
    vertexCount_ = indexCount_ = segment.count * verticesEach;
  } else {
    sequence_.reset();
    listVertices(segments);
  }

  primitiveIds_.clear();
  if (!draw.program->needsPrimitiveIds) return;
  for (const Segment& each : segments) {
    for (uint32_t index = 0; index < each.count; ++index) primitiveIds_.push_back(each.firstId + index);
  }
}

void InputAssembler::describeVertices(uint32_t first, jit::VertexCall& call) const {
  call.isSequential = sequence_ ? 1 : 0;
  call.vertexIndices = sequence_ ? kCounting.data() : vertexIndices_ + first;
  call.instances = sequence_ ? kNoInstances.data() : instances_ + first;
  call.firstVertex = sequence_ ? sequence_->firstVertex + first : 0;
  call.firstInstance = sequence_ ? sequence_->instance : 0;
}

void InputAssembler::listVertices(std::span<const Segment> segments) {
  const Topology& topology = segments.front().draw->program->topology;
  size_t elements = kSlack;
  size_t indices = kSlack;
  for (const Segment& segment : segments) {
    elements += topology.elementsOf(segment.first, segment.count, segment.runPrimitives).count + 1;
    indices += size_t{segment.count} * topology.verticesEach();
  }
  elements = alignUp(elements, kLanes);
  vertexIndices_ = storage_.reserve<uint32_t>(3 * elements + indices);
  instances_ = vertexIndices_ + elements;
  elementVertices_ = instances_ + elements;
  indices_ = elementVertices_ + elements;
  vertexCount_ = indexCount_ = firstOfInstance_ = 0;

  uint32_t instance = segments.front().instance;
  for (const Segment& segment : segments) {
    if (std::exchange(instance, segment.instance) != segment.instance) firstOfInstance_ = vertexCount_;
    addSegment(segment);
  }
  // The spare lanes repeat the last vertex, so that they fetch nothing new.
  writeSequence(vertexIndices_ + vertexCount_, kLanes, vertexIndices_[vertexCount_ - 1], 0);
  writeSequence(instances_ + vertexCount_, kLanes, instance, 0);
}

void InputAssembler::addSegment(const Segment& segment) {
  const Topology& topology = segment.draw->program->topology;
  const Topology::ElementRange range = topology.elementsOf(segment.first, segment.count, segment.runPrimitives);
  const std::span added(indices_ + indexCount_, size_t{segment.count} * topology.verticesEach());
  indexCount_ += added.size();
  if (topology.isPlainList()) {
    addElements(segment, range, added.data());
  } else {
    // A fan's centre goes first, and is the only element before the range.
    const uint32_t centers = topology.isFan() ? 1 : 0;
    if (topology.isFan()) addElements(segment, {0, 1}, elementVertices_);
    addElements(segment, range, elementVertices_ + centers);
    topology.assemble(segment.first, segment.count, segment.runPrimitives, added.data());
    for (uint32_t& element : added)
      element = elementVertices_[element < range.first ? 0 : element - range.first + centers];
  }
}

void InputAssembler::addElements(const Segment& segment, Topology::ElementRange elements, uint32_t* vertices) {
  const QueuedDraw& draw = *segment.draw;
  const uint32_t first = segment.runStart + elements.first;
  const uint32_t before = vertexCount_;
  switch (draw.indexBytes) {
    case 1: addIndexedElements<uint8_t>(draw, first, elements.count, vertices); break;
    case 2: addIndexedElements<uint16_t>(draw, first, elements.count, vertices); break;
    case 4: addIndexedElements<uint32_t>(draw, first, elements.count, vertices); break;
    default:
      writeSequence(vertexIndices_ + vertexCount_, elements.count, draw.range.first + first, 1);
      writeSequence(vertices, elements.count, vertexCount_, 1);
      vertexCount_ += elements.count;
  }
  writeSequence(instances_ + before, vertexCount_ - before, segment.instance, 0);
}

template <typename Index>
void InputAssembler::addIndexedElements(const QueuedDraw& draw, uint32_t first, uint32_t count, uint32_t* vertices) {
  // In locals, since the stores below could alias members.
  uint32_t* const known = vertexIndices_;
  const uint32_t oldest = firstOfInstance_;
  const auto vertexOffset = static_cast<uint32_t>(draw.range.vertexOffset);
  const std::byte* const source = draw.indices;
  const uint32_t readable = std::min(count, draw.readableIndices - std::min(first, draw.readableIndices));
  uint32_t next = vertexCount_;
  const auto add = [&](uint32_t index) {
    uint32_t& recent = recent_[index % kRecentVertices];
    if (recent - oldest >= next - oldest || known[recent] != index) {
      recent = next;
      known[next++] = index;
    }
    *vertices++ = recent;
  };
  for (size_t position = first; position < size_t{first} + readable; ++position)
    add(readUnaligned<Index>(source + position * sizeof(Index)) + vertexOffset);
  for (uint32_t missing = readable; missing < count; ++missing) add(vertexOffset);
  vertexCount_ = next;
}

}  // namespace weir::pipeline
