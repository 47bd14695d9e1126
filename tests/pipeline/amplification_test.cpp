// Geometry and tessellation shaders. The capture property test covers streams and emission at random.
#include <set>

#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

constexpr const char* kPassIndex = "layout(location = 0) out uint id; void main() { id = gl_VertexIndex; }";

class GeometryTest : public DriverTest {
 protected:
  kit::Pipeline capturing(const std::string& source,
                          VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST) const {
    kit::GraphicsState state = captureState(kPassIndex, topology);
    state.geometry = geometryShader(withPointSize("layout(location = 0) in uint id[];" + source));
    return {device, state};
  }

  static kit::GraphicsState drawingPoints(const std::string& source) {
    return {.vertex = vertexShader("void main() {}"),
            .geometry = geometryShader(source),
            .fragment = fragmentShader(R"(
                layout(location = 0) out uint color;
                void main() { color = gl_PrimitiveID; })"),
            .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
            .colorFormats = {VK_FORMAT_R32_UINT}};
  }
};

TEST_F(GeometryTest, AdjacentVerticesArriveInOrder) {
  const auto inputs = [&](const char* kind, VkPrimitiveTopology topology, uint32_t vertices) {
    return capture(capturing(text("layout(", kind, R"() in;
        layout(points, max_vertices = 6) out;
        layout(location = 0, xfb_offset = 0) out uint seen;
        void main() { for (int i = 0; i < id.length(); ++i) { seen = id[i]; EmitVertex(); } })"),
                             topology),
                   drawVertices(vertices));
  };
  EXPECT_EQ(inputs("lines_adjacency", VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY, 5),
            (Words{0, 1, 2, 3, 1, 2, 3, 4}));
  EXPECT_EQ(inputs("triangles_adjacency", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY, 11), sequence(6));
  EXPECT_EQ(inputs("triangles_adjacency", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY, 10),
            (Words{0, 1, 2, 6, 4, 3, 2, 5, 6, 8, 4, 0, 4, 2, 6, 9, 8, 7}));
}

TEST_F(GeometryTest, OrderIsInstanceThenPrimitiveThenInvocation) {
  const kit::Pipeline pipeline = capturing(R"(
      layout(points, invocations = 32) in;
      layout(points, max_vertices = 1) out;
      layout(location = 0, xfb_offset = 0) out uint value;
      void main() { value = 32 * gl_PrimitiveIDIn + gl_InvocationID; EmitVertex(); })");
  Words expected = sequence(2 * 3200);
  for (uint32_t& value : expected) value %= 3200;
  EXPECT_TRUE(sameElements(capture(pipeline, drawVertices(100, 2)), expected));
}

TEST_F(GeometryTest, EmitsTheLargestNumberOfVertices) {
  const kit::Pipeline pipeline = capturing(R"(
      layout(points) in;
      layout(points, max_vertices = 256) out;
      out gl_PerVertex { float gl_PointSize; };
      layout(location = 0, xfb_offset = 0) out uint value;
      void main() { for (uint i = 0; i < 256; ++i) { value = 256 * id[0] + i; EmitVertex(); } })");
  EXPECT_TRUE(sameElements(capture(pipeline, drawVertices(70)), sequence(70 * 256)));
}

TEST_F(GeometryTest, StreamsOverflowIndependently) {
  const kit::Pipeline pipeline = capturing(R"(
      layout(points) in;
      layout(points, max_vertices = 2) out;
      layout(location = 0, stream = 0, xfb_buffer = 0, xfb_offset = 0) out uint low;
      layout(location = 1, stream = 15, xfb_buffer = 1, xfb_offset = 0) out uint high;
      void main() { low = id[0]; EmitStreamVertex(0); high = 10 + id[0]; EmitStreamVertex(15); })");
  const kit::Buffer low(device, 8);
  const kit::Buffer high(device, 16);
  const kit::QueryPool pool(device, VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT, 3);
  const Words streams = {0, 15, 7};
  render(pipeline, {}, [&](kit::Commands& commands) {
    commands.bindCaptureBuffer(0, low);
    commands.bindCaptureBuffer(1, high);
    for (uint32_t i = 0; i < 3; ++i) ext.vkCmdBeginQueryIndexedEXT(commands, pool, i, 0, streams[i]);
    commands.beginCapture();
    commands.draw(4);
    commands.endCapture();
    for (uint32_t i = 0; i < 3; ++i) ext.vkCmdEndQueryIndexedEXT(commands, pool, i, streams[i]);
  });
  EXPECT_EQ(low.read<uint32_t>(), sequence(2));
  EXPECT_EQ(high.read<uint32_t>(), sequence(4, 10));
  EXPECT_EQ(pool.results(0), (Counts{2, 4}));
  EXPECT_EQ(pool.results(1), (Counts{4, 4}));
  EXPECT_EQ(pool.results(2), (Counts{0, 0}));
}

TEST_F(GeometryTest, OnlyTheSelectedStreamIsRasterized) {
  const kit::Image target(device, {VK_FORMAT_R32_UINT, 2, 1});
  kit::GraphicsState state = drawingPoints(R"(
      layout(points) in;
      layout(points, max_vertices = 2) out;
      layout(location = 0, stream = 0) out uint unused;
      layout(stream = 2) out gl_PerVertex { vec4 gl_Position; float gl_PointSize; };
      void main() {
        gl_Position = vec4(-0.5, 0, 0, 1); gl_PointSize = 1; unused = 0; EmitStreamVertex(0);
        gl_Position = vec4(0.5, 0, 0, 1); gl_PointSize = 1; EmitStreamVertex(2);
      })");
  state.fragment = fragmentShader("layout(location = 0) out uint color; void main() { color = 1; }");
  state.rasterizationStream = 2;
  render(kit::Pipeline(device, state), {.colors = {&target}}, drawVertices(1));
  EXPECT_EQ(target.read<uint32_t>(), (Words{0, 1}));
}

TEST_F(GeometryTest, WithoutAGeometryShaderOnlyStreamZeroHasPrimitives) {
  const kit::Image target(device, {VK_FORMAT_R32_UINT});
  kit::GraphicsState state = fillWithPushedWordState();
  for (const uint32_t stream : {0, 1}) {
    state.rasterizationStream = stream;
    render(kit::Pipeline(device, state), {.colors = {&target}}, [](kit::Commands& commands) {
      commands.push(7U);
      commands.draw(3);
    });
    EXPECT_EQ(target.read<uint32_t>(), Words{stream == 0 ? 7U : 0U});
  }
  state = captureIndicesState();
  state.rasterizationStream = 1;
  EXPECT_EQ(capture(kit::Pipeline(device, state), drawVertices(3)), sequence(3));
}

TEST_F(GeometryTest, ChoosesTheLayerAndThePrimitiveId) {
  const kit::Image target(device, {.format = VK_FORMAT_R32_UINT, .layers = 3});
  const kit::Pipeline pipeline(device, drawingPoints(R"(
      layout(points) in;
      layout(points, max_vertices = 1) out;
      void main() {
        gl_Position = vec4(0, 0, 0, 1);
        gl_PointSize = 1;
        gl_Layer = 2 - gl_PrimitiveIDIn;
        gl_PrimitiveID = 50 + gl_PrimitiveIDIn;
        EmitVertex();
      })"));
  render(pipeline, {.colors = {&target}}, drawVertices(3));
  for (uint32_t layer = 0; layer < 3; ++layer) EXPECT_EQ(target.read<uint32_t>({.layer = layer}), Words{52 - layer});
}

using Coordinate = std::array<float, 2>;

struct Levels {
  Vec4 outer;
  Coordinate inner;
};

/// Positive where the specification calls a triangle counter-clockwise, given an upper-left domain origin.
double signedArea(const Coordinate* corners) {
  const auto [u, v] = corners[0];
  return -0.5 * ((corners[1][0] - u) * (corners[2][1] - v) - (corners[2][0] - u) * (corners[1][1] - v));
}

class TessellationTest : public DriverTest {
 protected:
  /// Captures the domain coordinates of one patch.
  kit::Pipeline tessellator(const std::string& mode,
                            VkTessellationDomainOrigin origin = VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT) const {
    kit::GraphicsState state = captureState("void main() {}", VK_PRIMITIVE_TOPOLOGY_PATCH_LIST);
    state.tessControl = tessControlShader(R"(
        layout(vertices = 1) out;
        layout(push_constant) uniform Levels { float outer[4]; float inner[2]; };
        void main() {
          for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = outer[i];
          for (int i = 0; i < 2; ++i) gl_TessLevelInner[i] = inner[i];
        })");
    state.tessEvaluation = tessEvaluationShader(text("layout(", mode, R"() in;
        layout(location = 0, xfb_offset = 0) out vec2 coordinate;
        void main() { gl_PointSize = 1; coordinate = gl_TessCoord.xy; })"));
    state.patchControlPoints = 1;
    state.domainOrigin = origin;
    return {device, state};
  }

  std::vector<Coordinate> tessellate(const kit::Pipeline& pipeline, const Levels& levels) const {
    return capture<Coordinate>(pipeline, [&](kit::Commands& commands) {
      commands.push(levels);
      commands.draw(1);
    });
  }

  /// The triangles must all wind the right way, cover the domain's area, and cut each edge as its level says.
  static void expectTiling(const std::vector<Coordinate>& corners, double area, const Words& edgeSegments) {
    double total = 0;
    for (size_t i = 0; i < corners.size(); i += 3) {
      ASSERT_GE(signedArea(&corners[i]) / area, -1e-6) << "triangle " << i / 3;
      total += signedArea(&corners[i]);
    }
    EXPECT_NEAR(total, area, 1e-4);

    const bool quad = edgeSegments.size() == 4;
    Words points(edgeSegments.size());
    for (const auto& [u, v] : std::set<Coordinate>(corners.begin(), corners.end())) {
      const bool onEdge[] = {u == 0, v == 0, quad ? u == 1 : std::abs(u + v - 1) < 1e-6, v == 1};
      for (size_t edge = 0; edge < points.size(); ++edge) points[edge] += onEdge[edge] ? 1 : 0;
    }
    for (uint32_t& count : points) --count;
    EXPECT_EQ(points, edgeSegments);
  }

  static uint32_t segments(std::string_view spacing, float level) {
    const auto whole = static_cast<uint32_t>(std::ceil(std::clamp(level, 1.0F, 64.0F)));
    if (spacing == "fractional_even_spacing") return whole + whole % 2;
    return spacing == "fractional_odd_spacing" ? std::min(whole, 63U) | 1 : whole;
  }
};

TEST_F(TessellationTest, TrianglesTileTheDomainAtRandomLevels) {
  Random random;
  for (const bool quad : {false, true}) {
    for (const char* spacing : {"equal_spacing", "fractional_even_spacing", "fractional_odd_spacing"}) {
      const bool clockwise = random.oneIn(2);
      const bool lowerLeft = random.oneIn(2);
      const std::string mode = text(quad ? "quads, " : "triangles, ", spacing, clockwise ? ", cw" : ", ccw");
      const kit::Pipeline pipeline = tessellator(
          mode, lowerLeft ? VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT : VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT);
      const auto level = [&] {
        return random.pick({0.5F, 1.0F, 2.0F, 100.0F, 3.25F, 0.25F * static_cast<float>(random.between(5, 60))});
      };
      for (int round = 0; round < 12; ++round) {
        // At 1, odd spacing may put the inner ring so near the edges that their points cannot be told apart.
        const float lowestInner = std::string_view(spacing) == "fractional_odd_spacing" ? 1.5F : 0;
        const Levels levels{{level(), level(), level(), level()},
                            {std::max(level(), lowestInner), std::max(level(), lowestInner)}};
        SCOPED_TRACE(text(mode, ", lower left ", lowerLeft, testing::PrintToString(levels.outer),
                          testing::PrintToString(levels.inner)));
        Words edges;
        for (const float outer : std::span(levels.outer).first(quad ? 4 : 3)) edges.push_back(segments(spacing, outer));
        expectTiling(tessellate(pipeline, levels), (quad ? 1 : 0.5) * (clockwise != lowerLeft ? -1 : 1), edges);
      }
    }
  }
}

TEST_F(TessellationTest, WithOddSpacingAnInnerLevelOfOneAddsNoInnerPoint) {
  const auto corners = tessellate(tessellator("quads, fractional_odd_spacing"), {{3, 5, 3, 1}, {1, 1}});
  ASSERT_FALSE(corners.empty());
  for (const auto [u, v] : corners) EXPECT_TRUE(u == 0 || u == 1 || v == 0 || v == 1) << u << ", " << v;
}

TEST_F(TessellationTest, QuadTrianglesReachFromOneRingToTheNext) {
  const auto corners = tessellate(tessellator("quads, equal_spacing"), {{8, 8, 8, 8}, {8, 8}});
  ASSERT_EQ(corners.size(), 3U * 2 * 8 * 8);
  const auto ring = [&](size_t index) {
    return std::max(std::abs(corners[index][0] - 0.5F), std::abs(corners[index][1] - 0.5F));
  };
  for (size_t i = 0; i < corners.size(); i += 3)
    EXPECT_TRUE(ring(i) != ring(i + 1) || ring(i) != ring(i + 2)) << "triangle " << i / 3;
}

// Vulkan leaves the next two open. GPUs follow Direct3D's tessellator, and programs and the CTS count on it.

TEST_F(TessellationTest, FractionalPointsMoveEvenlyBetweenWholeDivisions) {
  const auto expectPoints = [&](const char* spacing, float level, const Floats& expected) {
    const auto points = tessellate(tessellator(text("isolines, point_mode, ", spacing)), {{1, level}, {}});
    ASSERT_EQ(points.size(), expected.size());
    for (size_t i = 0; i < points.size(); ++i) EXPECT_NEAR(points[i][0], expected[i], 1e-6) << spacing << level;
  };
  expectPoints("fractional_odd_spacing", 2, {0, 1.0F / 6, 5.0F / 6, 1});
  expectPoints("fractional_odd_spacing", 1.5F, {0, 1.0F / 12, 11.0F / 12, 1});
  expectPoints("fractional_even_spacing", 3, {0, 0.375F, 0.5F, 0.625F, 1});
}

TEST_F(TessellationTest, CellsAreCutAlongTheDiagonalsThatGpusUse) {
  const kit::Pipeline pipeline = tessellator("quads, equal_spacing");
  using Diagonals = std::set<std::array<long, 4>>;
  // From the end with the lower u to the other, in cells.
  const auto diagonalsAt = [&](float level) {
    const auto corners = tessellate(pipeline, {{level, level, level, level}, {level, level}});
    Diagonals diagonals;
    for (size_t i = 0; i < corners.size(); ++i) {
      const auto [from, to] = std::minmax(corners[i], corners[i / 3 * 3 + (i + 1) % 3]);
      const auto cells = [level](float coordinate) { return std::lround(coordinate * level); };
      if (from[0] != to[0] && from[1] != to[1])
        diagonals.insert({cells(from[0]), cells(from[1]), cells(to[0]), cells(to[1])});
    }
    return diagonals;
  };
  EXPECT_EQ(diagonalsAt(1), (Diagonals{{0, 1, 1, 0}}));
  const Diagonals atCorners{{0, 0, 1, 1}, {2, 1, 3, 0}, {2, 2, 3, 3}, {0, 3, 1, 2}};
  Diagonals expected{{1, 0, 2, 1}, {2, 2, 3, 1}, {1, 2, 2, 3}, {0, 2, 1, 1}, {1, 2, 2, 1}};
  expected.insert(atCorners.begin(), atCorners.end());
  EXPECT_EQ(diagonalsAt(3), expected);
}

TEST_F(TessellationTest, PointModeEmitsEachVertexOnce) {
  const std::vector<Coordinate> grid = tessellate(tessellator("quads, point_mode"), {{2, 4, 2, 4}, {4, 2}});
  std::multiset<Coordinate> expected;
  for (const float u : {0.0F, 0.25F, 0.5F, 0.75F, 1.0F}) expected.insert({{u, 0}, {u, 0.5F}, {u, 1}});
  EXPECT_EQ(std::multiset<Coordinate>(grid.begin(), grid.end()), expected);
  // Rings of 12 and 6 vertices around the centre.
  EXPECT_EQ(tessellate(tessellator("triangles, point_mode"), {{4, 4, 4}, {4}}).size(), 19U);
}

TEST_F(TessellationTest, IsolinesAreCutIntoSegments) {
  const std::vector<Coordinate> ends = tessellate(tessellator("isolines"), {{2, 4}, {}});
  std::multiset<Coordinate> middles;
  for (size_t i = 0; i + 1 < ends.size(); i += 2) middles.insert({(ends[i][0] + ends[i + 1][0]) / 2, ends[i][1]});
  std::multiset<Coordinate> expected;
  for (const float u : {0.125F, 0.375F, 0.625F, 0.875F}) expected.insert({{u, 0}, {u, 0.5F}});
  EXPECT_EQ(middles, expected);
}

TEST_F(TessellationTest, AnOuterLevelOfZeroOrNanDiscardsThePatch) {
  const kit::Pipeline pipeline = tessellator("triangles");
  EXPECT_EQ(tessellate(pipeline, {{1, 1, 1, 0}, {1, 0}}).size(), 3U);
  EXPECT_EQ(tessellate(pipeline, {{1, 0, 1, 1}, {1, 1}}).size(), 0U);
  EXPECT_EQ(tessellate(pipeline, {{1, 1, NAN, 1}, {1, 1}}).size(), 0U);
}

TEST_F(TessellationTest, APatchMayHaveMoreVerticesThanItsOutputArrays) {
  kit::GraphicsState state = captureState("void main() {}", VK_PRIMITIVE_TOPOLOGY_PATCH_LIST);
  state.tessControl = tessControlShader(R"(
      layout(vertices = 4) out;
      layout(location = 0) out uint own[];
      void main() { own[gl_InvocationID] = 10 + gl_InvocationID; gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = 1; })");
  constexpr uint32_t kOutputVerticesMode = 26;
  const auto mode = std::ranges::search(state.tessControl, Words{kOutputVerticesMode, 4});
  ASSERT_FALSE(mode.empty());
  mode.back() = 5;
  state.tessEvaluation = tessEvaluationShader(R"(
      layout(isolines) in;
      layout(location = 0) in uint own[];
      layout(location = 0, xfb_offset = 0) out uvec2 lastTwo;
      void main() { lastTwo = uvec2(own[3], own[4]); })");
  state.patchControlPoints = 1;
  EXPECT_EQ(capture(kit::Pipeline(device, state), drawVertices(1)), (Words{13, 14, 13, 14}));
}

TEST_F(TessellationTest, ControlShadersShareOutputsAcrossABarrier) {
  kit::GraphicsState state = captureState(kPassIndex, VK_PRIMITIVE_TOPOLOGY_PATCH_LIST);
  state.tessControl = tessControlShader(R"(
      layout(vertices = 20) out;
      layout(location = 0) in uint id[];
      layout(location = 0) out uint own[];
      layout(location = 1) out uint neighbour[];
      layout(location = 2) patch out uint patchSize;
      void main() {
        own[gl_InvocationID] = id[gl_InvocationID % gl_PatchVerticesIn];
        barrier();
        neighbour[gl_InvocationID] = own[19 - gl_InvocationID];
        patchSize = gl_PatchVerticesIn;
        gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = 1;
      })");
  state.tessEvaluation = tessEvaluationShader(R"(
      layout(isolines) in;
      layout(location = 0) in uint own[];
      layout(location = 1) in uint neighbour[];
      layout(location = 2) patch in uint patchSize;
      layout(location = 0) out uvec4 evaluated;
      void main() { evaluated = uvec4(gl_PrimitiveID, patchSize, own[1], neighbour[gl_PrimitiveID % 20]); })");
  state.geometry = geometryShader(R"(
      layout(lines) in;
      layout(points, max_vertices = 1) out;
      layout(location = 0) in uvec4 evaluated[];
      layout(location = 0, xfb_offset = 0) out uvec4 result;
      void main() { gl_PointSize = 1; result = evaluated[1]; EmitVertex(); })");
  state.patchControlPoints = 1;
  state.dynamicStates = {VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT};
  const kit::Pipeline pipeline(device, state);
  for (const uint32_t size : {3, 32}) {
    constexpr uint32_t kPatches = 700;
    std::vector<UVec4> expected(kPatches);
    for (uint32_t i = 0; i < kPatches; ++i) expected[i] = {i, size, i * size + 1, i * size + (19 - i % 20) % size};
    const auto captured = capture<UVec4>(pipeline, [&](kit::Commands& commands) {
      ext.vkCmdSetPatchControlPointsEXT(commands, size);
      commands.draw(kPatches * size + 2);
    });
    EXPECT_TRUE(sameElements(captured, expected)) << size << " control points";
  }
}

}  // namespace
}  // namespace weir::test
