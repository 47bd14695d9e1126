// The rules of transform feedback, one at a time, with expected values that can be read off the page.
#include <bit>

#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

constexpr const char* kTwoBuffers = R"(
    layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out uint first;
    layout(location = 1, xfb_buffer = 1, xfb_offset = 0) out uint second;
    void main() { first = gl_VertexIndex; second = 100 + gl_VertexIndex; })";

/// The words, then guards up to `size`.
Words guarded(Words words, size_t size = 8) {
  words.resize(size, kGuard);
  return words;
}

uint32_t bitsOf(float value) { return std::bit_cast<uint32_t>(value); }

class CaptureTest : public DriverTest {
 protected:
  const kit::Buffer output{device, 32, kGuardByte};
  const kit::Buffer otherOutput{device, 32, kGuardByte};
  const kit::Buffer counters{device, 16, kGuardByte};
};

TEST_F(CaptureTest, LimitsCoverTheLargestLayouts) {
  const auto limits = device.properties<VkPhysicalDeviceTransformFeedbackPropertiesEXT>(
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_PROPERTIES_EXT);
  EXPECT_GE(limits.maxTransformFeedbackStreams, 16U);
  EXPECT_GE(limits.maxTransformFeedbackBuffers, 8U);
  EXPECT_GE(limits.maxTransformFeedbackBufferDataStride, 4096U);
  EXPECT_GE(limits.maxTransformFeedbackBufferDataSize, 4096U);
  EXPECT_GE(limits.maxTransformFeedbackStreamDataSize, 4096U);
  EXPECT_TRUE(limits.transformFeedbackQueries && limits.transformFeedbackDraw);
  EXPECT_TRUE(limits.transformFeedbackStreamsLinesTriangles && limits.transformFeedbackRasterizationStreamSelect);
  EXPECT_GE(device.limits().maxVertexOutputComponents, 595U);
  EXPECT_GE(device.limits().maxGeometryOutputComponents, 595U);
}

TEST_F(CaptureTest, VertexOrderFollowsTheProvokingVertex) {
  const auto order = [&](VkPrimitiveTopology topology, bool provokingLast, uint32_t vertices) {
    kit::GraphicsState state = captureIndicesState(topology);
    state.provokingLast = provokingLast;
    return capture(kit::Pipeline(device, state), drawVertices(vertices));
  };
  EXPECT_EQ(order(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, false, 4), (Words{0, 1, 2, 1, 3, 2}));
  EXPECT_EQ(order(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, true, 4), (Words{0, 1, 2, 2, 1, 3}));
  EXPECT_EQ(order(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, false, 4), (Words{1, 2, 0, 2, 3, 0}));
  EXPECT_EQ(order(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, true, 4), (Words{0, 1, 2, 0, 2, 3}));
  EXPECT_EQ(order(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY, false, 8), (Words{0, 2, 4, 2, 6, 4}));
  EXPECT_EQ(order(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY, true, 8), (Words{0, 2, 4, 4, 2, 6}));
}

TEST_F(CaptureTest, HolesAndPaddingStayUntouched) {
  const kit::Pipeline pipeline(device, captureState(R"(
      layout(location = 0, xfb_offset = 8, xfb_stride = 16) out uint late;
      layout(location = 1) out uint notCaptured;
      layout(location = 2, xfb_offset = 0) out uint early;
      void main() { early = gl_VertexIndex; late = 10 + gl_VertexIndex; notCaptured = 99; })"));
  EXPECT_EQ(capture(pipeline, drawVertices(2)), (Words{0, kGuard, 10, kGuard, 1, kGuard, 11, kGuard}));
}

TEST_F(CaptureTest, ComponentDoesNotMoveAnOutputInTheBuffer) {
  const kit::Pipeline pipeline(device, captureState(R"(
      layout(location = 0, component = 2, xfb_offset = 0) out uvec2 high;
      layout(location = 0, component = 1, xfb_offset = 8) out mediump uint low;
      void main() { high = uvec2(1, 2); low = 3; })"));
  EXPECT_EQ(capture(pipeline, drawVertices(1)), (Words{1, 2, 3}));
}

TEST_F(CaptureTest, StructsWithDoublesAlignAndPadToEightBytes) {
  const kit::Pipeline pipeline(device, captureState(R"(
      struct Mixed { uint before; double wide; uint after; };
      layout(location = 0, xfb_offset = 0) out Mixed items[2];
      void main() { items[0] = Mixed(1, 1.0, 2); items[1] = Mixed(3, 2.0, 4); })"));
  EXPECT_EQ(capture(pipeline, drawVertices(1)),
            (Words{1, kGuard, 0, 0x3FF00000, 2, kGuard, 3, kGuard, 0, 0x40000000, 4, kGuard}));
}

TEST_F(CaptureTest, BuiltInsAreCapturedBeforeClippingAndClamping) {
  const kit::Image target(device, {.width = 4, .height = 4});
  const kit::Pipeline pipeline(device, {.vertex = vertexShader(R"(
      out gl_PerVertex {
        layout(xfb_offset = 0) vec4 gl_Position;
        layout(xfb_offset = 16) float gl_PointSize;
        layout(xfb_offset = 20) float gl_ClipDistance[1];
        layout(xfb_offset = 24) float gl_CullDistance[1];
      };
      void main() {
        gl_Position = vec4(50, 2, -3, 4);
        gl_PointSize = 1e6;
        gl_ClipDistance[0] = -1;
        gl_CullDistance[0] = -2;
      })"),
                                        .fragment = fragmentShader("void main() {}"),
                                        .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
                                        .depthNegativeOneToOne = true,
                                        .colorFormats = {target.info().format},
                                        .blend = {}});
  render(pipeline, {.colors = {&target}}, [&](kit::Commands& commands) {
    commands.bindCaptureBuffer(0, output);
    commands.beginCapture();
    commands.draw(1);
    commands.endCapture();
  });
  EXPECT_EQ(output.read<uint32_t>(),
            guarded({bitsOf(50), bitsOf(2), bitsOf(-3), bitsOf(4), bitsOf(1e6), bitsOf(-1), bitsOf(-2)}));
}

TEST_F(CaptureTest, TheLargestStrideWorksOnTheLastBuffer) {
  const kit::Buffer wide(device, 3 * 4096, kGuardByte);
  const kit::Pipeline pipeline(device, captureState(R"(
      layout(location = 0, xfb_buffer = 7, xfb_offset = 4092, xfb_stride = 4096) out uint id;
      void main() { id = gl_VertexIndex; })"));
  render(pipeline, {}, [&](kit::Commands& commands) {
    commands.bindCaptureBuffer(7, wide);
    commands.beginCapture();
    commands.draw(4);
    commands.endCapture();
  });
  Words expected(3 * 1024, kGuard);
  for (uint32_t vertex = 0; vertex < 3; ++vertex) expected[1024 * vertex + 1023] = vertex;
  EXPECT_TRUE(sameElements(wide.read<uint32_t>(), expected));
}

TEST_F(CaptureTest, NullSizesBindToTheEndOfTheBuffer) {
  render(kit::Pipeline(device, captureIndicesState()), {}, [&](kit::Commands& commands) {
    const VkDeviceSize offset = 20;
    ext.vkCmdBindTransformFeedbackBuffersEXT(commands, 0, 1, output.pointer(), &offset, nullptr);
    commands.beginCapture();
    commands.draw(9);
    commands.endCapture(counters);
  });
  EXPECT_EQ(output.read<uint32_t>(), (Words{kGuard, kGuard, kGuard, kGuard, kGuard, 0, 1, 2}));
  EXPECT_EQ(counters.read<uint32_t>(), guarded({12}, 4));
}

TEST_F(CaptureTest, DrawsOutsideBeginAndEndAreNotCaptured) {
  render(kit::Pipeline(device, captureIndicesState()), {}, [&](kit::Commands& commands) {
    commands.bindCaptureBuffer(0, output);
    commands.draw(3, 1, 10);
    commands.beginCapture();
    commands.draw(2, 1, 20);
    commands.endCapture();
    commands.draw(3, 1, 30);
  });
  EXPECT_EQ(output.read<uint32_t>(), guarded({20, 21}));
}

TEST_F(CaptureTest, BeginWithoutACounterStartsAtZeroInEveryForm) {
  const kit::Pipeline pipeline(device, captureIndicesState());
  const std::vector<Record> forms = {
      [&](kit::Commands& commands) { ext.vkCmdBeginTransformFeedbackEXT(commands, 0, 0, nullptr, nullptr); },
      [&](kit::Commands& commands) { ext.vkCmdBeginTransformFeedbackEXT(commands, 0, 1, nullptr, nullptr); },
      [&](kit::Commands& commands) { commands.beginCapture(VK_NULL_HANDLE); }};
  for (const Record& begin : forms) {
    render(pipeline, {}, [&](kit::Commands& commands) {
      commands.bindCaptureBuffer(0, output);
      commands.beginCapture();
      commands.draw(3, 1, 10);
      ext.vkCmdEndTransformFeedbackEXT(commands, 0, 1, nullptr, nullptr);
      begin(commands);
      commands.draw(2, 1, 20);
      ext.vkCmdEndTransformFeedbackEXT(commands, 0, 0, nullptr, nullptr);
    });
    EXPECT_EQ(output.read<uint32_t>(), guarded({20, 21, 12}));
  }
}

TEST_F(CaptureTest, CountersStartAtFirstCounterBufferWithNullOffsetsAsZero) {
  counters.view<uint32_t>()[0] = 8;
  render(kit::Pipeline(device, captureState(kTwoBuffers)), {}, [&](kit::Commands& commands) {
    commands.bindCaptureBuffer(0, output);
    commands.bindCaptureBuffer(1, otherOutput);
    ext.vkCmdBeginTransformFeedbackEXT(commands, 1, 1, counters.pointer(), nullptr);
    commands.draw(2);
    ext.vkCmdEndTransformFeedbackEXT(commands, 1, 1, counters.pointer(), nullptr);
  });
  EXPECT_EQ(output.read<uint32_t>(), guarded({0, 1}));
  EXPECT_EQ(otherOutput.read<uint32_t>(), guarded({kGuard, kGuard, 100, 101}));
  EXPECT_EQ(counters.read<uint32_t>(), guarded({16}, 4));
}

TEST_F(CaptureTest, EndSkipsNullCounters) {
  render(kit::Pipeline(device, captureState(kTwoBuffers)), {}, [&](kit::Commands& commands) {
    const VkBuffer handles[] = {VK_NULL_HANDLE, counters};
    const VkDeviceSize offsets[] = {0, 8};
    commands.bindCaptureBuffer(0, output);
    commands.bindCaptureBuffer(1, otherOutput, 16);
    commands.beginCapture();
    commands.draw(3);
    ext.vkCmdEndTransformFeedbackEXT(commands, 0, 2, handles, offsets);
  });
  EXPECT_EQ(counters.read<uint32_t>(), (Words{kGuard, kGuard, 12, kGuard}));
}

TEST_F(CaptureTest, ResumesAcrossCommandBuffersAndResubmissions) {
  const kit::Pipeline pipeline(device, captureIndicesState());
  counters.view<uint32_t>()[1] = 0;
  const auto record = [&](kit::Commands& commands, uint32_t firstVertex) {
    commands.beginRendering();
    commands.bind(pipeline);
    commands.bindCaptureBuffer(0, output, 4);
    commands.beginCapture(counters, 4);
    commands.draw(2, 1, firstVertex);
    commands.endCapture(counters, 4);
    commands.endRendering();
  };
  kit::Commands first(device);
  kit::Commands second(device);
  record(first, 10);
  record(second, 20);
  first.submitAndWait();
  second.submitAndWait();
  first.submitAndWait();
  EXPECT_EQ(output.read<uint32_t>(), guarded({kGuard, 10, 11, 20, 21, 10, 11}));
  EXPECT_EQ(counters.read<uint32_t>(), guarded({kGuard, 24}, 4));
}

TEST_F(CaptureTest, OneFullBufferStopsThePrimitiveInAll) {
  const kit::Pipeline pipeline(device, captureState(kTwoBuffers, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST));
  render(pipeline, {}, [&](kit::Commands& commands) {
    commands.bindCaptureBuffer(0, output);
    commands.bindCaptureBuffer(1, otherOutput, 0, 20);
    commands.beginCapture();
    commands.draw(6);
    commands.endCapture(counters);
  });
  EXPECT_EQ(output.read<uint32_t>(), guarded({0, 1, 2}));
  EXPECT_EQ(otherOutput.read<uint32_t>(), guarded({100, 101, 102}));
  EXPECT_EQ(counters.view<uint32_t>()[0], 12U);
}

TEST_F(CaptureTest, OutputsToAnUnboundBufferAreIgnored) {
  EXPECT_EQ(capture(kit::Pipeline(device, captureState(kTwoBuffers)), drawVertices(3)), sequence(3));
}

TEST_F(CaptureTest, ACounterPastTheRangeWritesNothing) {
  const kit::Pipeline pipeline(device, captureIndicesState());
  for (const uint32_t counter : {8U, 12U, 0x7FFFFFFCU, 0x80000000U, 0xFFFFFFF8U, 0xFFFFFFFCU}) {
    counters.view<uint32_t>()[0] = counter;
    render(pipeline, {}, [&](kit::Commands& commands) {
      commands.bindCaptureBuffer(0, output, 12, 8);
      commands.beginCapture(counters);
      commands.draw(5);
      commands.endCapture(counters);
    });
    EXPECT_EQ(output.read<uint32_t>(), guarded({})) << counter;
    EXPECT_EQ(counters.view<uint32_t>()[0], counter);
  }
}

TEST_F(CaptureTest, ByteCountDrawsSubtractTheOffsetAndRoundDown) {
  const kit::Pipeline pipeline(device, captureIndicesState());
  const auto drawn = [&](uint32_t counter, uint32_t counterOffset, uint32_t stride) {
    counters.view<uint32_t>()[2] = counter;
    return capture(pipeline, [&](kit::Commands& commands) {
      ext.vkCmdDrawIndirectByteCountEXT(commands, 2, 5, counters, 8, counterOffset, stride);
    });
  };
  EXPECT_EQ(drawn(24, 0, 12), (Words{5000, 5001, 6000, 6001}));
  EXPECT_EQ(drawn(35, 0, 12), (Words{5000, 5001, 6000, 6001}));
  EXPECT_EQ(drawn(24, 4, 12), (Words{5000, 6000}));
  EXPECT_EQ(drawn(0, 0, 12), Words{});
  EXPECT_EQ(drawn(24, 28, 12), Words{});
}

TEST_F(CaptureTest, PingPongsByByteCountInOneCommandBuffer) {
  constexpr uint32_t kCount = 10'000;
  constexpr uint32_t kSteps = 4;
  const kit::Buffer buffers[] = {{device, sequence(kCount)}, {device, 4 * kCount}};
  const kit::Buffer sizes[] = {{device, Words{4 * kCount}}, {device, 4}};
  kit::GraphicsState state = captureState(R"(
      layout(location = 0) in uint before;
      layout(location = 0, xfb_offset = 0) out uint after;
      void main() { after = before + 1; })");
  state.bindings = {{0, 4}};
  state.attributes = {{0, 0, VK_FORMAT_R32_UINT}};
  const kit::Pipeline pipeline(device, state);
  run([&](kit::Commands& commands) {
    for (uint32_t step = 0; step < kSteps; ++step) {
      commands.beginRendering();
      commands.bind(pipeline);
      commands.bindVertexBuffer(0, buffers[step % 2]);
      commands.bindCaptureBuffer(0, buffers[1 - step % 2]);
      commands.beginCapture();
      commands.drawByteCount(sizes[step % 2], 4);
      commands.endCapture(sizes[1 - step % 2]);
      commands.endRendering();
      commands.barrier();
    }
  });
  EXPECT_TRUE(sameElements(buffers[0].read<uint32_t>(), sequence(kCount, kSteps)));
}

TEST_F(CaptureTest, ManySmallDrawsKeepTheirOrderAndTheirConstants) {
  const kit::Pipeline pipeline(device, captureState(R"(
      layout(push_constant) uniform Push { uint base; };
      layout(location = 0, xfb_offset = 0) out uint id;
      void main() { id = base + gl_VertexIndex; })"));
  const Words captured = capture(pipeline, [](kit::Commands& commands) {
    for (uint32_t draw = 0; draw < 2000; ++draw) {
      commands.push(3 * draw);
      commands.draw(3);
    }
  });
  EXPECT_TRUE(sameElements(captured, sequence(6000)));
}

TEST_F(CaptureTest, LongPlainListsStopAtTheLastWholePrimitive) {
  const kit::Pipeline pipeline(device, captureIndicesState(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST));
  constexpr uint32_t kVertices = 30'000;
  for (const uint32_t room : {95U, 96U, 6'145U, 20'000U, kVertices}) {
    const kit::Buffer large(device, 4 * (kVertices + 100), kGuardByte);
    render(pipeline, {}, [&](kit::Commands& commands) {
      commands.bindCaptureBuffer(0, large, 4, 4 * room);
      commands.beginCapture();
      commands.draw(kVertices);
      commands.endCapture();
    });
    Words expected = sequence(room / 3 * 3);
    expected.insert(expected.begin(), kGuard);
    expected.resize(kVertices + 100, kGuard);
    EXPECT_TRUE(sameElements(large.read<uint32_t>(), expected)) << "room for " << room;
  }
}

}  // namespace
}  // namespace weir::test
