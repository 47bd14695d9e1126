#include "icd/commands/recording_state.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "icd/descriptors/set_layout.hpp"

namespace weir::icd {
namespace {

/// Push constants are aligned for their widest vector, and copied in whole steps of this size.
constexpr uint32_t kConstantAlignment = 16;

}  // namespace

void BindPoint::bindSet(uint32_t index, const SetLayout& layout, const std::byte* memory,
                        std::span<const uint32_t>& offsets, Arena& arena) {
  const auto dynamic = arena.copy(std::span(reinterpret_cast<const jit::Descriptor*>(memory), layout.dynamicCount()));
  for (jit::Descriptor& descriptor : dynamic) {
    if (descriptor.address != nullptr)
      descriptor.address = static_cast<const std::byte*>(descriptor.address) + offsets.front();
    offsets = offsets.subspan(1);
  }
  jit::BoundSets& sets = sets_.edit();
  sets.memory.at(index) = memory;
  sets.dynamic.at(index) = dynamic.empty() ? nullptr : dynamic.data();
}

std::byte* BindPoint::pushSet(uint32_t index, const SetLayout& layout, Arena& arena) {
  const std::span memory(arena.allocate(layout.bytes(), alignof(jit::Descriptor)), layout.bytes());
  const size_t kept = std::min(pushedSet_.size(), memory.size());
  std::fill(std::copy_n(pushedSet_.begin(), kept, memory.begin()), memory.end(), std::byte{0});
  layout.writeImmutableSamplers(memory);
  pushedSet_ = memory;
  sets_.edit().memory.at(index) = memory.data();
  return memory.data();
}

void BindPoint::snapshotConstants(Arena& arena) {
  const uint32_t size =
      std::clamp(alignUp(constantBytesInUse_, kConstantAlignment), kConstantAlignment, kMaxPushConstantBytes);
  std::byte* copy = arena.allocate(size, kConstantAlignment);
  std::memcpy(copy, constants_.data(), size);
  constantsSnapshot_ = {copy, size};
}

}  // namespace weir::icd
