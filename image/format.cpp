#include "image/format.hpp"

#include <initializer_list>
#include <string_view>

#include "base/vulkan.hpp"

namespace weir::image {
namespace {

using enum Numeric;

constexpr uint32_t kCoreFormatCount = VK_FORMAT_ASTC_12x12_SRGB_BLOCK + 1;
constexpr std::array kExtensionFormats = {VK_FORMAT_A4R4G4B4_UNORM_PACK16, VK_FORMAT_A4B4G4R4_UNORM_PACK16,
                                          VK_FORMAT_A1B5G5R5_UNORM_PACK16_KHR, VK_FORMAT_A8_UNORM_KHR};

constexpr uint8_t indexOf(VkFormat format) {
  if (static_cast<uint32_t>(format) < kCoreFormatCount) return format;
  for (uint32_t i = 0; i < kExtensionFormats.size(); ++i) {
    if (format == kExtensionFormats[i]) return kCoreFormatCount + i;
  }
  return 0;
}

/// Reads fields such as "b5 g6 r5", lowest bits first. A field named x is not a component.
constexpr FormatInfo withFields(std::string_view fields) {
  FormatInfo info{.aspects = VK_IMAGE_ASPECT_COLOR_BIT};
  uint32_t shift = 0;
  for (size_t at = 0; at < fields.size(); ++at) {
    const size_t component = std::string_view("rgbax").find(fields[at]);
    uint8_t bits = 0;
    for (++at; at < fields.size() && fields[at] != ' '; ++at) bits = bits * 10 + (fields[at] - '0');
    if (component < 4) info.channels[component] = {bits, static_cast<uint8_t>(shift)};
    shift += bits;
  }
  info.bytes = shift / 8;
  return info;
}

class FormatTable {
 public:
  constexpr FormatTable() {
    addPackedFormats();
    addArrayFormats();
    addDepthStencilFormats();
    addCompressedFormats();
  }

  constexpr const FormatInfo& operator[](uint8_t index) const { return entries_[index < entries_.size() ? index : 0]; }

 private:
  using Numerics = std::initializer_list<Numeric>;

  /// Vulkan numbers the numeric variants of a format consecutively.
  constexpr void add(VkFormat first, FormatInfo info, Numerics numerics) {
    uint32_t format = first;
    for (const Numeric numeric : numerics) {
      info.format = static_cast<VkFormat>(format++);
      info.numeric = numeric;
      entries_[indexOf(info.format)] = info;
    }
  }

  constexpr void addColor(VkFormat first, std::string_view fields, Numerics numerics = {Unorm}) {
    add(first, withFields(fields), numerics);
  }

  constexpr void addDepthStencil(VkFormat format, std::string_view fields, Numeric numeric,
                                 VkImageAspectFlags aspects) {
    FormatInfo info = withFields(fields);
    info.aspects = aspects;
    add(format, info, {numeric});
  }

  constexpr void addBlocks(VkFormat first, Compression compression, uint8_t bytes, std::string_view decodedFields,
                           Numerics numerics, uint8_t width = 4, uint8_t height = 4) {
    FormatInfo info = withFields(decodedFields);
    info.bytes = bytes;
    info.compression = compression;
    info.blockWidth = width;
    info.blockHeight = height;
    add(first, info, numerics);
  }

  constexpr void addPackedFormats() {
    addColor(VK_FORMAT_R4G4_UNORM_PACK8, "g4 r4");
    addColor(VK_FORMAT_R4G4B4A4_UNORM_PACK16, "a4 b4 g4 r4");
    addColor(VK_FORMAT_B4G4R4A4_UNORM_PACK16, "a4 r4 g4 b4");
    addColor(VK_FORMAT_A4R4G4B4_UNORM_PACK16, "b4 g4 r4 a4");
    addColor(VK_FORMAT_A4B4G4R4_UNORM_PACK16, "r4 g4 b4 a4");
    addColor(VK_FORMAT_R5G6B5_UNORM_PACK16, "b5 g6 r5");
    addColor(VK_FORMAT_B5G6R5_UNORM_PACK16, "r5 g6 b5");
    addColor(VK_FORMAT_R5G5B5A1_UNORM_PACK16, "a1 b5 g5 r5");
    addColor(VK_FORMAT_B5G5R5A1_UNORM_PACK16, "a1 r5 g5 b5");
    addColor(VK_FORMAT_A1R5G5B5_UNORM_PACK16, "b5 g5 r5 a1");
    addColor(VK_FORMAT_A1B5G5R5_UNORM_PACK16_KHR, "r5 g5 b5 a1");
    const Numerics tenBit = {Unorm, Snorm, Uscaled, Sscaled, Uint, Sint};
    addColor(VK_FORMAT_A2R10G10B10_UNORM_PACK32, "b10 g10 r10 a2", tenBit);
    addColor(VK_FORMAT_A2B10G10R10_UNORM_PACK32, "r10 g10 b10 a2", tenBit);
    addColor(VK_FORMAT_B10G11R11_UFLOAT_PACK32, "r11 g11 b10", {Ufloat});
    addColor(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, "r9 g9 b9 x5", {Ufloat});
  }

  constexpr void addArrayFormats() {
    const Numerics bytes = {Unorm, Snorm, Uscaled, Sscaled, Uint, Sint, Srgb};
    addColor(VK_FORMAT_A8_UNORM_KHR, "a8");
    addColor(VK_FORMAT_R8_UNORM, "r8", bytes);
    addColor(VK_FORMAT_R8G8_UNORM, "r8 g8", bytes);
    addColor(VK_FORMAT_R8G8B8_UNORM, "r8 g8 b8", bytes);
    addColor(VK_FORMAT_B8G8R8_UNORM, "b8 g8 r8", bytes);
    addColor(VK_FORMAT_R8G8B8A8_UNORM, "r8 g8 b8 a8", bytes);
    addColor(VK_FORMAT_B8G8R8A8_UNORM, "b8 g8 r8 a8", bytes);
    addColor(VK_FORMAT_A8B8G8R8_UNORM_PACK32, "r8 g8 b8 a8", bytes);
    const Numerics halves = {Unorm, Snorm, Uscaled, Sscaled, Uint, Sint, Sfloat};
    addColor(VK_FORMAT_R16_UNORM, "r16", halves);
    addColor(VK_FORMAT_R16G16_UNORM, "r16 g16", halves);
    addColor(VK_FORMAT_R16G16B16_UNORM, "r16 g16 b16", halves);
    addColor(VK_FORMAT_R16G16B16A16_UNORM, "r16 g16 b16 a16", halves);
    const Numerics words = {Uint, Sint, Sfloat};
    addColor(VK_FORMAT_R32_UINT, "r32", words);
    addColor(VK_FORMAT_R32G32_UINT, "r32 g32", words);
    addColor(VK_FORMAT_R32G32B32_UINT, "r32 g32 b32", words);
    addColor(VK_FORMAT_R32G32B32A32_UINT, "r32 g32 b32 a32", words);
    addColor(VK_FORMAT_R64_UINT, "r64", words);
    addColor(VK_FORMAT_R64G64_UINT, "r64 g64", words);
    addColor(VK_FORMAT_R64G64B64_UINT, "r64 g64 b64", words);
    addColor(VK_FORMAT_R64G64B64A64_UINT, "r64 g64 b64 a64", words);
  }

  constexpr void addDepthStencilFormats() {
    constexpr VkImageAspectFlags kBoth = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    addDepthStencil(VK_FORMAT_D16_UNORM, "r16", Unorm, VK_IMAGE_ASPECT_DEPTH_BIT);
    addDepthStencil(VK_FORMAT_X8_D24_UNORM_PACK32, "r24 x8", Unorm, VK_IMAGE_ASPECT_DEPTH_BIT);
    addDepthStencil(VK_FORMAT_D32_SFLOAT, "r32", Sfloat, VK_IMAGE_ASPECT_DEPTH_BIT);
    addDepthStencil(VK_FORMAT_S8_UINT, "r8", Uint, VK_IMAGE_ASPECT_STENCIL_BIT);
    addDepthStencil(VK_FORMAT_D16_UNORM_S8_UINT, "r16 x8", Unorm, kBoth);
    addDepthStencil(VK_FORMAT_D24_UNORM_S8_UINT, "r24 x8", Unorm, kBoth);
    addDepthStencil(VK_FORMAT_D32_SFLOAT_S8_UINT, "r32 x8", Sfloat, kBoth);
  }

  constexpr void addCompressedFormats() {
    using enum Compression;
    const Numerics colors = {Unorm, Srgb};
    const Numerics signs = {Unorm, Snorm};
    const std::string_view rgb = "r8 g8 b8";
    const std::string_view rgba = "r8 g8 b8 a8";
    addBlocks(VK_FORMAT_BC1_RGB_UNORM_BLOCK, Bc1Rgb, 8, rgb, colors);
    addBlocks(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, Bc1Rgba, 8, rgba, colors);
    addBlocks(VK_FORMAT_BC2_UNORM_BLOCK, Bc2, 16, rgba, colors);
    addBlocks(VK_FORMAT_BC3_UNORM_BLOCK, Bc3, 16, rgba, colors);
    addBlocks(VK_FORMAT_BC4_UNORM_BLOCK, Bc4, 8, "r16", signs);
    addBlocks(VK_FORMAT_BC5_UNORM_BLOCK, Bc5, 16, "r16 g16", signs);
    addBlocks(VK_FORMAT_BC6H_UFLOAT_BLOCK, Bc6h, 16, "r16 g16 b16", {Ufloat, Sfloat});
    addBlocks(VK_FORMAT_BC7_UNORM_BLOCK, Bc7, 16, rgba, colors);
    addBlocks(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, Etc2Rgb, 8, rgb, colors);
    addBlocks(VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK, Etc2PunchThrough, 8, rgba, colors);
    addBlocks(VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK, Etc2Rgba, 16, rgba, colors);
    addBlocks(VK_FORMAT_EAC_R11_UNORM_BLOCK, EacR, 8, "r16", signs);
    addBlocks(VK_FORMAT_EAC_R11G11_UNORM_BLOCK, EacRg, 16, "r16 g16", signs);

    constexpr std::array<uint8_t, 14> kWidths = {4, 5, 5, 6, 6, 8, 8, 8, 10, 10, 10, 10, 12, 12};
    constexpr std::array<uint8_t, 14> kHeights = {4, 4, 5, 5, 6, 5, 6, 8, 5, 6, 8, 10, 10, 12};
    for (uint32_t i = 0; i < kWidths.size(); ++i) {
      const auto first = static_cast<VkFormat>(VK_FORMAT_ASTC_4x4_UNORM_BLOCK + 2 * i);
      addBlocks(first, Astc, 16, rgba, colors, kWidths[i], kHeights[i]);
    }
  }

  std::array<FormatInfo, kCoreFormatCount + kExtensionFormats.size()> entries_{};
};

constexpr FormatTable kFormats;

}  // namespace

const FormatInfo& formatInfo(VkFormat format) { return kFormats[indexOf(format)]; }
uint8_t formatIndex(VkFormat format) { return indexOf(format); }
const FormatInfo& formatAtIndex(uint8_t index) { return kFormats[index]; }

VkFormat surfaceFormat(VkFormat format, VkImageAspectFlags aspect) {
  if ((formatInfo(format).aspects & aspect) == 0) return VK_FORMAT_UNDEFINED;
  if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT) return VK_FORMAT_S8_UINT;
  switch (format) {
    case VK_FORMAT_D16_UNORM_S8_UINT: return VK_FORMAT_D16_UNORM;
    case VK_FORMAT_D24_UNORM_S8_UINT: return VK_FORMAT_X8_D24_UNORM_PACK32;
    case VK_FORMAT_D32_SFLOAT_S8_UINT: return VK_FORMAT_D32_SFLOAT;
    default: return format;
  }
}

VkFormat decodedFormat(VkFormat format) {
  const FormatInfo& info = formatInfo(format);
  const bool isSigned = info.numeric == Snorm;
  switch (info.compression) {
    case Compression::None: return format;
    case Compression::Bc4:
    case Compression::EacR: return isSigned ? VK_FORMAT_R16_SNORM : VK_FORMAT_R16_UNORM;
    case Compression::Bc5:
    case Compression::EacRg: return isSigned ? VK_FORMAT_R16G16_SNORM : VK_FORMAT_R16G16_UNORM;
    case Compression::Bc6h: return VK_FORMAT_R16G16B16A16_SFLOAT;
    default: return info.numeric == Srgb ? VK_FORMAT_R8G8B8A8_SRGB : VK_FORMAT_R8G8B8A8_UNORM;
  }
}

}  // namespace weir::image
