#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

class TransferTest : public DriverTest {
 protected:
  void blit(const kit::Image& source, const kit::Image& target, VkFilter filter, bool mirrored = false) const {
    const auto corner = [](const kit::Image& image) {
      return VkOffset3D{static_cast<int32_t>(image.info().width), static_cast<int32_t>(image.info().height), 1};
    };
    VkImageBlit region{source.layers(), {{}, corner(source)}, target.layers(), {{}, corner(target)}};
    if (mirrored) std::swap(region.dstOffsets[0].x, region.dstOffsets[1].x);
    run([&](kit::Commands& commands) {
      vkCmdBlitImage(commands, source, kGeneral, target, kGeneral, 1, &region, filter);
    });
  }

  template <typename Texel>
  Texel cleared(VkFormat format, VkClearColorValue color) const {
    const kit::Image image(device, {format, 5, 3});
    const VkImageSubresourceRange range = image.range();
    run([&](kit::Commands& commands) { vkCmdClearColorImage(commands, image, kGeneral, &color, 1, &range); });
    return image.read<Texel>().back();
  }
};

TEST_F(TransferTest, FillsUpdatesAndCopiesBuffers) {
  const kit::Buffer source(device, 30, kGuardByte);
  const kit::Buffer target(device, 16);
  run([&](kit::Commands& commands) {
    Words data = {0x44332211, 0x88776655};
    vkCmdUpdateBuffer(commands, source, 4, 8, data.data());
    data.assign(2, 0);
    vkCmdFillBuffer(commands, source, 16, VK_WHOLE_SIZE, 7);
    commands.barrier();
    const VkBufferCopy regions[] = {{5, 0, 5}, {24, 8, 6}};
    vkCmdCopyBuffer(commands, source, target, 2, regions);
  });
  EXPECT_EQ(source.read<uint32_t>(), (Words{kGuard, 0x44332211, 0x88776655, kGuard, 7, 7, 7}));
  EXPECT_EQ(target.read<uint32_t>(), (Words{0x55443322, 0x66, 7, 0xCDCD}));
}

TEST_F(TransferTest, LargeCopiesArriveWhole) {
  const Words words = Random().words(1'000'003);
  const kit::Buffer source(device, words);
  const kit::Buffer target(device, source.size());
  const VkBufferCopy region{0, 0, source.size()};
  run([&](kit::Commands& commands) { vkCmdCopyBuffer(commands, source, target, 1, &region); });
  EXPECT_TRUE(sameElements(target.read<uint32_t>(), words));
}

TEST_F(TransferTest, EveryMipAndLayerKeepsItsOwnTexels) {
  for (const kit::ImageInfo& info : {kit::ImageInfo{.width = 70, .height = 37, .mips = 7, .layers = 3},
                                     kit::ImageInfo{.width = 9, .height = 5, .depth = 6, .mips = 3}}) {
    const kit::Image image(device, info);
    const auto texels = [&](uint32_t index) {
      const VkExtent3D size = image.extent(index % info.mips);
      return Random(index).words(size.width * size.height * size.depth);
    };
    for (uint32_t i = 0; i < info.mips * info.layers; ++i) image.upload(texels(i), {i % info.mips, i / info.mips});
    for (uint32_t i = 0; i < info.mips * info.layers; ++i) {
      EXPECT_TRUE(sameElements(image.read<uint32_t>({i % info.mips, i / info.mips}), texels(i))) << i;
    }
  }
}

TEST_F(TransferTest, RegionsHonourOffsetsAndRowLengths) {
  const kit::Image image(device, {VK_FORMAT_R32_UINT, 4, 3});
  const kit::Image other(device, {VK_FORMAT_R8G8B8A8_UNORM, 3, 2});
  const kit::Buffer source(device, sequence(20));
  const kit::Buffer target(device, 24, kGuardByte);
  image.upload(Words(12, 99));
  other.upload(Words(6, 77));
  run([&](kit::Commands& commands) {
    const VkBufferImageCopy upload{8, 5, 0, image.layers(), {1, 1, 0}, {2, 2, 1}};
    const VkImageCopy across{image.layers(), {2, 1, 0}, other.layers(), {1, 0, 0}, {2, 2, 1}};
    const VkBufferImageCopy download{4, 3, 0, image.layers(), {0, 1, 0}, {2, 2, 1}};
    vkCmdCopyBufferToImage(commands, source, image, kGeneral, 1, &upload);
    commands.barrier();
    vkCmdCopyImage(commands, image, kGeneral, other, kGeneral, 1, &across);
    vkCmdCopyImageToBuffer(commands, image, kGeneral, target, 1, &download);
  });
  EXPECT_EQ(image.read<uint32_t>(), (Words{99, 99, 99, 99, 99, 2, 3, 99, 99, 7, 8, 99}));
  EXPECT_EQ(other.read<uint32_t>(), (Words{77, 3, 99, 77, 8, 99}));
  EXPECT_EQ(target.read<uint32_t>(), (Words{kGuard, 99, 2, kGuard, 99, 7}));
}

TEST_F(TransferTest, ClearsEncodeTheColourInTheImagesFormat) {
  const VkClearColorValue color{.float32 = {1, 0.2F, -1, 2}};
  EXPECT_EQ(cleared<uint32_t>(VK_FORMAT_R8G8B8A8_UNORM, color), 0xFF0033FFU);
  EXPECT_EQ(cleared<uint32_t>(VK_FORMAT_B8G8R8A8_SRGB, color), 0xFFFF7C00U);
  EXPECT_EQ(cleared<uint32_t>(VK_FORMAT_A2B10G10R10_UNORM_PACK32, color), 3U << 30 | 205 << 10 | 1023);
  EXPECT_EQ(cleared<uint16_t>(VK_FORMAT_R5G6B5_UNORM_PACK16, color), 31 << 11 | 13 << 5);
  EXPECT_EQ(cleared<uint64_t>(VK_FORMAT_R16G16B16A16_SFLOAT, color), 0x4000BC0032663C00U);
  EXPECT_EQ(cleared<Vec4>(VK_FORMAT_R32G32B32A32_SFLOAT, color), (Vec4{1, 0.2F, -1, 2}));
  EXPECT_EQ(cleared<uint32_t>(VK_FORMAT_R16G16_SINT, {.int32 = {-2, 3}}), 0x0003FFFEU);
}

TEST_F(TransferTest, DepthAndStencilAreClearedAndCopiedSeparately) {
  const kit::Image image(device, {VK_FORMAT_D32_SFLOAT_S8_UINT, 2, 2});
  const kit::Subresource stencil{.aspect = VK_IMAGE_ASPECT_STENCIL_BIT};
  const std::vector<uint8_t> stencilValues = {1, 2, 3, 4};
  image.upload(stencilValues, stencil);
  const VkClearDepthStencilValue value{0.25F, 9};
  const VkImageSubresourceRange depthOnly{VK_IMAGE_ASPECT_DEPTH_BIT, 0, VK_REMAINING_MIP_LEVELS, 0,
                                          VK_REMAINING_ARRAY_LAYERS};
  run([&](kit::Commands& commands) { vkCmdClearDepthStencilImage(commands, image, kGeneral, &value, 1, &depthOnly); });
  EXPECT_EQ(image.read<float>(), Floats(4, 0.25F));
  EXPECT_EQ(image.read<uint8_t>(stencil), stencilValues);
}

TEST_F(TransferTest, NearestBlitsScaleMirrorAndConvert) {
  const kit::Image source(device, {VK_FORMAT_R8G8B8A8_UNORM, 2, 1});
  const kit::Image target(device, {VK_FORMAT_B8G8R8A8_UNORM, 4, 1});
  source.upload(Words{0x04030201, 0x08070605});
  blit(source, target, VK_FILTER_NEAREST, true);
  EXPECT_EQ(target.read<uint32_t>(), (Words{0x08050607, 0x08050607, 0x04010203, 0x04010203}));
}

TEST_F(TransferTest, LinearBlitsAverageWhenHalving) {
  const kit::Image source(device, {VK_FORMAT_R8G8B8A8_UNORM, 2, 2});
  const kit::Image target(device, {VK_FORMAT_R32G32B32A32_SFLOAT, 1, 1});
  source.upload(Words{0xFFFFFFFF, 0xFFFFFF00, 0xFFFF0000, 0xFF000000});
  blit(source, target, VK_FILTER_LINEAR);
  EXPECT_TRUE(closeTo(target.read<Vec4>()[0], {0.25F, 0.5F, 0.75F, 1}, 0.005F));
}

}  // namespace
}  // namespace weir::test
