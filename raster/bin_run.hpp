#pragma once

#include <algorithm>
#include <span>

#include "raster/bins.hpp"

namespace weir::raster {

/// Entries of one tile that come next in API order and belong to one draw.
class BinRun {
 public:
  /// A tile's entries in each thread's bins.
  using Lists = std::span<std::span<const BinEntry>>;

  /// Takes the run off its list. It is empty if all lists are used up.
  explicit BinRun(Lists lists) {
    auto& earliest = *std::ranges::min_element(
        lists, {}, [](const auto& list) { return list.empty() ? UINT32_MAX : list.front().origin.job; });
    const auto end =
        std::ranges::find_if(earliest, [&](const BinEntry& entry) { return entry.origin != earliest.front().origin; });
    list_ = earliest;
    size_ = end - earliest.begin();
    earliest = earliest.subspan(size_);
  }

  /// Primitives are far apart, and another core may have set them up. Runs fetch ahead from where this leaves off.
  static void prefetchFirst(Lists lists) {
    for (const auto list : lists) {
      for (const BinEntry& entry : list.first(std::min(list.size(), kPrefetchDistance))) prefetch(entry);
    }
  }

  size_t size() const { return size_; }
  uint32_t draw() const { return list_.front().origin.draw; }
  bool hasBarePoints() const { return list_.front().origin.isBarePoint != 0; }
  const jit::Primitive& shapeAt(size_t index) const { return *static_cast<const jit::Primitive*>(at(index)); }
  const std::byte* barePointAt(size_t index) const { return static_cast<const std::byte*>(at(index)); }

 private:
  static constexpr size_t kPrefetchDistance = 16;

  [[gnu::always_inline]] static void prefetch(const BinEntry& entry) {
    const auto address = reinterpret_cast<uintptr_t>(entry.shape);
    // A record is likely to have three slots, which may reach into a second cache line.
    const size_t further = entry.origin.isBarePoint != 0 ? 2 * jit::slot::kBytes : kCacheLineBytes;
    __builtin_prefetch(entry.shape);
    __builtin_prefetch(reinterpret_cast<const void*>(address + further));
  }

  const void* at(size_t index) const {
    if (index + kPrefetchDistance < list_.size()) prefetch(list_[index + kPrefetchDistance]);
    return list_[index].shape;
  }

  std::span<const BinEntry> list_;  ///< The run, and what follows it.
  size_t size_;
};

}  // namespace weir::raster
