// Random capture programs and draws, compared with the reference model: buffers, counters and queries.
#include <set>

#include "tests/capture/capture_model.hpp"

namespace weir::test {
namespace {

constexpr uint32_t kLargeDraw = 50'000;

/// A draw as the API sees it.
struct DrawCall {
  ModelDraw model;
  uint32_t firstVertex = 0;
  VkIndexType indexType = VK_INDEX_TYPE_NONE_KHR;
  uint32_t firstIndex = 0;
  int32_t vertexOffset = 0;
  std::optional<kit::Buffer> indices;

  void record(kit::Commands& commands) const {
    const uint32_t count = kit::countOf(model.vertices);
    commands.push(model.salt);
    if (!indices) return commands.draw(count, model.instances, firstVertex, model.firstInstance);
    vkCmdBindIndexBuffer(commands, *indices, 0, indexType);
    vkCmdDrawIndexed(commands, count, model.instances, firstIndex, vertexOffset, model.firstInstance);
  }
};

struct Binding {
  kit::Buffer buffer;
  VkDeviceSize offset;
  VkDeviceSize size;
  /// Whether capture starts from the counter, and not from 0.
  bool resumes;
};

/// One capture, from begin to end, with what the model expects of it.
class Scenario {
 public:
  Scenario(const kit::Device& device, Random& random, const CaptureProgram& program, uint32_t maxVertices)
      : device_(device),
        random_(random),
        program_(program),
        counters_(device, 4 * program.layout.buffers.size()),
        streamQueries_(device, VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT, 16),
        generatedQueries_(device, VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT, 16) {
    std::vector<ModelDraw> modelDraws;
    for (int i = random.between(1, 3); i > 0; --i) {
      draws_.push_back(randomDraw(i == 1 ? maxVertices : 40));
      modelDraws.push_back(draws_.back().model);
    }
    std::map<uint32_t, Primitives> emitted = emittedPrimitives(program, modelDraws);
    for (const BufferLayout& buffer : program.layout.buffers) {
      const Primitives& primitives = emitted[buffer.stream];
      addBinding(buffer.stride, primitives.empty() ? 0 : primitives.size() * primitives[0].size());
      expectedCounts_[buffer.stream] = {};
    }
    for (auto& [stream, counts] : expectedCounts_) {
      counts = captureStream(program.layout, stream, emitted[stream], expected_);
    }
  }

  void record(kit::Commands& commands) const {
    const kit::ExtensionCommands& ext = device_.ext();
    const uint32_t count = kit::countOf(bindings_);
    std::vector<VkBuffer> resumeFrom;
    std::vector<VkDeviceSize> counterOffsets;
    for (uint32_t i = 0; i < count; ++i) {
      commands.bindCaptureBuffer(i, bindings_[i].buffer, bindings_[i].offset, bindings_[i].size);
      resumeFrom.push_back(bindings_[i].resumes ? VkBuffer{counters_} : VK_NULL_HANDLE);
      counterOffsets.push_back(4 * i);
    }
    for (const auto& [stream, counts] : expectedCounts_) {
      ext.vkCmdBeginQueryIndexedEXT(commands, streamQueries_, stream, 0, stream);
      ext.vkCmdBeginQueryIndexedEXT(commands, generatedQueries_, stream, 0, stream);
    }
    const std::vector<VkBuffer> storeTo(count, counters_);
    ext.vkCmdBeginTransformFeedbackEXT(commands, 0, count, resumeFrom.data(), counterOffsets.data());
    for (const DrawCall& draw : draws_) draw.record(commands);
    ext.vkCmdEndTransformFeedbackEXT(commands, 0, count, storeTo.data(), counterOffsets.data());
    for (const auto& [stream, counts] : expectedCounts_) {
      ext.vkCmdEndQueryIndexedEXT(commands, streamQueries_, stream, stream);
      ext.vkCmdEndQueryIndexedEXT(commands, generatedQueries_, stream, stream);
    }
  }

  void check() const {
    SCOPED_TRACE(description_);
    for (size_t i = 0; i < bindings_.size(); ++i) {
      ASSERT_EQ(counters_.view<uint32_t>()[i], expected_[i].counter) << "counter " << i;
      ASSERT_TRUE(sameElements(bindings_[i].buffer.read<uint32_t>(), expected_[i].memory)) << "buffer " << i;
    }
    for (const auto& [stream, counts] : expectedCounts_) {
      ASSERT_EQ(streamQueries_.results(stream), (Counts{counts.written, counts.needed})) << "stream " << stream;
      ASSERT_EQ(generatedQueries_.results(stream), Counts{counts.needed}) << "stream " << stream;
    }
  }

 private:
  DrawCall randomDraw(uint32_t maxVertices) {
    const uint32_t instances = random_.pick({1U, 1U, 2U, 5U, maxVertices / 16});
    const uint32_t count =
        random_.between(static_cast<int>(maxVertices / 200), static_cast<int>(maxVertices)) / instances;
    DrawCall draw{.model = {{}, random_.pick({0U, 3U}), instances, random_.word()}};
    if (random_.oneIn(program_.primitiveRestart ? 6 : 2)) {
      draw.firstVertex = random_.pick({0, 7, 100'000});
      draw.model.vertices = sequence(count, draw.firstVertex);
    } else if (random_.oneIn(2)) {
      addIndices<uint16_t>(draw, count, VK_INDEX_TYPE_UINT16);
    } else {
      addIndices<uint32_t>(draw, count, VK_INDEX_TYPE_UINT32);
    }
    description_ += text("draw: ", count, " vertices, ", instances, " instances, index type ", draw.indexType, '\n');
    return draw;
  }

  template <typename Index>
  void addIndices(DrawCall& draw, uint32_t count, VkIndexType type) {
    constexpr uint32_t kLowestIndex = 5;
    draw.indexType = type;
    draw.firstIndex = random_.between(1, 9);
    draw.vertexOffset = random_.pick({0, 0, -5, 1000});
    const uint32_t restartOdds = random_.pick({3, 12, 3000});
    // Nearby indices repeat, as in a mesh; distant ones are what a vertex cache must tell apart.
    const uint32_t spread = random_.pick({8U, 100U, sizeof(Index) == 2 ? 40'000U : 10'000'000U});
    std::vector<Index> indices(draw.firstIndex);
    for (uint32_t i = 0; i < count; ++i) {
      // Without restart, 0xFFFF is an index like any other.
      const bool special = random_.oneIn(restartOdds);
      const bool restart = special && program_.primitiveRestart;
      const uint32_t index = special ? 0xFFFF : kLowestIndex + i / 4 + random_.below(spread);
      indices.push_back(static_cast<Index>(restart ? ModelDraw::kRestart : index));
      draw.model.vertices.push_back(restart ? ModelDraw::kRestart : index + draw.vertexOffset);
    }
    draw.indices.emplace(device_, indices);
  }

  /// Sizes and counters are mostly near the edges: just enough room, a word too little, none, or far past the end.
  void addBinding(uint32_t stride, uint32_t vertices) {
    const uint32_t needed = stride * vertices;
    const bool resumes = random_.oneIn(2);
    uint32_t counter = resumes ? random_.pick({0U, stride * 3, 4 * random_.below(200)}) : 0;
    uint32_t size = counter + needed + random_.pick({0U, 4U, stride * 4});
    if (random_.oneIn(2 * kit::countOf(program_.layout.buffers))) {
      size = random_.pick(
          {counter + needed - std::min(needed, 4U), random_.below(size + 1), 4 * random_.below(size / 4 + 1)});
      if (resumes && random_.oneIn(2)) {
        counter =
            random_.pick({size / 4 * 4 + 4, 0x80000000U, 0xFFFFFFFCU, 0U - stride, 0U - 4 * random_.between(1, 300)});
      }
    }
    const uint32_t offset = random_.pick({0U, 64U, 4 * random_.below(100)});
    const bool wholeSize = size % 4 == 0 && size > 0 && random_.oneIn(4);
    const uint32_t total = wholeSize ? offset + size : (offset + size) / 4 * 4 + 256;

    counters_.view<uint32_t>()[bindings_.size()] = resumes ? counter : kGuard;
    bindings_.push_back({kit::Buffer(device_, total, kGuardByte), offset, wholeSize ? VK_WHOLE_SIZE : size, resumes});
    expected_.push_back({Words(total / 4, kGuard), offset, size, counter});
    description_ += text("binding: offset ", offset, ", size ", size, ", counter ", counter, ", needs ", needed, '\n');
  }

  const kit::Device& device_;
  Random& random_;
  const CaptureProgram& program_;
  std::string description_;
  std::vector<DrawCall> draws_;
  std::vector<Binding> bindings_;
  kit::Buffer counters_;
  kit::QueryPool streamQueries_;
  kit::QueryPool generatedQueries_;
  std::vector<ModelBinding> expected_;
  std::map<uint32_t, StreamCounts> expectedCounts_;
};

bool isStrip(VkPrimitiveTopology topology) {
  return topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP || topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP ||
         topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN ||
         topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY ||
         topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY;
}

/// Consecutive cases go through every topology but patches.
CaptureProgram randomProgram(Random& random, uint32_t testCase, const LayoutRequest& request) {
  const auto topology = static_cast<VkPrimitiveTopology>(testCase % VK_PRIMITIVE_TOPOLOGY_PATCH_LIST);
  return {.layout = randomLayout(random, request),
          .topology = topology,
          .provokingLast = random.oneIn(2),
          .primitiveRestart = isStrip(topology) && !random.oneIn(3)};
}

class CapturePropertyTest : public DriverTest {
 protected:
  void check(Random& random, const CaptureProgram& program, const Words& drawSizes) const {
    SCOPED_TRACE(text("topology ", program.topology, ", provoking last ", program.provokingLast, ", restart ",
                      program.primitiveRestart, '\n', program.layout.declarations));
    kit::GraphicsState state = captureState(program.vertexSource(), program.topology);
    if (program.geometry) state.geometry = geometryShader(withPointSize(program.geometrySource()));
    state.provokingLast = program.provokingLast;
    state.primitiveRestart = program.primitiveRestart;
    const kit::Pipeline pipeline(device, state);
    for (const uint32_t maxVertices : drawSizes) {
      const Scenario scenario(device, random, program, maxVertices);
      render(pipeline, {}, [&](kit::Commands& commands) { scenario.record(commands); });
      ASSERT_NO_FATAL_FAILURE(scenario.check());
    }
  }

  const VkPhysicalDeviceTransformFeedbackPropertiesEXT limits =
      device.properties<VkPhysicalDeviceTransformFeedbackPropertiesEXT>(
          VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_PROPERTIES_EXT);
};

TEST_F(CapturePropertyTest, VertexShaders) {
  for (uint32_t testCase = 0; testCase < 20; ++testCase) {
    SCOPED_TRACE(text("case ", testCase));
    Random random(testCase);
    const uint32_t buffers = random.pick({1U, 1U, 2U, 3U, limits.maxTransformFeedbackBuffers});
    const LayoutRequest request{.streams = Words(std::min(buffers, 8U), 0)};
    check(random, randomProgram(random, testCase, request), {20, 150, 150, 3000, testCase < 10 ? kLargeDraw : 3000});
  }
}

TEST_F(CapturePropertyTest, GeometryShaders) {
  for (uint32_t testCase = 0; testCase < 10; ++testCase) {
    SCOPED_TRACE(text("case ", testCase));
    Random random(1000 + testCase);
    GeometryStage stage{.output = random.pick({VK_PRIMITIVE_TOPOLOGY_POINT_LIST, VK_PRIMITIVE_TOPOLOGY_LINE_STRIP,
                                               VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP}),
                        .invocations = random.pick({1U, 1U, 2U, 5U}),
                        .maxVertices = random.pick({3U, 6U, 9U})};
    const bool severalStreams =
        stage.output == VK_PRIMITIVE_TOPOLOGY_POINT_LIST || limits.transformFeedbackStreamsLinesTriangles;
    LayoutRequest request{.geometryShader = true};
    uint32_t stream = 0;
    for (int buffer = random.between(1, 4); buffer > 0; --buffer) {
      if (severalStreams && random.oneIn(2)) stream = random.below(std::min(limits.maxTransformFeedbackStreams, 16U));
      request.streams.push_back(stream);
    }
    const std::set<uint32_t> distinct(request.streams.begin(), request.streams.end());
    stage.streams.assign(distinct.begin(), distinct.end());

    CaptureProgram program = randomProgram(random, testCase, request);
    program.geometry = stage;
    check(random, program, {20, 150, 1000, kLargeDraw / stage.maxVertices / stage.invocations});
  }
}

TEST_F(CapturePropertyTest, LayoutsOfHundredsOfComponents) {
  Random random(2000);
  const LayoutRequest request{.streams = Words(3, 0), .maxLocations = 140};
  check(random, randomProgram(random, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, request), {150, 1000});
}

}  // namespace
}  // namespace weir::test
