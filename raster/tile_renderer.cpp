#include "raster/tile_renderer.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "raster/coverage.hpp"

namespace weir::raster {
namespace {

using jit::Quad;

/// Takes the entries that come next in API order and belong to one draw, or returns none if all lists are used up.
std::span<const BinEntry> takeNextRun(std::span<std::span<const BinEntry>> lists) {
  auto& earliest = *std::ranges::min_element(
      lists, {}, [](const auto& list) { return list.empty() ? UINT32_MAX : list.front().origin.job; });
  const auto end = std::ranges::find_if(earliest, [&](const BinEntry& entry) {
    return entry.origin.job != earliest.front().origin.job || entry.origin.draw != earliest.front().origin.draw;
  });
  const std::span<const BinEntry> run(earliest.begin(), end);
  earliest = earliest.subspan(run.size());
  return run;
}

uint32_t coveredPixels(uint32_t coverage) {
  coverage |= coverage >> 16;
  coverage |= coverage >> 8;
  return (coverage | coverage >> 4) & 0xf;
}

}  // namespace

void TileRenderer::render(const RenderTarget& target, const PixelBox& tile, uint32_t layer,
                          std::span<const DrawRecord> draws, std::span<std::span<const BinEntry>> lists) {
  selectLayer(target, layer);
  for (auto run = takeNextRun(lists); !run.empty(); run = takeNextRun(lists)) {
    const DrawRecord* draw = &draws[run.front().origin.draw];
    if (draw != draw_) flushQuads();
    draw_ = draw;
    switch (draw->pipeline->samples) {
      case 1: scan<1>(run, tile); break;
      case 2: scan<2>(run, tile); break;
      case 4: scan<4>(run, tile); break;
      default: scan<kMaxSamples>(run, tile);
    }
  }
  flushQuads();
}

void TileRenderer::selectLayer(const RenderTarget& target, uint32_t layer) {
  const auto layerOf = [layer](const Attachment& attachment) {
    const image::Surface& surface = attachment.surface;
    return surface ? jit::AttachmentLayer{surface.row(0, layer), surface.rowPitch, surface.samplePitch}
                   : jit::AttachmentLayer{};
  };
  std::ranges::transform(target.colors, colors_.begin(), layerOf);
  depth_ = layerOf(target.depth);
  stencil_ = layerOf(target.stencil);
  call_.layer = layer;
  call_.viewIndex = target.viewMask != 0 ? layer : 0;
}

template <size_t Samples>
void TileRenderer::scan(std::span<const BinEntry> entries, const PixelBox& tile) {
  constexpr size_t kPrefetchDistance = 6;
  for (size_t index = 0; index < entries.size(); ++index) {
    const jit::Primitive& shape = *entries[index].primitive;
    const jit::Primitive* ahead = entries[std::min(index + kPrefetchDistance, entries.size() - 1)].primitive;
    __builtin_prefetch(&ahead->atAnchor);
    __builtin_prefetch(&ahead->vertices);
    for (const std::byte* vertex : shape.vertices) __builtin_prefetch(vertex);

    const PixelBox box = boundsOf(shape).intersect(tile);
    if ((shape.flags & jit::Primitive::kParallelogram) != 0) {
      scanShape<Samples>(shape, parallelogramEdges(shape), box);
    } else {
      scanShape<Samples>(shape, triangleEdges(shape), box);
    }
  }
}

template <size_t Samples, size_t EdgeCount>
[[gnu::always_inline]] inline void TileRenderer::scanShape(const jit::Primitive& shape,
                                                           const std::array<Edge, EdgeCount>& edges,
                                                           const PixelBox& box) {
  CoverageScanner<EdgeCount, Samples> scanner(shape, edges, box, draw_->pipeline->coverageMask);
  do {
    quadsEnd_ = scanner.scanRow(quadsEnd_);
    if (quadsEnd_ >= &quads_[kQuadsInList]) flushQuads();
  } while (!scanner.isDone());
}

void TileRenderer::flushQuads() {
  call_.quads = quads_.data();
  call_.count = static_cast<uint32_t>(std::exchange(quadsEnd_, quads_.data()) - quads_.data());
  if (call_.count == 0) return;
  const FragmentPipeline& pipeline = *draw_->pipeline;
  if (pipeline.testsEarly) test();
  if (draw_->isCounted && pipeline.countsEarly) counts_.samplesPassed += countSamples();
  if (pipeline.shader == nullptr || call_.count == 0) return;
  shade();
  if (!pipeline.testsEarly) test();
  if (draw_->isCounted && !pipeline.countsEarly) counts_.samplesPassed += countSamples();
  for (const uint32_t attachment : SetBits(pipeline.colorMask)) {
    const FragmentPipeline::ColorOutput& output = pipeline.colors[attachment];
    output.routine->noteWork(divideRoundingUp(call_.count, jit::kQuadsInPacket));
    output.routine->run(&call_, &output.parameters, &colors_[attachment]);
  }
}

void TileRenderer::test() {
  const FragmentPipeline& pipeline = *draw_->pipeline;
  if (!pipeline.tests) return;
  pipeline.tests->noteWork(call_.count);
  pipeline.tests->run(&call_, &pipeline.testParameters, &depth_, reinterpret_cast<uintptr_t>(&stencil_));
}

void TileRenderer::shade() {
  const FragmentPipeline& pipeline = *draw_->pipeline;
  if (pipeline.shadesEachSample) splitBySample();
  for (const Quad& quad : std::span(call_.quads, draw_->isCounted ? call_.count : 0)) {
    counts_.invocations += std::popcount(coveredPixels(quad.coverage));
  }
  Quad filler = call_.quads[call_.count - 1];
  filler.coverage = 0;
  std::fill_n(call_.quads + call_.count, jit::kQuadsInPacket - 1, filler);

  const uint32_t packets = divideRoundingUp(call_.count, jit::kQuadsInPacket);
  call_.resources = draw_->resources;
  call_.inputSlots = pipeline.inputs.offsets.data();
  call_.outputStride = pipeline.outputStride;
  call_.outputs = outputs_.reserve(size_t{packets} * pipeline.outputStride);
  pipeline.shading->noteWork(packets);
  worker_.run(*pipeline.shading, *pipeline.shader, &call_);
}

void TileRenderer::splitBySample() {
  Quad* const split = sampleQuads_.reserve<Quad>(kListCapacity * kMaxSamples);
  Quad* next = split;
  for (const Quad& quad : std::span(call_.quads, call_.count)) {
    for (uint32_t sample = 0; sample < draw_->pipeline->samples; ++sample) {
      *next = quad;
      next->coverage &= 0xfU << (4 * sample);
      if (next->coverage != 0) ++next;
    }
  }
  call_.quads = split;
  call_.count = static_cast<uint32_t>(next - split);
}

uint64_t TileRenderer::countSamples() const {
  uint64_t samples = 0;
  for (const Quad& quad : std::span(call_.quads, call_.count)) samples += std::popcount(quad.coverage);
  return samples;
}

}  // namespace weir::raster
