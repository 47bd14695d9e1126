// Coverage, clipping and interpolation, against reference models.
#include <algorithm>
#include <optional>

#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

// Powers of two keep the viewport transform exact. The target spans several tiles.
constexpr int kWidth = 256;
constexpr int kHeight = 128;
constexpr int kSubpixels = 256;

struct Vertex {
  Vec4 position;
  /// x is interpolated, y is the clip distance, z is the point size.
  Vec4 data = {0, 1, 1, 0};
};

/// A position in 256ths of a pixel.
struct Fixed {
  int64_t x;
  int64_t y;
};

Vertex vertexAt(double x, double y, float depth = 0.5F) {
  return {{static_cast<float>(2 * x / kWidth - 1), static_cast<float>(2 * y / kHeight - 1), depth, 1}};
}

int64_t edgeValue(Fixed from, Fixed to, Fixed point) {
  return (to.x - from.x) * (point.y - from.y) - (to.y - from.y) * (point.x - from.x);
}

/// The top-left rule, for a triangle that runs clockwise on the screen.
bool covers(const std::array<Fixed, 3>& corners, Fixed point) {
  for (int i = 0; i < 3; ++i) {
    const Fixed from = corners[i];
    const Fixed to = corners[(i + 1) % 3];
    const bool topOrLeft = to.y < from.y || (to.y == from.y && to.x > from.x);
    if (edgeValue(from, to, point) < (topOrLeft ? 0 : 1)) return false;
  }
  return true;
}

void paint(Words& pixels, std::array<Fixed, 3> corners, uint32_t id, VkCullModeFlags cullMode) {
  const int64_t area = edgeValue(corners[0], corners[1], corners[2]);
  const bool front = area < 0;
  if (area == 0 || (cullMode & (front ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT)) != 0) return;
  if (front) std::swap(corners[1], corners[2]);
  const auto [left, right] = std::minmax({corners[0].x, corners[1].x, corners[2].x});
  const auto [top, bottom] = std::minmax({corners[0].y, corners[1].y, corners[2].y});
  for (int64_t y = top / kSubpixels; y <= bottom / kSubpixels && y < kHeight; ++y) {
    for (int64_t x = left / kSubpixels; x <= right / kSubpixels && x < kWidth; ++x) {
      const Fixed centre{x * kSubpixels + kSubpixels / 2, y * kSubpixels + kSubpixels / 2};
      if (covers(corners, centre)) pixels[y * kWidth + x] = 2 * id + (front ? 1 : 0);
    }
  }
}

/// Finds the point of a triangle that projects to (x, y) without clipping it, by solving in homogeneous coordinates.
/// Returns the interpolated value, depth and 1/w there, or nothing if that point is outside or clipped away.
std::optional<Vec4> sampleTriangle(std::span<const Vertex> corners, double x, double y) {
  const std::array<double, 2> ray = {2 * x / kWidth - 1, 2 * y / kHeight - 1};
  const auto across = [&](int corner, int axis) {
    return corners[corner % 3].position[axis] - ray[axis] * corners[corner % 3].position[3];
  };
  std::array<double, 3> weights{};
  for (int i = 0; i < 3; ++i) weights[i] = across(i + 1, 0) * across(i + 2, 1) - across(i + 2, 0) * across(i + 1, 1);
  const double sum = weights[0] + weights[1] + weights[2];
  double z = 0;
  double w = 0;
  double value = 0;
  double clipDistance = 0;
  for (int i = 0; i < 3; ++i) {
    const double weight = weights[i] / sum;
    if (weight < 0) return std::nullopt;
    z += weight * corners[i].position[2];
    w += weight * corners[i].position[3];
    value += weight * corners[i].data[0];
    clipDistance += weight * corners[i].data[1];
  }
  if (z < 0 || z > w || clipDistance < 0) return std::nullopt;
  return Vec4{static_cast<float>(value), static_cast<float>(z / w), static_cast<float>(1 / w), 1};
}

class RasterTest : public DriverTest {
 protected:
  static kit::GraphicsState stateFor(const std::string& color, VkFormat format, VkPrimitiveTopology topology) {
    return {.vertex = vertexShader(R"(
                layout(location = 0) in vec4 position;
                layout(location = 1) in vec4 data;
                layout(location = 0) out float smoothValue;
                layout(location = 1) noperspective out float linearValue;
                layout(location = 2) flat out float flatValue;
                void main() {
                  gl_Position = position;
                  smoothValue = linearValue = flatValue = data.x;
                  gl_ClipDistance[0] = data.y;
                  gl_PointSize = data.z;
                })"),
            .fragment = fragmentShader(text(R"(
                layout(location = 0) in float smoothValue;
                layout(location = 1) noperspective in float linearValue;
                layout(location = 2) flat in float flatValue;
                layout(location = 0) out )",
                                            format == VK_FORMAT_R32_UINT ? "uint" : "vec4",
                                            " color; void main() { color = ", color, "; }")),
            .bindings = {{0, sizeof(Vertex)}},
            .attributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 0}, {1, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 16}},
            .topology = topology,
            .colorFormats = {format}};
  }

  static kit::GraphicsState wordState(const std::string& word, VkPrimitiveTopology topology = kTriangles) {
    return stateFor(word, VK_FORMAT_R32_UINT, topology);
  }

  static kit::GraphicsState floatState(const std::string& color, VkPrimitiveTopology topology = kTriangles) {
    return stateFor(color, VK_FORMAT_R32G32B32A32_SFLOAT, topology);
  }

  template <typename Texel>
  std::vector<Texel> draw(const kit::Pipeline& pipeline, const std::vector<Vertex>& vertices,
                          const Record& setUp = {}) const {
    const kit::Image target(device,
                            {sizeof(Texel) == 4 ? VK_FORMAT_R32_UINT : VK_FORMAT_R32G32B32A32_SFLOAT, kWidth, kHeight});
    const kit::Buffer buffer(device, vertices);
    render(pipeline, {.colors = {&target}}, [&](kit::Commands& commands) {
      if (setUp) setUp(commands);
      commands.bindVertexBuffer(0, buffer);
      commands.draw(kit::countOf(vertices));
    });
    return target.read<Texel>();
  }

  /// Ones in the rectangle, zeros around it.
  static Words rectangle(int left, int top, int width, int height) {
    Words pixels(kWidth * kHeight);
    for (int y = top; y < top + height; ++y) std::fill_n(&pixels[y * kWidth + left], width, 1);
    return pixels;
  }

  static constexpr VkPrimitiveTopology kTriangles = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
};

TEST_F(RasterTest, RandomTrianglesCoverExactlyTheModelsPixelsInOrder) {
  ASSERT_EQ(device.limits().subPixelPrecisionBits, 8U);
  kit::GraphicsState state = wordState("2 * (gl_PrimitiveID + 1) + (gl_FrontFacing ? 1 : 0)");
  state.dynamicStates = {VK_DYNAMIC_STATE_CULL_MODE};
  const kit::Pipeline pipeline(device, state);
  for (VkCullModeFlags cullMode = VK_CULL_MODE_NONE; cullMode <= VK_CULL_MODE_FRONT_AND_BACK; ++cullMode) {
    Random random(cullMode);
    std::vector<Vertex> vertices;
    Words expected(kWidth * kHeight);
    for (uint32_t id = 1; id <= 3000; ++id) {
      const int reach = kSubpixels * (id <= 10 ? 200 : random.pick({1, 2, 4, 4, 12}));
      // Corners on the half-pixel grid put edges through pixel centres, where the fill rule decides.
      const int grid = random.pick({1, kSubpixels / 2});
      const Fixed centre{random.below(kWidth * kSubpixels), random.below(kHeight * kSubpixels)};
      const auto near = [&](int64_t middle, int size) {
        return std::clamp<int64_t>(middle + random.between(-reach, reach), 0, size * kSubpixels) / grid * grid;
      };
      std::array<Fixed, 3> corners{};
      for (Fixed& corner : corners) {
        corner = {near(centre.x, kWidth), near(centre.y, kHeight)};
        vertices.push_back(
            vertexAt(static_cast<double>(corner.x) / kSubpixels, static_cast<double>(corner.y) / kSubpixels));
      }
      paint(expected, corners, id, cullMode);
    }
    const Words pixels =
        draw<uint32_t>(pipeline, vertices, [&](kit::Commands& commands) { vkCmdSetCullMode(commands, cullMode); });
    EXPECT_TRUE(sameElements(pixels, expected)) << "cull mode " << cullMode;
  }
}

TEST_F(RasterTest, ClippedTrianglesInterpolateWithPerspective) {
  const kit::Pipeline pipeline(device, floatState("vec4(smoothValue, gl_FragCoord.zw, 1)"));
  int covered = 0;
  for (uint32_t testCase = 0; testCase < 30; ++testCase) {
    Random random(testCase);
    std::vector<Vertex> corners(3);
    for (Vertex& corner : corners) {
      const float w = random.oneIn(6) ? random.real(-1, 0) : random.real(0.5F, 3);
      corner = {{random.real(-4, 4), random.real(-4, 4), w * random.real(0.7F, 1.3F) - 0.5F, w},
                {random.real(-1, 1), random.real(-0.5F, 2), 1, 0}};
    }
    const std::vector<Vec4> pixels = draw<Vec4>(pipeline, corners);
    for (int pixel = 0; pixel < kWidth * kHeight; pixel += 7) {
      const int row = pixel / kWidth;
      const auto sample = [&](double dx, double dy) {
        return sampleTriangle(corners, pixel % kWidth + 0.5 + dx, row + 0.5 + dy);
      };
      // Snapping moves edges and values a little, so the model is asked at four points around the centre.
      const std::optional<Vec4> around[] = {sample(-0.1, -0.1), sample(0.1, -0.1), sample(-0.1, 0.1), sample(0.1, 0.1)};
      const auto inside = std::ranges::count_if(around, [](const auto& value) { return value.has_value(); });
      const std::optional<Vec4> expected = sample(0, 0);
      if (inside != (expected ? 4 : 0)) continue;
      float tolerance = 1e-4F;
      for (int i = 0; i < 3 * inside; ++i) tolerance += std::abs((*around[i / 3])[i % 3] - (*expected)[i % 3]) / 8;
      ASSERT_TRUE(closeTo(pixels[pixel], expected.value_or(Vec4{}), tolerance))
          << "case " << testCase << ", pixel " << pixel;
      covered += expected ? 1 : 0;
    }
  }
  EXPECT_GT(covered, 2000);
}

TEST_F(RasterTest, AHugeTriangleCoversEveryPixel) {
  const std::vector<Vertex> corners = {{{-1e6F, -1e6F, 0.5F, 1}}, {{3e6F, -1e6F, 0.5F, 1}}, {{-1e6F, 3e6F, 0.5F, 1}}};
  EXPECT_TRUE(
      sameElements(draw<uint32_t>(kit::Pipeline(device, wordState("1")), corners), rectangle(0, 0, kWidth, kHeight)));
}

TEST_F(RasterTest, FlatAndLinearInputsAndDerivatives) {
  // The value runs from 1 to 3 over two widths of the target, while w goes from 1 to 4.
  const std::vector<Vertex> corners = {{{-1, -1, 0, 1}, {1, 1}}, {{-2, 6, 0, 2}, {1, 1}}, {{12, -4, 0, 4}, {3, 1}}};
  for (const bool provokingLast : {false, true}) {
    kit::GraphicsState state =
        floatState("vec4(flatValue, linearValue, dFdx(linearValue) * 256, dFdy(gl_FragCoord.y))");
    state.provokingLast = provokingLast;
    const std::vector<Vec4> pixels = draw<Vec4>(kit::Pipeline(device, state), corners);
    for (const int x : {0, 77, kWidth - 1}) {
      const Vec4 expected = {provokingLast ? 3.0F : 1.0F, 1 + (static_cast<float>(x) + 0.5F) / kWidth, 1, 1};
      EXPECT_TRUE(closeTo(pixels[(kHeight - 1) * kWidth + x], expected, 1e-3F)) << x;
    }
  }
}

TEST_F(RasterTest, AFlippedViewportAndAScissorLimitThePixels) {
  // The triangle covers the upper half of clip space, and far more to each side.
  const std::vector<Vertex> corners = {{{-20, 0, 0, 1}}, {{20, 0, 0, 1}}, {{0, -20, 0, 1}}};
  const Words pixels = draw<uint32_t>(kit::Pipeline(device, wordState("1")), corners, [](kit::Commands& commands) {
    const VkViewport viewport{30, 100, 150, -80, 0, 1};
    const VkRect2D scissor{{65, 0}, {190, 127}};
    vkCmdSetViewport(commands, 0, 1, &viewport);
    vkCmdSetScissor(commands, 0, 1, &scissor);
  });
  EXPECT_TRUE(sameElements(pixels, rectangle(65, 60, 115, 40)));
}

TEST_F(RasterTest, DepthClipControlAndClampChangeWhatIsKept) {
  // Depth runs from -2 at the left edge to 2 at the right.
  const std::vector<Vertex> corners = {{{-1, -1, -2, 1}}, {{3, -1, 6, 1}}, {{-1, 3, -2, 1}}};
  const auto check = [&](bool negativeOneToOne, bool clamp, int left, int width, float depthAtPixel160) {
    kit::GraphicsState state = floatState("vec4(gl_FragCoord.z, 0, 0, 1)");
    state.depthNegativeOneToOne = negativeOneToOne;
    state.depthClamp = clamp;
    const std::vector<Vec4> pixels = draw<Vec4>(kit::Pipeline(device, state), corners);
    Words coverage(pixels.size());
    std::ranges::transform(pixels, coverage.begin(), [](const Vec4& pixel) { return pixel[3] > 0; });
    EXPECT_TRUE(sameElements(coverage, rectangle(left, 0, width, kHeight)));
    EXPECT_NEAR(pixels[160][0], depthAtPixel160, 0.01);
  };
  check(false, false, 128, 64, 0.508F);
  check(true, false, 64, 128, 0.754F);
  check(false, true, 0, 256, 0.508F);
}

TEST_F(RasterTest, PointsAreSquaresWithTheirOwnCoordinates) {
  Vertex point = vertexAt(64.25, 63.25);
  point.data[2] = 6;
  const kit::Pipeline pipeline(device, floatState("vec4(gl_PointCoord, 0, 1)", VK_PRIMITIVE_TOPOLOGY_POINT_LIST));
  const std::vector<Vec4> pixels = draw<Vec4>(pipeline, {point});
  const Words covered = rectangle(61, 60, 6, 6);
  for (int pixel = 0; pixel < kWidth * kHeight; ++pixel) {
    const int row = pixel / kWidth;
    const Vec4 inside = {(static_cast<float>(pixel % kWidth) - 60.75F) / 6, (static_cast<float>(row) - 59.75F) / 6, 0,
                         1};
    ASSERT_TRUE(closeTo(pixels[pixel], covered[pixel] != 0 ? inside : Vec4{}, 0.002F)) << pixel;
  }
}

TEST_F(RasterTest, StraightLinesCoverTheirRectangles) {
  kit::GraphicsState state = wordState("1", VK_PRIMITIVE_TOPOLOGY_LINE_LIST);
  state.dynamicStates = {VK_DYNAMIC_STATE_LINE_WIDTH};
  const kit::Pipeline pipeline(device, state);
  const auto line = [&](const Vertex& from, const Vertex& to, float width) {
    return draw<uint32_t>(pipeline, {from, to}, [&](kit::Commands& commands) { vkCmdSetLineWidth(commands, width); });
  };
  EXPECT_TRUE(sameElements(line(vertexAt(10, 5.5), vertexAt(200, 5.5), 1), rectangle(10, 5, 190, 1)));
  EXPECT_TRUE(sameElements(line(vertexAt(70.5, 500), vertexAt(70.5, -500), 1), rectangle(70, 0, 1, kHeight)));
  EXPECT_TRUE(sameElements(line(vertexAt(10, 64.5), vertexAt(200, 64.5), 3), rectangle(10, 63, 190, 3)));
}

TEST_F(RasterTest, SlantedLinesHaveNoGapsAndInterpolate) {
  const kit::Pipeline pipeline(device, floatState("vec4(smoothValue, 0, 0, 1)", VK_PRIMITIVE_TOPOLOGY_LINE_LIST));
  Random random;
  for (int testCase = 0; testCase < 8; ++testCase) {
    const float startY = random.real(2, kHeight - 2);
    const float slope = (random.real(2, kHeight - 2) - startY) / kWidth;
    std::vector<Vertex> ends = {vertexAt(0, startY), vertexAt(kWidth, startY + slope * kWidth)};
    ends[1].data[0] = kWidth;
    const std::vector<Vec4> pixels = draw<Vec4>(pipeline, ends);
    for (int x = 2; x < kWidth - 2; ++x) {
      int count = 0;
      for (int y = 0; y < kHeight; ++y) {
        if (pixels[y * kWidth + x][3] == 0) continue;
        ++count;
        ASSERT_NEAR(y + 0.5, startY + slope * (x + 0.5), 0.6) << "case " << testCase << ", column " << x;
        ASSERT_NEAR(pixels[y * kWidth + x][0], x + 0.5, 0.5) << "case " << testCase << ", column " << x;
      }
      ASSERT_GE(count, 1) << "case " << testCase << ", column " << x;
    }
  }
}

TEST_F(RasterTest, AWidePointShowsAfterItsCentreHasLeftTheViewport) {
  const auto wideAt = [](double x, double y, float depth = 0.5F, float clipDistance = 1) {
    Vertex point = vertexAt(x, y, depth);
    point.data = {0, clipDistance, 20, 0};
    return point;
  };
  const kit::Pipeline points(device, wordState("1", VK_PRIMITIVE_TOPOLOGY_POINT_LIST));
  EXPECT_TRUE(sameElements(draw<uint32_t>(points, {wideAt(-4, 30)}), rectangle(0, 20, 6, 20)));
  EXPECT_TRUE(sameElements(draw<uint32_t>(points, {wideAt(kWidth + 2, kHeight + 9)}),
                           rectangle(kWidth - 8, kHeight - 1, 8, 1)));
  // Depth and the user's planes still go by the centre.
  const std::vector hidden{wideAt(-10, 30), wideAt(1e9, 30), wideAt(30, 30, 1.5F), wideAt(30, 30, 0.5F, -1)};
  EXPECT_TRUE(sameElements(draw<uint32_t>(points, hidden), rectangle(0, 0, 0, 0)));

  kit::GraphicsState corners = wordState("1");
  corners.polygonMode = VK_POLYGON_MODE_POINT;
  EXPECT_TRUE(sameElements(draw<uint32_t>({device, corners}, {wideAt(50, -3), wideAt(90, -40), wideAt(10, -40)}),
                           rectangle(40, 0, 20, 7)));
}

TEST_F(RasterTest, FragmentsReadTheLayerAndViewportThatWereWrittenEvenOutOfRange) {
  using UVec2 = std::array<uint32_t, 2>;
  const kit::Image target(device, {VK_FORMAT_R32G32_UINT});
  kit::GraphicsState state = fullScreenState(R"(
      layout(location = 0) out uvec2 color;
      void main() { color = uvec2(gl_Layer, gl_ViewportIndex) + 1; })",
                                             target.info().format);
  const std::vector<std::pair<std::string, UVec2>> cases{
      {"gl_Layer = 5;", {6, 1}},
      {"gl_ViewportIndex = 3;", {1, 4}},
      {"gl_Layer = 70000; gl_ViewportIndex = 1 << 28;", {70001, (1 << 28) + 1}},
      {"gl_PointSize = 9;", {1, 1}},
      {"", {1, 1}}};
  for (const auto& [writes, expected] : cases) {
    state.vertex =
        vertexShader(text("#extension GL_ARB_shader_viewport_layer_array : require\nvoid main() {", writes,
                          "gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0.5, 1); }"));
    render(kit::Pipeline(device, state), {.colors = {&target}}, drawVertices(3));
    EXPECT_EQ(target.read<UVec2>().at(0), expected) << writes;
  }
}

}  // namespace
}  // namespace weir::test
