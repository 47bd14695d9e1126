#include "raster/tile_renderer.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "base/bits.hpp"
#include "image/format.hpp"
#include "raster/block_coverage.hpp"
#include "raster/coarse_depth.hpp"
#include "raster/depth_only.hpp"
#include "raster/point_group.hpp"

namespace weir::raster {
namespace {

using jit::Quad;

/// With this many primitives, most of a tile is likely to be touched.
constexpr size_t kEntriesThatFillTile = 64;

/// Small primitives reach a tile's cache lines in no order that the CPU could foresee.
void prefetchPixels(const image::Surface& surface, const PixelBox& tile, uint32_t layer) {
  if (!surface || surface.samples > 1) return;
  const size_t texelBytes = image::formatInfo(surface.format).bytes;
  for (int32_t y = tile.top; y < tile.bottom; ++y)
    prefetchForWriting(surface.row(y, layer), tile.left * texelBytes, (tile.right - tile.left) * texelBytes);
}

uint32_t coveredPixels(uint32_t coverage) {
  coverage |= coverage >> 16;
  coverage |= coverage >> 8;
  return (coverage | coverage >> 4) & 0xf;
}

}  // namespace

void TileRenderer::render(const RenderTarget& target, const PixelBox& tile, uint32_t layer,
                          std::span<const DrawRecord> draws, BinRun::Lists lists) {
  selectLayer(target, layer);
  BinRun::prefetchFirst(lists);
  if (lists.front().size() * lists.size() >= kEntriesThatFillTile) {
    prefetchPixels(target.depth.surface, tile, layer);
    prefetchPixels(target.colors[0].surface, tile, layer);
  }
  for (BinRun run(lists); run.size() != 0; run = BinRun(lists)) {
    const DrawRecord* draw = &draws[run.draw()];
    if (draw != draw_) switchTo(*draw);
    if (run.hasBarePoints()) {
      scanBarePoints(run, tile);
      continue;
    }
    if (!draw->isCounted && DepthOnlyRenderer::suits(*draw->pipeline, run, tile)) {
      DepthOnlyRenderer(*draw->pipeline, depth_, tile).draw(run);
      continue;
    }
    switch (draw->pipeline->samples) {
      case 1: scan<1>(run, tile); break;
      case 2: scan<2>(run, tile); break;
      case 4: scan<4>(run, tile); break;
      default: scan<kMaxSamples>(run, tile);
    }
  }
  finishPending();
}

void TileRenderer::finishPending() {
  flushQuads();
  shadeOpaqueQuads();
  pointCount_ = 0;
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

void TileRenderer::scanBarePoints(const BinRun& run, const PixelBox& tile) {
  const SetupState& setup = *draw_->setup;
  for (size_t first = 0; first < run.size(); first += VertexLanes::kSize) {
    const auto count = static_cast<uint32_t>(std::min<size_t>(run.size() - first, VertexLanes::kSize));
    VertexLanes::Records records;
    for (uint32_t point = 0; point < records.size(); ++point)
      records[point] = run.barePointAt(first + std::min(point, count - 1));
    const PointGroup group(setup, setup.viewports[0], records);
    WEIR_ASSERT(group.visible() == lowBits(VertexLanes::kSize));
    if (pointCount_ + count > points_.size()) finishPending();
    for (uint32_t point = 0; point < count; ++point) {
      jit::Primitive& shape = points_[pointCount_++];
      group.write(point, shape);
      shape.vertices.fill(records[point]);
      const PixelBox box = boundsOf(shape).intersect(tile);
      if (!box.isEmpty()) scanShape<1, 0>(shape, box, tile);
    }
  }
}

template <size_t Samples>
void TileRenderer::scan(const BinRun& run, const PixelBox& tile) {
  for (size_t index = 0; index < run.size(); ++index) {
    const jit::Primitive& shape = run.shapeAt(index);
    const PixelBox box = boundsOf(shape).intersect(tile);
    if (box.isEmpty()) continue;
    for (const std::byte* vertex : shape.vertices) __builtin_prefetch(vertex);

    if ((shape.flags & jit::Primitive::kParallelogram) == 0) {
      scanShape<Samples, 3>(shape, box, tile);
    } else if (Samples == 1 && (shape.flags & jit::Primitive::kFillsBounds) != 0) {
      scanShape<1, 0>(shape, box, tile);
    } else {
      scanShape<Samples, 4>(shape, box, tile);
    }
  }
}

template <size_t Samples, size_t EdgeCount>
void TileRenderer::scanBlocks(const jit::Primitive& shape, const PixelBox& box, const PixelBox& tile) {
  const FragmentPipeline& pipeline = *draw_->pipeline;
  const CoarseDepth coarseDepth(pipeline.coarseDepth, depth_, tile, shape);
  BlockScanner<EdgeCount, Samples> scanner(shape, box, pipeline.coverageMask);
  do {
    const uint32_t blocks = coarseDepth.withoutHidden(scanner.sortBlocks(), scanner.left(), scanner.top());
    do {
      quadsEnd_ = scanner.scanRow(quadsEnd_, blocks);
      if (quadsEnd_ >= &quads_[kQuadsInList]) flushQuads();
    } while (!scanner.isBandDone());
  } while (!scanner.isDone());
}

template <size_t Samples, size_t EdgeCount>
void TileRenderer::scanShape(const jit::Primitive& shape, const PixelBox& box, const PixelBox& tile) {
  if (spansBlocks(box) && draw_->pipeline->scansBlocks) return scanBlocks<Samples, EdgeCount>(shape, box, tile);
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
  test(pipeline, pipeline.testsEarly ? pipeline.tests : pipeline.depthPretest);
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
  if (!pipeline.testsEarly) test(pipeline, pipeline.tests);
  if (draw.isCounted && !pipeline.countsEarly) counts_.samplesPassed += countSamples();
  for (const uint32_t attachment : SetBits(pipeline.colorMask)) {
    const FragmentPipeline::ColorOutput& output = pipeline.colors[attachment];
    output.routine->run(&call_, &output.parameters, &colors_[attachment]);
  }
}

void TileRenderer::test(const FragmentPipeline& pipeline, const jit::RoutinePtr& routine) {
  if (!routine) return;
  routine->run(&call_, &pipeline.testParameters, &depth_, reinterpret_cast<uintptr_t>(&stencil_));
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
