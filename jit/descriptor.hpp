#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/limits.hpp"

/// How generated code finds what an application has bound.
namespace weir::jit {

/// Every type of descriptor has this one shape, so a set is an array of them. All zeros is the null descriptor.
struct Descriptor {
  const void* address = nullptr;  ///< A buffer's first byte, or the ImageViewData of an image or a texel buffer.
  const void* sampler = nullptr;  ///< SamplerData.
  uint32_t size = 0;              ///< A buffer's range in bytes.
  uint32_t unused = 0;
  uint32_t imageKey = 0;    ///< The part of the view that image routines are specialised on.
  uint32_t samplerKey = 0;  ///< The same for the sampler.
};

enum class BindingStorage : uint32_t {
  Set,      ///< Descriptors in the set's memory.
  Dynamic,  ///< Descriptors in the set's dynamic array, with their dynamic offsets applied.
  Inline,   ///< An inline uniform block: its bytes are in the set's memory.
};

struct BindingLayout {
  uint32_t set = 0;
  uint32_t binding = 0;
  BindingStorage storage = BindingStorage::Set;
  uint32_t offset = 0;  ///< In bytes.
  uint32_t count = 0;   ///< Descriptors, or an inline block's bytes.
};

using ResourceLayout = std::vector<BindingLayout>;

struct BoundSets {
  std::array<const std::byte*, kMaxDescriptorSets> memory{};
  std::array<const Descriptor*, kMaxDescriptorSets> dynamic{};
};

/// What a draw or a dispatch can reach. Neither pointer is null.
struct ShaderResources {
  const BoundSets* sets = nullptr;
  const std::byte* pushConstants = nullptr;  ///< As many bytes as the shaders' push-constant ranges span.
};

}  // namespace weir::jit
