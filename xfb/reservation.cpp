#include "xfb/reservation.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "base/bits.hpp"
#include "base/simd.hpp"

namespace weir::xfb {
namespace {

constexpr uint32_t kVectorBytes = sizeof(simd::Int4);

template <typename CopyVertex>
void forEachVertex(const VertexSource& source, uint32_t recordOffset, std::byte* to, uint32_t stride, CopyVertex copy) {
  const std::byte* words = source.words + recordOffset;
  const size_t recordStride = source.stride;
  if (source.indices != nullptr) {
    for (const uint32_t index : std::span(source.indices, source.count))
      copy(std::exchange(to, to + stride), words + index * recordStride);
  } else {
    for (size_t index = 0, count = source.count; index < count; ++index)
      copy(to + index * stride, words + index * recordStride);
  }
}

template <uint32_t Vectors>
void streamVertices(const VertexSource& source, const jit::CaptureRun& run, std::byte* to) {
  const uint32_t bytes = Vectors != 0 ? Vectors * kVectorBytes : run.bytes;
  forEachVertex(source, run.recordOffset, to, bytes, [=](std::byte* vertex, const std::byte* from) {
#pragma GCC unroll 4
    for (uint32_t offset = 0; offset < bytes; offset += kVectorBytes)
      simd::storeStreaming(vertex + offset, readUnaligned<simd::Int4>(from + offset));
  });
}

/// A run of at least Piece bytes and at most twice that is two copies of a fixed size, which may overlap.
template <uint32_t Piece>
void copyRunInTwoPieces(const VertexSource& source, const jit::CaptureRun& run, std::byte* to, uint32_t stride) {
  forEachVertex(source, run.recordOffset, to + run.bufferOffset, stride,
                [last = run.bytes - Piece](std::byte* vertex, const std::byte* from) {
                  std::memcpy(vertex, from, Piece);
                  std::memcpy(vertex + last, from + last, Piece);
                });
}

void copyRun(const VertexSource& source, const jit::CaptureRun& run, std::byte* to, uint32_t stride) {
  if (source.indices == nullptr && run.bytes == stride && source.stride == stride) {
    std::memcpy(to, source.words, source.count * stride);
  } else if (run.bytes <= 8) {
    copyRunInTwoPieces<4>(source, run, to, stride);
  } else if (run.bytes <= 16) {
    copyRunInTwoPieces<8>(source, run, to, stride);
  } else if (run.bytes <= 32) {
    copyRunInTwoPieces<16>(source, run, to, stride);
  } else if (run.bytes <= 64) {
    copyRunInTwoPieces<32>(source, run, to, stride);
  } else {
    forEachVertex(source, run.recordOffset, to + run.bufferOffset, stride,
                  [bytes = run.bytes](std::byte* vertex, const std::byte* from) { std::memcpy(vertex, from, bytes); });
  }
}

bool hasNoHoles(const jit::CaptureBufferLayout& buffer) {
  return buffer.runs.size() == 1 && buffer.runs[0].bytes == buffer.stride;
}

/// Streaming only pays where it fills whole cache lines.
bool canStream(const jit::CaptureBufferLayout& buffer, const std::byte* to) {
  return hasNoHoles(buffer) && (buffer.stride | reinterpret_cast<uintptr_t>(to)) % kVectorBytes == 0;
}

void stream(const VertexSource& source, const jit::CaptureRun& run, std::byte* to) {
  switch (run.bytes / kVectorBytes) {
    case 1: streamVertices<1>(source, run, to); break;
    case 2: streamVertices<2>(source, run, to); break;
    case 3: streamVertices<3>(source, run, to); break;
    case 4: streamVertices<4>(source, run, to); break;
    default: streamVertices<0>(source, run, to);
  }
}

}  // namespace

void finishWriting() { simd::finishStreaming(); }

std::byte* Reservation::takeForRecords(uint32_t count, uint32_t stride) {
  if (!std::has_single_bit(bufferMask_) || count > vertices_) return nullptr;
  const uint32_t index = std::countr_zero(bufferMask_);
  if (!hasNoHoles(layout_->buffers[index]) || layout_->buffers[index].stride != stride) return nullptr;
  vertices_ -= count;
  return std::exchange(next_[index], next_[index] + size_t{count} * stride);
}

void Reservation::write(const VertexSource& vertices) {
  VertexSource fitting = vertices;
  fitting.count = std::min(vertices.count, vertices_);
  if (fitting.count == 0) return;
  vertices_ -= fitting.count;
  for (const uint32_t index : SetBits(bufferMask_)) {
    const jit::CaptureBufferLayout& buffer = layout_->buffers[index];
    std::byte* to = std::exchange(next_[index], next_[index] + fitting.count * buffer.stride);
    constexpr size_t kLeastBytesToStream = 512;
    if (streaming_ && fitting.count * buffer.stride >= kLeastBytesToStream && canStream(buffer, to)) {
      stream(fitting, buffer.runs[0], to);
    } else {
      for (const jit::CaptureRun& run : buffer.runs) copyRun(fitting, run, to, buffer.stride);
    }
  }
}

}  // namespace weir::xfb
