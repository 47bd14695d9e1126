#include <algorithm>

#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

constexpr VkQueryType kStream = VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT;
constexpr VkQueryType kGenerated = VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT;
constexpr VkQueryResultFlags kAvailability = VK_QUERY_RESULT_WITH_AVAILABILITY_BIT;

class QueryTest : public DriverTest {
 protected:
  /// Draws, inside one query, 2 points that are not captured and then `points` that are. Five fit.
  void measurePoints(const kit::QueryPool& pool, uint32_t query, uint32_t points) const {
    const kit::Buffer output(device, 5 * 4);
    render(kit::Pipeline(device, captureIndicesState()), {}, [&](kit::Commands& commands) {
      commands.bindCaptureBuffer(0, output);
      vkCmdBeginQuery(commands, pool, query, 0);
      commands.draw(2);
      commands.beginCapture();
      commands.draw(points);
      commands.endCapture();
      ext.vkCmdEndQueryIndexedEXT(commands, pool, query, 0);
    });
  }

  /// Two queries' results, eight words apart.
  Words readOnHost(const kit::QueryPool& pool, VkQueryResultFlags flags, VkResult expected = VK_SUCCESS) const {
    alignas(8) std::array<uint32_t, 16> words{};
    words.fill(kGuard);
    EXPECT_EQ(vkGetQueryPoolResults(device, pool, 1, 2, sizeof(words), words.data(), 32, flags), expected);
    return {words.begin(), words.end()};
  }

  Words copyOnDevice(const kit::QueryPool& pool, VkQueryResultFlags flags) const {
    const kit::Buffer results(device, 8 + 64, kGuardByte);
    run([&](kit::Commands& commands) { vkCmdCopyQueryPoolResults(commands, pool, 1, 2, results, 8, 32, flags); });
    const Words words = results.read<uint32_t>();
    return {words.begin() + 2, words.end()};
  }

  void expectResultsWithEveryFlag(const kit::QueryPool& pool, const std::vector<Words>& queries) const {
    // The 64-bit, wait, availability and partial flags are the lowest four bits.
    for (VkQueryResultFlags flags = 0; flags < 16; ++flags) {
      Words expected;
      for (Words values : queries) {
        const size_t end = expected.size() + 8;
        if (flags & kAvailability) values.push_back(1);
        for (const uint32_t value : values) {
          expected.push_back(value);
          if (flags & VK_QUERY_RESULT_64_BIT) expected.push_back(0);
        }
        expected.resize(end, kGuard);
      }
      EXPECT_EQ(readOnHost(pool, flags), expected) << "flags " << flags;
      EXPECT_EQ(copyOnDevice(pool, flags), expected) << "flags " << flags;
    }
  }
};

TEST_F(QueryTest, StreamQueriesCountWrittenAndNeededWhileCapturing) {
  const kit::QueryPool pool(device, kStream, 3);
  measurePoints(pool, 1, 3);
  measurePoints(pool, 2, 9);
  expectResultsWithEveryFlag(pool, {{3, 3}, {5, 9}});
}

TEST_F(QueryTest, GeneratedPrimitivesCountWithAndWithoutCapture) {
  const kit::QueryPool pool(device, kGenerated, 3);
  measurePoints(pool, 1, 3);
  measurePoints(pool, 2, 9);
  expectResultsWithEveryFlag(pool, {{5}, {11}});
}

TEST_F(QueryTest, AnUnavailableQueryWritesOnlyItsAvailability) {
  const kit::QueryPool pool(device, kStream, 3);
  measurePoints(pool, 2, 4);
  Words expected(16, kGuard);
  expected[2] = 0;
  std::ranges::copy(Words{4, 4, 1}, expected.begin() + 8);
  EXPECT_EQ(readOnHost(pool, kAvailability, VK_NOT_READY), expected);
  EXPECT_EQ(copyOnDevice(pool, kAvailability), expected);
}

TEST_F(QueryTest, HostAndDeviceResetsClearOnlyTheirRange) {
  for (const bool onHost : {true, false}) {
    const kit::QueryPool pool(device, kGenerated, 3);
    measurePoints(pool, 1, 3);
    measurePoints(pool, 2, 4);
    if (onHost) {
      vkResetQueryPool(device, pool, 1, 1);
    } else {
      run([&](kit::Commands& commands) { vkCmdResetQueryPool(commands, pool, 1, 1); });
    }
    const Words words = readOnHost(pool, kAvailability, VK_NOT_READY);
    EXPECT_EQ((Words{words[1], words[8], words[9]}), (Words{0, 6, 1}));
    measurePoints(pool, 1, 7);
    EXPECT_EQ(pool.results(1), Counts{9});
  }
}

TEST_F(QueryTest, AQuerySpansRenderPassesAndIsCopiedInTheSameCommandBuffer) {
  const kit::QueryPool pool(device, kGenerated);
  const kit::Pipeline pipeline(device, captureIndicesState(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP));
  const kit::Buffer result(device, 4);
  kit::Commands commands(device);
  vkCmdResetQueryPool(commands, pool, 0, 1);
  vkCmdBeginQuery(commands, pool, 0, 0);
  for (const uint32_t vertices : {12, 20'002}) {
    commands.beginRendering();
    commands.bind(pipeline);
    commands.draw(vertices, 3);
    commands.endRendering();
  }
  vkCmdEndQuery(commands, pool, 0);
  vkCmdCopyQueryPoolResults(commands, pool, 0, 1, result, 0, 4, VK_QUERY_RESULT_WAIT_BIT);
  for (int submission = 0; submission < 2; ++submission) {
    commands.submitAndWait();
    EXPECT_EQ(result.read<uint32_t>(), Words{60'030});
  }
}

TEST_F(QueryTest, GeneratedPrimitivesAreCountedBeforeClipping) {
  const kit::QueryPool pool(device, kGenerated);
  const kit::Pipeline pipeline(device, {.vertex = vertexShader("void main() { gl_Position = vec4(9, 9, -1, 1); }")});
  render(pipeline, {}, [&](kit::Commands& commands) {
    vkCmdBeginQuery(commands, pool, 0, 0);
    commands.draw(14);
    vkCmdEndQuery(commands, pool, 0);
  });
  EXPECT_EQ(pool.results(), Counts{4});
}

TEST_F(QueryTest, StatisticsCountEachStage) {
  const kit::QueryPool pool(device, VK_QUERY_TYPE_PIPELINE_STATISTICS, 1,
                            VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_VERTICES_BIT |
                                VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_PRIMITIVES_BIT |
                                VK_QUERY_PIPELINE_STATISTIC_VERTEX_SHADER_INVOCATIONS_BIT |
                                VK_QUERY_PIPELINE_STATISTIC_GEOMETRY_SHADER_INVOCATIONS_BIT |
                                VK_QUERY_PIPELINE_STATISTIC_GEOMETRY_SHADER_PRIMITIVES_BIT |
                                VK_QUERY_PIPELINE_STATISTIC_CLIPPING_INVOCATIONS_BIT |
                                VK_QUERY_PIPELINE_STATISTIC_FRAGMENT_SHADER_INVOCATIONS_BIT |
                                VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT);
  const kit::Image target(device, {VK_FORMAT_R32_UINT, 16, 16});
  kit::GraphicsState state = fillWithPushedWordState();
  state.geometry = geometryShader(R"(
      layout(triangles) in;
      layout(triangle_strip, max_vertices = 6) out;
      void main() {
        for (int i = 0; i < 6; ++i) {
          gl_Position = gl_in[i % 3].gl_Position;
          EmitVertex();
          if (i == 2) EndPrimitive();
        }
      })");
  const kit::Pipeline graphics(device, state);
  const kit::Pipeline compute(device, {.shader = computeShader("layout(local_size_x = 5) in; void main() {}")});
  run([&](kit::Commands& commands) {
    vkCmdBeginQuery(commands, pool, 0, 0);
    commands.beginRendering({.colors = {&target}});
    commands.bind(graphics);
    commands.push(1U);
    commands.draw(3, 5);
    commands.endRendering();
    commands.bind(compute);
    vkCmdDispatch(commands, 3, 2, 1);
    vkCmdEndQuery(commands, pool, 0);
  });
  const Counts counts = pool.results();
  EXPECT_EQ(Counts(counts.begin(), counts.begin() + 6), (Counts{15, 5, 15, 5, 10, 10}));
  EXPECT_GE(counts[6], 10U * 16 * 16) << "helper invocations may count too";
  EXPECT_EQ(counts[7], 30U);
}

TEST_F(QueryTest, PreciseOcclusionCountsSamplesThatPassEveryTest) {
  const kit::QueryPool pool(device, VK_QUERY_TYPE_OCCLUSION, 2);
  const kit::Image target(device, {VK_FORMAT_R32_UINT, 200, 100});
  const kit::Image depth(device, {VK_FORMAT_D32_SFLOAT, 200, 100});
  kit::GraphicsState state = fullScreenState(R"(
      layout(location = 0) out uint color;
      void main() { if (gl_FragCoord.x > 150) discard; color = 1; })",
                                             VK_FORMAT_R32_UINT);
  state.depthFormat = VK_FORMAT_D32_SFLOAT;
  render(kit::Pipeline(device, state), {.colors = {&target}, .depth = &depth}, [&](kit::Commands& commands) {
    for (uint32_t query = 0; query < 2; ++query) {
      vkCmdBeginQuery(commands, pool, query, VK_QUERY_CONTROL_PRECISE_BIT);
      commands.draw(3);
      vkCmdEndQuery(commands, pool, query);
    }
  });
  EXPECT_EQ(pool.results(0), Counts{150 * 100});
  EXPECT_EQ(pool.results(1), Counts{0});
}

TEST_F(QueryTest, SecondaryCommandBuffersInheritQueries) {
  ASSERT_TRUE(device.features().core.features.inheritedQueries);
  constexpr VkQueryPipelineStatisticFlags kVertices = VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_VERTICES_BIT;
  const kit::QueryPool occlusion(device, VK_QUERY_TYPE_OCCLUSION);
  const kit::QueryPool statistics(device, VK_QUERY_TYPE_PIPELINE_STATISTICS, 1, kVertices);
  const kit::Image target(device, {VK_FORMAT_R32_UINT, 8, 8});
  const kit::Pipeline pipeline(device, fillWithPushedWordState());
  const VkCommandBufferInheritanceInfo inheritance{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO,
                                                   .occlusionQueryEnable = VK_TRUE,
                                                   .queryFlags = VK_QUERY_CONTROL_PRECISE_BIT,
                                                   .pipelineStatistics = kVertices};
  kit::Commands secondary(device, &inheritance);
  secondary.beginRendering({.colors = {&target}});
  secondary.bind(pipeline);
  secondary.push(1U);
  secondary.draw(3, 2);
  secondary.endRendering();
  secondary.end();
  run([&](kit::Commands& commands) {
    vkCmdBeginQuery(commands, occlusion, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    vkCmdBeginQuery(commands, statistics, 0, 0);
    vkCmdExecuteCommands(commands, 1, secondary.pointer());
    vkCmdEndQuery(commands, statistics, 0);
    vkCmdEndQuery(commands, occlusion, 0);
  });
  EXPECT_EQ(occlusion.results(), Counts{128});
  EXPECT_EQ(statistics.results(), Counts{6});
}

TEST_F(QueryTest, TimestampsNeverGoBack) {
  const kit::QueryPool pool(device, VK_QUERY_TYPE_TIMESTAMP, 2);
  const kit::Buffer buffer(device, 1 << 20);
  run([&](kit::Commands& commands) {
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 0);
    vkCmdFillBuffer(commands, buffer, 0, VK_WHOLE_SIZE, 1);
    vkCmdWriteTimestamp2(commands, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, pool, 1);
  });
  EXPECT_GT(pool.results(0)[0], 0U);
  EXPECT_GE(pool.results(1)[0], pool.results(0)[0]);
}

}  // namespace
}  // namespace weir::test
