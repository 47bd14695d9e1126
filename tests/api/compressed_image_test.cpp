// Compressed images are decoded late. Whatever happened before, a reader must see the latest blocks.

#include <unistd.h>

#include <fstream>
#include <optional>

#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

constexpr VkFormat kFormat = VK_FORMAT_BC1_RGB_UNORM_BLOCK;

/// One of eight colours, as a BC1 block and as the RGBA8 texels that it decodes to.
uint64_t blockOf(uint32_t color) { return (color & 1) * 0xF800 | (color >> 1 & 1) * 0x07E0 | (color >> 2) * 0x001F; }
uint32_t texelOf(uint32_t color) {
  return (color & 1) * 0xFF | (color >> 1 & 1) * 0xFF00 | (color >> 2) * 0xFF0000 | 0xFF000000;
}

size_t residentBytes() {
  size_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * sysconf(_SC_PAGESIZE);
}

const kit::Device& deviceWithPushDescriptors() {
  kit::DeviceOptions options = validatedOptions();
  options.extensions.emplace_back(VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME);
  return sharedDevice("push descriptors", options);
}

class CompressedImageTest : public DriverTest {
 protected:
  CompressedImageTest() : DriverTest(deviceWithPushDescriptors()) {}

  /// An image of one block in memory of the test's choice, in VK_IMAGE_LAYOUT_GENERAL.
  struct Placed {
    kit::Owned<VkImage> image;
    kit::Owned<VkImageView> view;
  };

  kit::Owned<VkDeviceMemory> allocate() const {
    return kit::create(device, vkAllocateMemory, vkFreeMemory,
                       {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = 1 << 20});
  }

  Placed place(VkDeviceMemory memory) const {
    Placed placed;
    placed.image = kit::create(device, vkCreateImage, vkDestroyImage,
                               {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                .flags = VK_IMAGE_CREATE_ALIAS_BIT,
                                .imageType = VK_IMAGE_TYPE_2D,
                                .format = kFormat,
                                .extent = {4, 4, 1},
                                .mipLevels = 1,
                                .arrayLayers = 1,
                                .samples = VK_SAMPLE_COUNT_1_BIT,
                                .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT});
    EXPECT_EQ(vkBindImageMemory(device, placed.image, memory, 0), VK_SUCCESS);
    const VkImageSubresourceRange range{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
    placed.view = kit::create(device, vkCreateImageView, vkDestroyImageView,
                              {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                               .image = placed.image,
                               .viewType = VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                               .format = kFormat,
                               .subresourceRange = range});
    const VkImageMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                       .newLayout = kGeneral,
                                       .image = placed.image,
                                       .subresourceRange = range};
    run([&](kit::Commands& commands) {
      constexpr VkPipelineStageFlags kAll = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
      vkCmdPipelineBarrier(commands, kAll, kAll, 0, 0, nullptr, 0, nullptr, 1, &barrier);
    });
    return placed;
  }

  void fill(kit::Commands& commands, VkImage image, uint32_t color) const {
    const VkBufferImageCopy region{8 * color, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {}, {4, 4, 1}};
    vkCmdCopyBufferToImage(commands, palette, image, kGeneral, 1, &region);
    commands.barrier();
  }

  /// The shader reads `used` alone.
  kit::DescriptorSet setOf(VkImageView used, VkImageView unused) const {
    return {device, {kit::storageBuffer(fetched), kit::texture(used, sampler), kit::texture(unused, sampler)}};
  }

  /// Fetches a texel from each block of a level's layer.
  kit::Pipeline fetching(const kit::DescriptorSet& set) const {
    return {device,
            {.shader = computeShader(R"(
      layout(binding = 0) buffer Fetched { uint fetched[]; };
      layout(binding = 1) uniform sampler2DArray image;
      layout(push_constant) uniform Push { int level, layer; };
      void main() {
        const uvec2 block = gl_WorkGroupID.xy;
        fetched[block.y * gl_NumWorkGroups.x + block.x] =
            packUnorm4x8(texelFetch(image, ivec3(4 * block, layer), level));
      })"),
             .setLayouts = {set.layout()}}};
  }

  static void fetch(kit::Commands& commands, VkExtent2D blocks = {1, 1}, kit::Subresource where = {}) {
    commands.push(std::array{where.mip, where.layer});
    vkCmdDispatch(commands, blocks.width, blocks.height, 1);
  }

  uint32_t firstTexel(const kit::DescriptorSet& set) const {
    const kit::Pipeline pipeline = fetching(set);
    run([&](kit::Commands& commands) {
      commands.bind(pipeline, {set});
      fetch(commands);
    });
    return fetched.view<uint32_t>()[0];
  }

  const kit::Buffer palette{device, Counts{blockOf(0), blockOf(1), blockOf(2), blockOf(3)}};
  const kit::Buffer fetched{device, 64 << 10};
  const kit::Sampler sampler = kit::makeSampler(device);
};

TEST_F(CompressedImageTest, ReadersSeeEveryUploadInAnyOrder) {
  const kit::Image image(device, {.format = kFormat, .width = 400, .height = 272, .mips = 3, .layers = 2});
  const kit::DescriptorSet set = setOf(image.view(), image.view());
  const kit::Pipeline pipeline = fetching(set);
  std::array<std::array<Words, 2>, 3> model;
  Random random;
  for (int step = 0; step < 60; ++step) {
    const kit::Subresource where{random.below(3), random.below(2)};
    const VkExtent2D size{image.extent(where.mip).width / 4, image.extent(where.mip).height / 4};
    Words& texels = model[where.mip][where.layer];
    VkRect2D area{{}, size};
    if (!texels.empty()) {
      area.offset = {random.between(0, size.width - 1), random.between(0, size.height - 1)};
      area.extent = {1 + random.below(size.width - area.offset.x), 1 + random.below(size.height - area.offset.y)};
    }
    texels.resize(size.width * size.height);
    Counts blocks;
    for (uint32_t i = 0; i < area.extent.width * area.extent.height; ++i) {
      const uint32_t color = random.below(8);
      blocks.push_back(blockOf(color));
      texels[(area.offset.y + i / area.extent.width) * size.width + area.offset.x + i % area.extent.width] =
          texelOf(color);
    }
    const kit::Buffer staging(device, blocks);
    const VkBufferImageCopy region{.imageSubresource = image.layers(where),
                                   .imageOffset = {4 * area.offset.x, 4 * area.offset.y, 0},
                                   .imageExtent = {4 * area.extent.width, 4 * area.extent.height, 1}};
    const kit::Image small(device, {.width = size.width, .height = size.height});
    const auto corner = [&](int32_t scale) {
      return VkOffset3D{scale * static_cast<int32_t>(size.width), scale * static_cast<int32_t>(size.height), 1};
    };
    const VkImageBlit shrinking{image.layers(where), {{}, corner(4)}, small.layers(), {{}, corner(1)}};
    const bool fetches = random.oneIn(2);
    const bool blits = !fetches && random.oneIn(2);
    run([&](kit::Commands& commands) {
      // The set is bound, and may be used, before the upload.
      commands.bind(pipeline, {set});
      if (random.oneIn(3)) fetch(commands);
      commands.barrier();
      vkCmdCopyBufferToImage(commands, staging, image, kGeneral, 1, &region);
      commands.barrier();
      if (fetches) fetch(commands, size, where);
      if (blits) vkCmdBlitImage(commands, image, kGeneral, small, kGeneral, 1, &shrinking, VK_FILTER_NEAREST);
    });
    if (!fetches && !blits) continue;
    Words seen = fetches ? fetched.read<uint32_t>() : small.read<uint32_t>();
    seen.resize(texels.size());
    ASSERT_TRUE(sameElements(seen, texels)) << "step " << step;
  }
}

TEST_F(CompressedImageTest, AnUpdatedSetLeadsToItsNewImage) {
  const std::array memories = {allocate(), allocate()};
  const Placed first = place(memories[0]);
  const Placed second = place(memories[1]);
  run([&](kit::Commands& commands) {
    fill(commands, first.image, 1);
    fill(commands, second.image, 2);
  });
  const kit::DescriptorSet set = setOf(first.view, first.view);
  EXPECT_EQ(firstTexel(set), texelOf(1));
  const kit::Descriptor next = kit::texture(second.view, sampler);
  const VkWriteDescriptorSet write{
      VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 1, 0, 1, next.type, &next.image};
  vkUpdateDescriptorSets(device, 1, &write, 0, nullptr);
  EXPECT_EQ(firstTexel(set), texelOf(2));
}

TEST_F(CompressedImageTest, DrawsSeeUploadsThroughPushedDescriptors) {
  const auto memory = allocate();
  const Placed placed = place(memory);
  const kit::Descriptor texture = kit::texture(placed.view, sampler);
  const VkDescriptorSetLayoutBinding binding{0, texture.type, 1, VK_SHADER_STAGE_FRAGMENT_BIT};
  const auto setLayout = kit::create(device, vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                                     {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr,
                                      VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR, 1, &binding});
  const kit::Image target(device, {});
  kit::GraphicsState state = fullScreenState(R"(
      layout(binding = 0) uniform sampler2DArray image;
      layout(location = 0) out vec4 color;
      void main() { color = texture(image, vec3(0.5, 0.5, 0)); })",
                                             target.info().format);
  state.setLayouts = {setLayout};
  const kit::Pipeline pipeline(device, state);
  const VkWriteDescriptorSet write{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                   .descriptorCount = 1,
                                   .descriptorType = texture.type,
                                   .pImageInfo = &texture.image};
  const auto pushDescriptors = WEIR_COMMAND(vkCmdPushDescriptorSetKHR);
  run([&](kit::Commands& commands) {
    commands.bind(pipeline);
    pushDescriptors(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline.layout(), 0, 1, &write);
    for (const uint32_t color : {1, 2}) {
      fill(commands, placed.image, color);
      commands.beginRendering({.colors = {&target}});
      commands.draw(3);
      commands.endRendering();
      commands.barrier();
    }
  });
  EXPECT_EQ(target.read<uint32_t>(), Words{texelOf(2)});
}

TEST_F(CompressedImageTest, AliasesShowEachOthersUploads) {
  const auto memory = allocate();
  const Placed writer = place(memory);
  const Placed reader = place(memory);
  const kit::DescriptorSet set = setOf(reader.view, reader.view);
  for (const uint32_t color : {1, 2}) {
    run([&](kit::Commands& commands) { fill(commands, writer.image, color); });
    EXPECT_EQ(firstTexel(set), texelOf(color));
  }
}

TEST_F(CompressedImageTest, UnusedDescriptorsMayOutliveWhatTheyLeadTo) {
  const auto memory = allocate();
  const Placed used = place(memory);
  for (const bool freesMemory : {true, false}) {
    std::optional otherMemory = allocate();
    std::optional unused = place(*otherMemory);
    run([&](kit::Commands& commands) {
      fill(commands, used.image, 3);
      fill(commands, unused->image, 1);
    });
    const kit::DescriptorSet set = setOf(used.view, unused->view);
    if (freesMemory) {
      otherMemory.reset();
    } else {
      unused.reset();
    }
    EXPECT_EQ(firstTexel(set), texelOf(3));
  }
}

TEST_F(CompressedImageTest, AnUploadTakesOnlyTheMemoryOfItsBlocks) {
  constexpr uint32_t kSide = 4096;
  constexpr size_t kBlockBytes = kSide * kSide / 2;
  const kit::Buffer staging(device, kBlockBytes, kGuardByte);
  const size_t before = residentBytes();
  const kit::Image image(device, {kFormat, kSide, kSide});
  const VkBufferImageCopy region{.imageSubresource = image.layers(), .imageExtent = image.extent()};
  run([&](kit::Commands& commands) { vkCmdCopyBufferToImage(commands, staging, image, kGeneral, 1, &region); });
  EXPECT_LT(residentBytes(), before + 3 * kBlockBytes);
  VkMemoryRequirements requirements{};
  vkGetImageMemoryRequirements(device, image, &requirements);
  EXPECT_LT(requirements.size, kBlockBytes + kBlockBytes / 16);
}

}  // namespace
}  // namespace weir::test
