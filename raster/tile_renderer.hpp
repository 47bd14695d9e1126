#pragma once

#include <span>
#include <vector>

#include "jit/cache/worker.hpp"
#include "raster/bin_run.hpp"
#include "raster/fragment_pipeline.hpp"
#include "raster/opaque_quads.hpp"

namespace weir::raster {

struct DrawRecord {
  const FragmentPipeline* pipeline;
  const SetupState* setup;
  jit::ShaderResources resources;
  bool isCounted;

  bool canWait() const { return pipeline->isOpaque && !isCounted; }
};

struct FragmentCounts {
  uint64_t invocations = 0;
  uint64_t samplesPassed = 0;
};

/// Draws one tile after another, on one thread. It collects a draw's quads, and hands each routine a list at a time.
class alignas(64) TileRenderer {
 public:
  explicit TileRenderer(jit::RoutineCache& routines) : worker_(routines) {}

  /// It uses `lists` up.
  void render(const RenderTarget& target, const PixelBox& tile, uint32_t layer, std::span<const DrawRecord> draws,
              BinRun::Lists lists);

  const FragmentCounts& counts() const { return counts_; }

 private:
  /// Enough to make the calls cheap, and few enough for their outputs to stay in the first-level cache.
  static constexpr size_t kQuadsInList = 96;
  static constexpr size_t kListCapacity = kQuadsInList + kTileSize / 2 + jit::kQuadsInPacket;

  void selectLayer(const RenderTarget& target, uint32_t layer);
  void scanBarePoints(const BinRun& run, const PixelBox& tile);
  template <size_t Samples>
  void scan(const BinRun& run, const PixelBox& tile);
  template <size_t Samples, size_t EdgeCount>
  [[gnu::always_inline]] inline void scanShape(const jit::Primitive& shape, const PixelBox& box, const PixelBox& tile);
  template <size_t Samples, size_t EdgeCount>
  [[gnu::noinline]] void scanBlocks(const jit::Primitive& shape, const PixelBox& box, const PixelBox& tile);
  void finishPending();
  void switchTo(const DrawRecord& draw);
  void flushQuads();
  void shadeOpaqueQuads();
  void finishQuads(const DrawRecord& draw);
  void test(const FragmentPipeline& pipeline, const jit::RoutinePtr& routine);
  void shade(const DrawRecord& draw);
  void splitBySample(uint32_t samples);
  uint64_t countSamples() const;

  jit::Worker worker_;
  const DrawRecord* draw_ = nullptr;
  jit::QuadCall call_;
  std::array<jit::AttachmentLayer, kMaxColorAttachments> colors_;
  jit::AttachmentLayer depth_;
  jit::AttachmentLayer stencil_;
  alignas(64) std::array<jit::Quad, kListCapacity> quads_{};
  jit::Quad* quadsEnd_ = quads_.data();
  /// Bare points that have been set up. Quads that are still pending refer to them.
  std::array<jit::Primitive, 128> points_{};
  size_t pointCount_ = 0;
  OpaqueQuads opaque_;
  ScratchBuffer sampleQuads_;
  ScratchBuffer outputs_;
  FragmentCounts counts_;
};

}  // namespace weir::raster
