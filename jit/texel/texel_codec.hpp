#pragma once

#include <vulkan/vulkan_core.h>

#include <array>

#include "jit/emit/value.hpp"

/// Generates the conversions between texels in memory and values in shaders, for any number of lanes.
/// Vertex fetch, image routines and attachments all use them.
namespace weir::jit {

/// Red, green, blue and alpha: I32 for integer formats, otherwise F32. Depth or stencil is in red.
using Color = std::array<Value, 4>;

/// A texel's bytes as little-endian I32 words; only as many as the texel needs are set.
using TexelWords = std::array<Value, 4>;

/// Missing components read as 0, 0, 0, 1, and sRGB becomes linear. Bits beyond the texel's size are ignored.
Color decodeTexel(VkFormat format, const TexelWords& words);

/// Clamps and rounds as a write to an attachment does. Bits beyond the texel's size are zero.
TexelWords encodeTexel(VkFormat format, const Color& color);

/// The bits of each word that belong to the given components.
std::array<uint32_t, 4> componentBits(VkFormat format, VkColorComponentFlags components);

}  // namespace weir::jit
