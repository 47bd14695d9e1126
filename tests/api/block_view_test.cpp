// Writes to a compressed image through an uncompressed view, with dependencies that never name the image.

#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

// A BC1 block whose first word is one of these, and whose second is zero, has one colour.
constexpr uint32_t kRedBlock = 0xF800;
constexpr uint32_t kBlueBlock = 0x001F;
constexpr uint32_t kRed = 0xFF0000FF;
constexpr uint32_t kBlue = 0xFFFF0000;

class BlockViewTest : public DriverTest {
 protected:
  void store(kit::Commands& commands, uint32_t block) const {
    commands.bind(storing, {set});
    commands.push(block);
    vkCmdDispatch(commands, 1, 1, 1);
  }

  void decode(kit::Commands& commands) const {
    const VkImageBlit region{compressed.layers(), {{}, {1, 1, 1}}, decoded.layers(), {{}, {1, 1, 1}}};
    vkCmdBlitImage(commands, compressed, kGeneral, decoded, kGeneral, 1, &region, VK_FILTER_NEAREST);
  }

  const kit::Image compressed{device,
                              {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK,
                               .moreUsage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                               .blockFormat = VK_FORMAT_R32G32_UINT}};
  const kit::Image decoded{device, {}};
  const kit::DescriptorSet set{device, {kit::storageImage(compressed.view())}};
  const kit::Pipeline storing{device,
                              {.shader = computeShader(R"(
      layout(binding = 0, rg32ui) writeonly uniform uimage2D blocks;
      layout(push_constant) uniform Push { uint block; };
      void main() { imageStore(blocks, ivec2(0), uvec4(block, 0, 0, 0)); })"),
                               .setLayouts = {set.layout()}}};
};

TEST_F(BlockViewTest, AGlobalBarrierShowsEachStore) {
  for (const auto& expected : {std::pair{kRedBlock, kRed}, std::pair{kBlueBlock, kBlue}}) {
    run([&](kit::Commands& commands) {
      store(commands, expected.first);
      commands.barrier();
      decode(commands);
    });
    EXPECT_EQ(decoded.read<uint32_t>(), Words{expected.second});
  }
}

TEST_F(BlockViewTest, AnEventShowsAStore) {
  constexpr VkPipelineStageFlags kCompute = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
  const auto event = kit::create(device, vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_SHADER_WRITE_BIT,
                               VK_ACCESS_TRANSFER_READ_BIT};
  run([&](kit::Commands& commands) {
    store(commands, kRedBlock);
    vkCmdSetEvent(commands, event, kCompute);
    vkCmdWaitEvents(commands, 1, event.pointer(), kCompute, VK_PIPELINE_STAGE_TRANSFER_BIT, 1, &memory, 0, nullptr, 0,
                    nullptr);
    decode(commands);
  });
  EXPECT_EQ(decoded.read<uint32_t>(), Words{kRed});
}

TEST_F(BlockViewTest, RenderingWritesBlocks) {
  run([&](kit::Commands& commands) {
    commands.beginRendering({.colors = {&compressed}, .clearColor = {.uint32 = {kBlueBlock}}});
    commands.endRendering();
    commands.barrier();
    decode(commands);
  });
  EXPECT_EQ(decoded.read<uint32_t>(), Words{kBlue});
}

}  // namespace
}  // namespace weir::test
