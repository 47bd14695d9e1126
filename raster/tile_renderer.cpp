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
    if (draw != draw_) switchTo(*draw);
    switch (draw->pipeline->samples) {
      case 1: scan<1>(run, tile); break;
      case 2: scan<2>(run, tile); break;
      case 4: scan<4>(run, tile); break;
      default: scan<kMaxSamples>(run, tile);
    }
  }
  flushQuads();
  shadeOpaqueQuads();
}

void TileRenderer::switchTo(const DrawRecord& draw) {
  flushQuads();
  const DrawRecord* waiting = opaque_.lastDraw();
  if (waiting != nullptr && !(draw.canWait() && draw.pipeline->colorMask == waiting->pipeline->colorMask))
    shadeOpaqueQuads();
  draw_ = &draw;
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
  // Another core may have set the primitives up.
  constexpr size_t kPrefetchDistance = 16;
  size_t prefetched = 0;
  for (size_t index = 0; index < entries.size(); ++index) {
    for (; prefetched < std::min(index + kPrefetchDistance, entries.size()); ++prefetched) {
      __builtin_prefetch(&entries[prefetched].primitive->atAnchor);
      __builtin_prefetch(&entries[prefetched].primitive->vertices);
    }
    const jit::Primitive& shape = *entries[index].primitive;
    for (const std::byte* vertex : shape.vertices) __builtin_prefetch(vertex);

    const PixelBox box = boundsOf(shape).intersect(tile);
    if ((shape.flags & jit::Primitive::kParallelogram) != 0) {
      scanShape<Samples, 4>(shape, box);
    } else {
      scanShape<Samples, 3>(shape, box);
    }
  }
}

template <size_t Samples, size_t EdgeCount>
[[gnu::always_inline]] inline void TileRenderer::scanShape(const jit::Primitive& shape, const PixelBox& box) {
  CoverageScanner<EdgeCount, Samples> scanner(shape, box, draw_->pipeline->coverageMask);
  const bool isTiny = Samples == 1 && scanner.isTiny();
  do {
    quadsEnd_ = isTiny ? scanner.scanTiny(quadsEnd_) : scanner.scanRow(quadsEnd_);
    if (quadsEnd_ >= &quads_[kQuadsInList]) flushQuads();
  } while (!isTiny && !scanner.isDone());
}

void TileRenderer::flushQuads() {
  call_.quads = quads_.data();
  call_.count = static_cast<uint32_t>(std::exchange(quadsEnd_, quads_.data()) - quads_.data());
  if (call_.count == 0) return;
  const FragmentPipeline& pipeline = *draw_->pipeline;
  if (pipeline.testsEarly) test(pipeline);
  if (draw_->isCounted && pipeline.countsEarly) counts_.samplesPassed += countSamples();
  if (pipeline.shader == nullptr || call_.count == 0) return;
  if (!draw_->canWait()) return finishQuads(*draw_);
  opaque_.add(*draw_, {call_.quads, call_.count});
  if (opaque_.isFull()) shadeOpaqueQuads();
}

void TileRenderer::shadeOpaqueQuads() {
  opaque_.takeVisible([this](const DrawRecord& draw, std::span<const Quad> quads) {
    for (size_t first = 0; first < quads.size(); first += kQuadsInList) {
      call_.quads = quads_.data();
      call_.count = std::min(quads.size() - first, kQuadsInList);
      std::copy_n(&quads[first], call_.count, call_.quads);
      finishQuads(draw);
    }
  });
}

/// All that comes after the early tests.
void TileRenderer::finishQuads(const DrawRecord& draw) {
  const FragmentPipeline& pipeline = *draw.pipeline;
  shade(draw);
  if (!pipeline.testsEarly) test(pipeline);
  if (draw.isCounted && !pipeline.countsEarly) counts_.samplesPassed += countSamples();
  for (const uint32_t attachment : SetBits(pipeline.colorMask)) {
    const FragmentPipeline::ColorOutput& output = pipeline.colors[attachment];
    output.routine->noteWork(divideRoundingUp(call_.count, jit::kQuadsInPacket));
    output.routine->run(&call_, &output.parameters, &colors_[attachment]);
  }
}

void TileRenderer::test(const FragmentPipeline& pipeline) {
  if (!pipeline.tests) return;
  pipeline.tests->noteWork(call_.count);
  pipeline.tests->run(&call_, &pipeline.testParameters, &depth_, reinterpret_cast<uintptr_t>(&stencil_));
}

void TileRenderer::shade(const DrawRecord& draw) {
  const FragmentPipeline& pipeline = *draw.pipeline;
  if (pipeline.shadesEachSample) splitBySample(pipeline.samples);
  if (draw.isCounted) {
    for (const Quad& quad : std::span(call_.quads, call_.count))
      counts_.invocations += std::popcount(coveredPixels(quad.coverage));
  }
  Quad filler = call_.quads[call_.count - 1];
  filler.coverage = 0;
  std::fill_n(call_.quads + call_.count, jit::kQuadsInPacket - 1, filler);

  const uint32_t packets = divideRoundingUp(call_.count, jit::kQuadsInPacket);
  call_.resources = draw.resources;
  call_.inputSlots = pipeline.inputs.offsets.data();
  call_.inputScalars = pipeline.inputs.scalars.to_ulong();
  call_.outputStride = pipeline.outputStride;
  call_.outputs = outputs_.reserve(size_t{packets} * pipeline.outputStride);
  pipeline.shading->noteWork(packets);
  worker_.run(*pipeline.shading, *pipeline.shader, &call_);
}

void TileRenderer::splitBySample(uint32_t samples) {
  Quad* const split = sampleQuads_.reserve<Quad>(kListCapacity * kMaxSamples);
  Quad* next = split;
  for (const Quad& quad : std::span(call_.quads, call_.count)) {
    for (uint32_t sample = 0; sample < samples; ++sample) {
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
