// VK_KHR_device_address_commands and VK_KHR_maintenance5, which the validation layer does not know.
#include "base/vulkan.hpp"
#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

/// The kit's buffers have every usage.
constexpr VkAddressCommandFlagsKHR kFlags = VK_ADDRESS_COMMAND_FULLY_BOUND_BIT_KHR |
                                            VK_ADDRESS_COMMAND_STORAGE_BUFFER_USAGE_BIT_KHR |
                                            VK_ADDRESS_COMMAND_TRANSFORM_FEEDBACK_BUFFER_USAGE_BIT_KHR;

VkDeviceAddressRangeKHR range(const kit::Buffer& buffer, VkDeviceSize offset, VkDeviceSize size) {
  return {buffer.address() + offset, size};
}

VkStridedDeviceAddressRangeKHR strided(const kit::Buffer& buffer, VkDeviceSize offset, VkDeviceSize stride) {
  return {buffer.address() + offset, buffer.size() - offset, stride};
}

VkBindTransformFeedbackBuffer2InfoEXT captureRange(const kit::Buffer& buffer, VkDeviceSize offset, VkDeviceSize size) {
  return {VK_STRUCTURE_TYPE_BIND_TRANSFORM_FEEDBACK_BUFFER_2_INFO_EXT, nullptr, range(buffer, offset, size), kFlags};
}

class DeviceAddressTest : public DriverTest {
 protected:
  DeviceAddressTest() : DriverTest(deviceWithNewExtensions()) {}

  void bindIndices(kit::Commands& commands) const {
    const VkBindIndexBuffer3InfoKHR info{VK_STRUCTURE_TYPE_BIND_INDEX_BUFFER_3_INFO_KHR, nullptr,
                                         range(numbers, 40, 40), kFlags, VK_INDEX_TYPE_UINT32};
    WEIR_COMMAND(vkCmdBindIndexBuffer3KHR)(commands, &info);
  }

  const kit::Pipeline pipeline{device, captureIndicesState()};
  const kit::Buffer numbers{device, sequence(32)};
  const kit::Buffer output{device, 24, kGuardByte};
  const kit::Buffer counters{device, Words{kGuard, 4, kGuard}};
  // Two draws each, after one word of padding and 24 bytes apart.
  const kit::Buffer draws{device, Words{0, 2, 1, 5, 0, 0, 0, 1, 1, 9, 3, 0, 0}};
  const kit::Buffer indexedDraws{device, Words{0, 2, 1, 1, 0, 0, 0, 1, 1, 0, 100, 3, 0}};
};

TEST_F(DeviceAddressTest, CaptureBindsBeginsAndEndsByAddress) {
  render(pipeline, {}, [&](kit::Commands& commands) {
    const auto binding = captureRange(output, 4, 16);
    const auto resumeFrom = captureRange(counters, 4, 4);
    const auto storeTo = captureRange(counters, 8, 4);
    WEIR_COMMAND(vkCmdBindTransformFeedbackBuffers2EXT)(commands, 0, 1, &binding);
    WEIR_COMMAND(vkCmdBeginTransformFeedback2EXT)(commands, 0, 1, &resumeFrom);
    commands.draw(9);
    WEIR_COMMAND(vkCmdEndTransformFeedback2EXT)(commands, 0, 1, &storeTo);
  });
  EXPECT_EQ(output.read<uint32_t>(), (Words{kGuard, kGuard, 0, 1, 2, kGuard}));
  EXPECT_EQ(counters.read<uint32_t>(), (Words{kGuard, 4, 16}));
}

TEST_F(DeviceAddressTest, NullAndEmptyCountersAreNeitherReadNorWritten) {
  const auto empty = captureRange(counters, 4, 0);
  for (const auto* counter : {&empty, static_cast<decltype(&empty)>(nullptr)}) {
    const kit::Buffer target(device, 12, kGuardByte);
    render(pipeline, {}, [&](kit::Commands& commands) {
      commands.bindCaptureBuffer(0, target);
      WEIR_COMMAND(vkCmdBeginTransformFeedback2EXT)(commands, 0, 1, counter);
      commands.draw(2);
      WEIR_COMMAND(vkCmdEndTransformFeedback2EXT)(commands, 0, 1, counter);
    });
    EXPECT_EQ(target.read<uint32_t>(), (Words{0, 1, kGuard}));
    EXPECT_EQ(counters.read<uint32_t>(), (Words{kGuard, 4, kGuard}));
  }
}

TEST_F(DeviceAddressTest, NullBindingInfosUnbind) {
  const kit::Pipeline twoBuffers(device, captureState(R"(
      layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out uint first;
      layout(location = 1, xfb_buffer = 1, xfb_offset = 0) out uint second;
      void main() { first = second = gl_VertexIndex; })"));
  render(twoBuffers, {}, [&](kit::Commands& commands) {
    const VkBindTransformFeedbackBuffer2InfoEXT bindings[] = {captureRange(output, 0, 16), captureRange(output, 16, 8)};
    WEIR_COMMAND(vkCmdBindTransformFeedbackBuffers2EXT)(commands, 0, 2, bindings);
    WEIR_COMMAND(vkCmdBindTransformFeedbackBuffers2EXT)(commands, 1, 1, nullptr);
    commands.beginCapture();
    commands.draw(3);
    commands.endCapture();
  });
  EXPECT_EQ(output.read<uint32_t>(), (Words{0, 1, 2, kGuard, kGuard, kGuard}));
}

TEST_F(DeviceAddressTest, DrawsByByteCount) {
  const Words captured = capture(pipeline, [&](kit::Commands& commands) {
    const auto counter = captureRange(numbers, 4 * 27, 4);
    WEIR_COMMAND(vkCmdDrawIndirectByteCount2EXT)(commands, 2, 1, &counter, 4, 8);
    WEIR_COMMAND(vkCmdDrawIndirectByteCount2EXT)(commands, 1, 0, &counter, 28, 8);
  });
  EXPECT_EQ(captured, (Words{1000, 1001, 2000, 2001}));
}

TEST_F(DeviceAddressTest, DrawsIndirectly) {
  const Words captured = capture(pipeline, [&](kit::Commands& commands) {
    VkDrawIndirect2InfoKHR info{VK_STRUCTURE_TYPE_DRAW_INDIRECT_2_INFO_KHR, nullptr, strided(draws, 4, 24), kFlags, 2};
    WEIR_COMMAND(vkCmdDrawIndirect2KHR)(commands, &info);
    bindIndices(commands);
    info.addressRange = strided(indexedDraws, 4, 24);
    WEIR_COMMAND(vkCmdDrawIndexedIndirect2KHR)(commands, &info);
  });
  EXPECT_EQ(captured, (Words{5, 6, 3009, 11, 12, 3110}));
}

TEST_F(DeviceAddressTest, DrawsIndirectlyWithACount) {
  const Words captured = capture(pipeline, [&](kit::Commands& commands) {
    VkDrawIndirectCount2InfoKHR info{VK_STRUCTURE_TYPE_DRAW_INDIRECT_COUNT_2_INFO_KHR,
                                     nullptr,
                                     strided(draws, 4, 24),
                                     kFlags,
                                     range(numbers, 4, 4),
                                     kFlags,
                                     2};
    WEIR_COMMAND(vkCmdDrawIndirectCount2KHR)(commands, &info);
    bindIndices(commands);
    info.addressRange = strided(indexedDraws, 4, 24);
    info.countAddressRange = range(numbers, 8, 4);
    WEIR_COMMAND(vkCmdDrawIndexedIndirectCount2KHR)(commands, &info);
  });
  EXPECT_EQ(captured, (Words{5, 6, 11, 12, 3110}));
}

TEST_F(DeviceAddressTest, VertexBuffersSetTheStrideOnlyWhenAsked) {
  kit::GraphicsState state = captureState(R"(
      layout(location = 0) in uint attribute0;
      layout(location = 0, xfb_offset = 0) out uint value;
      void main() { value = attribute0; })");
  state.bindings = {{1, 4}};
  state.attributes = {{0, 1, VK_FORMAT_R32_UINT}};
  state.dynamicStates = {VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE};
  const Words captured = capture(kit::Pipeline(device, state), [&](kit::Commands& commands) {
    const VkBindVertexBuffer3InfoKHR infos[] = {
        {VK_STRUCTURE_TYPE_BIND_VERTEX_BUFFER_3_INFO_KHR, nullptr, VK_TRUE, strided(numbers, 8, 12), kFlags},
        {VK_STRUCTURE_TYPE_BIND_VERTEX_BUFFER_3_INFO_KHR, nullptr, VK_FALSE, strided(numbers, 40, 0), kFlags}};
    for (const VkBindVertexBuffer3InfoKHR& info : infos) {
      WEIR_COMMAND(vkCmdBindVertexBuffers3KHR)(commands, 1, 1, &info);
      commands.draw(3);
    }
  });
  EXPECT_EQ(captured, (Words{2, 5, 8, 10, 13, 16}));
}

TEST_F(DeviceAddressTest, ConditionalRenderingReadsAnAddress) {
  const Words captured = capture(pipeline, [&](kit::Commands& commands) {
    for (uint32_t draw = 0; draw < 4; ++draw) {
      const VkConditionalRenderingFlagsEXT flags = draw < 2 ? 0 : VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT;
      const VkConditionalRenderingBeginInfo2EXT info{VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_2_EXT, nullptr,
                                                     range(numbers, draw % 2 * 4, 4), kFlags, flags};
      WEIR_COMMAND(vkCmdBeginConditionalRendering2EXT)(commands, &info);
      commands.draw(1, 1, draw);
      ext.vkCmdEndConditionalRenderingEXT(commands);
    }
  });
  EXPECT_EQ(captured, (Words{1, 2}));
}

TEST_F(DeviceAddressTest, DispatchesIndirectly) {
  const kit::DescriptorSet set(device, {kit::storageBuffer(output)});
  const kit::Pipeline compute(device, {.shader = computeShader(R"(
      layout(binding = 0) buffer B { uvec3 groups; };
      void main() { if (gl_WorkGroupID + 1 == gl_NumWorkGroups) groups = gl_NumWorkGroups; })"),
                                       .setLayouts = {set.layout()}});
  run([&](kit::Commands& commands) {
    const VkDispatchIndirect2InfoKHR info{VK_STRUCTURE_TYPE_DISPATCH_INDIRECT_2_INFO_KHR, nullptr,
                                          range(numbers, 8, 12), kFlags};
    commands.bind(compute, {set});
    WEIR_COMMAND(vkCmdDispatchIndirect2KHR)(commands, &info);
  });
  EXPECT_EQ(output.read<uint32_t>(), (Words{2, 3, 4, kGuard, kGuard, kGuard}));
}

TEST_F(DeviceAddressTest, FillsUpdatesAndCopiesMemory) {
  const VkDeviceAddressRangeKHR filled = range(output, 0, 8);
  const VkDeviceAddressRangeKHR updated = range(output, 8, 4);
  const VkMemoryRangeBarrierKHR barrier{.sType = VK_STRUCTURE_TYPE_MEMORY_RANGE_BARRIER_KHR,
                                        .srcStageMask = VK_PIPELINE_STAGE_2_TRANSFER_BIT,
                                        .srcAccessMask = VK_ACCESS_2_TRANSFER_WRITE_BIT,
                                        .dstStageMask = VK_PIPELINE_STAGE_2_TRANSFER_BIT,
                                        .dstAccessMask = VK_ACCESS_2_TRANSFER_READ_BIT,
                                        .addressRange = range(output, 0, 12),
                                        .addressFlags = kFlags};
  const VkMemoryRangeBarriersInfoKHR barriers{VK_STRUCTURE_TYPE_MEMORY_RANGE_BARRIERS_INFO_KHR, nullptr, 1, &barrier};
  const VkDependencyInfo dependency{VK_STRUCTURE_TYPE_DEPENDENCY_INFO, &barriers};
  const VkDeviceMemoryCopyKHR region{
      VK_STRUCTURE_TYPE_DEVICE_MEMORY_COPY_KHR, nullptr, range(output, 4, 8), kFlags, range(output, 16, 8), kFlags};
  const VkCopyDeviceMemoryInfoKHR copy{VK_STRUCTURE_TYPE_COPY_DEVICE_MEMORY_INFO_KHR, nullptr, 1, &region};
  run([&](kit::Commands& commands) {
    const uint32_t word = 8;
    WEIR_COMMAND(vkCmdFillMemoryKHR)(commands, &filled, kFlags, 7);
    WEIR_COMMAND(vkCmdUpdateMemoryKHR)(commands, &updated, kFlags, sizeof(word), &word);
    vkCmdPipelineBarrier2(commands, &dependency);
    WEIR_COMMAND(vkCmdCopyMemoryKHR)(commands, &copy);
  });
  EXPECT_EQ(output.read<uint32_t>(), (Words{7, 7, 8, kGuard, 7, 8}));
}

TEST_F(DeviceAddressTest, CopiesToAndFromImages) {
  const kit::Image image(device, {VK_FORMAT_R32_UINT, 2, 2});
  VkDeviceMemoryImageCopyKHR region{.sType = VK_STRUCTURE_TYPE_DEVICE_MEMORY_IMAGE_COPY_KHR,
                                    .addressRange = range(numbers, 40, 20),
                                    .addressFlags = kFlags,
                                    .addressRowLength = 3,
                                    .imageSubresource = image.layers(),
                                    .imageLayout = kGeneral,
                                    .imageExtent = image.extent()};
  const VkCopyDeviceMemoryImageInfoKHR copy{VK_STRUCTURE_TYPE_COPY_DEVICE_MEMORY_IMAGE_INFO_KHR, nullptr, image, 1,
                                            &region};
  run([&](kit::Commands& commands) {
    WEIR_COMMAND(vkCmdCopyMemoryToImageKHR)(commands, &copy);
    commands.barrier();
    region.addressRange = range(output, 4, 16);
    region.addressRowLength = 0;
    WEIR_COMMAND(vkCmdCopyImageToMemoryKHR)(commands, &copy);
  });
  EXPECT_EQ(output.read<uint32_t>(), (Words{kGuard, 10, 11, 13, 14, kGuard}));
}

TEST_F(DeviceAddressTest, CopiesQueryResults) {
  const kit::QueryPool pool(device, VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT, 2);
  render(pipeline, {}, [&](kit::Commands& commands) {
    for (uint32_t query = 0; query < 2; ++query) {
      vkCmdBeginQuery(commands, pool, query, 0);
      commands.draw(5 + query);
      vkCmdEndQuery(commands, pool, query);
    }
  });
  run([&](kit::Commands& commands) {
    const VkStridedDeviceAddressRangeKHR target = strided(output, 4, 12);
    WEIR_COMMAND(vkCmdCopyQueryPoolResultsToMemoryKHR)(commands, pool, 0, 2, &target, kFlags,
                                                       VK_QUERY_RESULT_WITH_AVAILABILITY_BIT);
  });
  EXPECT_EQ(output.read<uint32_t>(), (Words{kGuard, 5, 1, kGuard, 6, 1}));
}

class Maintenance5Test : public DriverTest {
 protected:
  Maintenance5Test() : DriverTest(deviceWithNewExtensions()) {}
};

TEST_F(Maintenance5Test, BindsPartOfAnIndexBuffer) {
  const kit::Buffer indices(device, sequence(8, 20));
  const Words captured = capture(kit::Pipeline(device, captureIndicesState()), [&](kit::Commands& commands) {
    for (const VkDeviceSize size : {VkDeviceSize{12}, VkDeviceSize{VK_WHOLE_SIZE}}) {
      WEIR_COMMAND(vkCmdBindIndexBuffer2KHR)(commands, indices, 8, size, VK_INDEX_TYPE_UINT32);
      vkCmdDrawIndexed(commands, 2, 1, size == 12 ? 1 : 4, 0, 0);
    }
  });
  EXPECT_EQ(captured, (Words{23, 24, 26, 27}));
}

TEST_F(Maintenance5Test, ShaderCodeCanStandInForAModuleAndFlags2ForFlags) {
  const kit::GraphicsState state = captureIndicesState();
  kit::GraphicsCreateInfo info(device, state);
  const VkShaderModuleCreateInfo code{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, 4 * state.vertex.size(),
                                      state.vertex.data()};
  info.stages.infos()[0].module = VK_NULL_HANDLE;
  info.stages.infos()[0].pNext = &code;
  const VkPipelineCreateFlags2CreateInfoKHR flags{VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO_KHR,
                                                  info.pipeline.pNext, 0};
  info.pipeline.pNext = &flags;
  info.pipeline.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR | VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
  EXPECT_EQ(capture(kit::Pipeline(device, info), drawVertices(3)), sequence(3));
}

TEST_F(Maintenance5Test, PointSizeDefaultsToOne) {
  const kit::Image target(device, {VK_FORMAT_R32_UINT, 3, 3});
  kit::GraphicsState state = fillWithPushedWordState();
  state.vertex = vertexShader("void main() { gl_Position = vec4(0, 0, 0, 1); }");
  state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  render(kit::Pipeline(device, state), {.colors = {&target}}, [](kit::Commands& commands) {
    commands.push(1U);
    commands.draw(1);
  });
  EXPECT_EQ(target.read<uint32_t>(), (Words{0, 0, 0, 0, 1, 0, 0, 0, 0}));
}

TEST_F(Maintenance5Test, LayoutsAreKnownBeforeTheImageExists) {
  const VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                               .imageType = VK_IMAGE_TYPE_2D,
                               .format = VK_FORMAT_R8G8B8A8_UNORM,
                               .extent = {13, 7, 1},
                               .mipLevels = 1,
                               .arrayLayers = 1,
                               .samples = VK_SAMPLE_COUNT_1_BIT,
                               .tiling = VK_IMAGE_TILING_LINEAR,
                               .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT};
  const VkImageSubresource2KHR subresource{
      VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2_KHR, nullptr, {VK_IMAGE_ASPECT_COLOR_BIT}};
  const VkDeviceImageSubresourceInfoKHR question{VK_STRUCTURE_TYPE_DEVICE_IMAGE_SUBRESOURCE_INFO_KHR, nullptr, &info,
                                                 &subresource};
  VkSubresourceLayout2KHR predicted{VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2_KHR};
  VkSubresourceLayout2KHR actual{VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2_KHR};
  WEIR_COMMAND(vkGetDeviceImageSubresourceLayoutKHR)(device, &question, &predicted);
  WEIR_COMMAND(vkGetImageSubresourceLayout2KHR)(device, kit::create(device, vkCreateImage, vkDestroyImage, info),
                                                &subresource, &actual);
  EXPECT_GE(actual.subresourceLayout.rowPitch, 13U * 4);
  EXPECT_EQ(predicted.subresourceLayout.rowPitch, actual.subresourceLayout.rowPitch);
  EXPECT_EQ(predicted.subresourceLayout.size, actual.subresourceLayout.size);
}

}  // namespace
}  // namespace weir::test
