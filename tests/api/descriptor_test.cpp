#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

class DescriptorTest : public DriverTest {
 protected:
  kit::Pipeline pipelineFor(const std::string& declarations, const std::string& value,
                            const std::vector<VkDescriptorSetLayout>& layouts) const {
    kit::GraphicsState state = captureState(text(
        declarations, "layout(location = 0, xfb_offset = 0) out uint result; void main() { result = ", value, "; }"));
    state.setLayouts = layouts;
    return {device, state};
  }

  Words captureWith(const kit::Pipeline& pipeline, VkDescriptorSet set, uint32_t vertices) const {
    return capture(pipeline, [&](kit::Commands& commands) {
      commands.bindSets({set});
      commands.draw(vertices);
    });
  }

  /// Word i holds i. Offsets of 256 bytes suit every driver.
  const kit::Buffer numbers{device, sequence(1024)};
};

TEST_F(DescriptorTest, DynamicOffsetsAddToTheDescriptorsOffsetAcrossSets) {
  const kit::DescriptorSet first(device, {{VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, {numbers, 256, 16}}});
  const kit::DescriptorSet second(
      device, {kit::uniformBuffer(numbers, 512, 16), {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC, {numbers, 0, 16}}});
  const kit::Pipeline pipeline = pipelineFor(R"(
      layout(set = 0, binding = 0) uniform A { uint a; };
      layout(set = 1, binding = 0) uniform B { uint b; };
      layout(set = 1, binding = 1) readonly buffer C { uint c; };)",
                                             "uvec3(a, b, c)[gl_VertexIndex]", {first.layout(), second.layout()});
  const Words captured = capture(pipeline, [&](kit::Commands& commands) {
    commands.bindSets({first, second}, {0, 256});
    commands.draw(3);
    commands.bindSets({first, second}, {1024, 2048});
    commands.draw(3);
  });
  EXPECT_EQ(captured, (Words{64, 128, 64, 320, 128, 512}));
}

TEST_F(DescriptorTest, ArraysOfBuffersKnowTheirOwnLengths) {
  const kit::DescriptorSet set(
      device, {kit::storageBuffer(numbers, 256, 40), kit::nextElement(kit::storageBuffer(numbers, 3840))});
  const kit::Pipeline pipeline = pipelineFor(
      "layout(binding = 0) readonly buffer B { uint head; uint tail[]; } b[2];"
      "layout(push_constant) uniform Push { uint which; };",
      "gl_VertexIndex == 0 ? b[which].head : b[which].tail.length()", {set.layout()});
  const Words captured = capture(pipeline, [&](kit::Commands& commands) {
    commands.bindSets({set});
    for (uint32_t which = 0; which < 2; ++which) {
      commands.push(which);
      commands.draw(2);
    }
  });
  EXPECT_EQ(captured, (Words{64, 9, 960, 63}));
}

TEST_F(DescriptorTest, SetsAreUpdatedByCopyAndByTemplate) {
  const kit::DescriptorSet set(device, {kit::uniformBuffer(numbers, 0, 4)});
  const kit::DescriptorSet source(device, {kit::uniformBuffer(numbers, 256, 4)});
  const kit::Pipeline pipeline = pipelineFor("layout(binding = 0) uniform A { uint a; };", "a", {set.layout()});
  const VkCopyDescriptorSet copy{VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, nullptr, source, 0, 0, set, 0, 0, 1};
  vkUpdateDescriptorSets(device, 0, nullptr, 1, &copy);
  EXPECT_EQ(captureWith(pipeline, set, 1), Words{64});

  const VkDescriptorBufferInfo data[] = {{}, {numbers, 512, 4}};
  const VkDescriptorUpdateTemplateEntry entry{0, 0, 1, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, sizeof(data[0])};
  const auto update = kit::create(device, vkCreateDescriptorUpdateTemplate, vkDestroyDescriptorUpdateTemplate,
                                  {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
                                   .descriptorUpdateEntryCount = 1,
                                   .pDescriptorUpdateEntries = &entry,
                                   .descriptorSetLayout = set.layout()});
  vkUpdateDescriptorSetWithTemplate(device, set, update, data);
  EXPECT_EQ(captureWith(pipeline, set, 1), Words{128});
}

TEST_F(DescriptorTest, PushConstantsAreUpdatedInParts) {
  const kit::Pipeline pipeline =
      pipelineFor("layout(push_constant) uniform Push { uint words[32]; };", "words[31 * gl_VertexIndex]", {});
  const Words captured = capture(pipeline, [&](kit::Commands& commands) {
    commands.push(std::array<uint32_t, 32>{1});
    commands.draw(2);
    commands.push(2U, 124);
    commands.draw(2);
  });
  EXPECT_EQ(captured, (Words{1, 0, 1, 2}));
}

TEST_F(DescriptorTest, TexelBuffersDecodeTheirFormat) {
  const auto view =
      kit::create(device, vkCreateBufferView, vkDestroyBufferView,
                  {VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, nullptr, 0, numbers, VK_FORMAT_R8G8_UINT, 1024, 64});
  const kit::DescriptorSet set(device, {{.type = VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, .texels = view}});
  const kit::Pipeline pipeline =
      pipelineFor("layout(binding = 0) uniform usamplerBuffer texels;",
                  "gl_VertexIndex == 4 ? textureSize(texels) : texelFetch(texels, 6)[gl_VertexIndex]", {set.layout()});
  EXPECT_EQ(captureWith(pipeline, set, 5), (Words{3, 1, 0, 1, 32}));
}

}  // namespace
}  // namespace weir::test
