#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <mutex>
#include <vector>

#include "base/host_memory.hpp"
#include "base/scheduler.hpp"
#include "image/layout.hpp"
#include "image/surface.hpp"

namespace weir::image {

/// The texels of a compressed image, which shaders and blits read in place of its blocks. They are decoded only when
/// a reader asks, into memory that costs nothing until then. Any thread may call.
class DecodedCopies {
 public:
  /// `image` is bound to memory. Everything starts out stale. `staleEvents` goes up whenever something becomes stale.
  DecodedCopies(const Layout& image, std::atomic<uint64_t>& staleEvents);

  const Layout& image() const { return image_; }
  std::byte* data() const { return memory_.data(); }

  /// Call these after writing the blocks.
  void markStale(Scheduler& scheduler, uint32_t level, const Box& blocks);
  void markStale(Scheduler& scheduler, const VkImageSubresourceRange& range);

  /// Decodes what is stale of the blocks that a view of a compressed format can reach.
  void refresh(Scheduler& scheduler, VkFormat viewFormat, const VkImageSubresourceRange& range);

 private:
  /// Which squares of blocks are stale, in one level of one copy.
  class StaleMap {
   public:
    StaleMap() = default;
    explicit StaleMap(const Surface& blocks);

    void add(const Box& blocks);
    /// Removes the squares that touch a box, and returns their blocks, in runs along x.
    std::vector<Box> take(const Box& blocks);

   private:
    size_t rowStart(uint32_t y, uint32_t slice) const { return (size_t{slice} * squares_.height + y) * squares_.width; }

    VkExtent2D blocks_{};
    VkExtent2D squares_{};
    std::vector<bool> isStale_;
    size_t staleCount_ = 0;
  };

  void decode(Scheduler& scheduler, uint32_t copy, uint32_t level, const Box& blocks);

  Layout image_;
  HostMemory memory_;
  std::atomic<uint64_t>& staleEvents_;
  /// Held while decoding, so that no queue reads what another has only begun to decode.
  std::mutex mutex_;
  std::vector<std::array<StaleMap, kMaxLevels>> stale_;  ///< For each copy.
};

}  // namespace weir::image
