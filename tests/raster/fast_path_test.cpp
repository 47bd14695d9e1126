// Random scenes that reach each of the rasterizer's fast paths. tests/integration/test_raster_paths.py compares their
// hashes with those that the plain paths give.
#include <cstdio>
#include <limits>

#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

constexpr uint32_t kScenes = 72;

struct Vertex {
  Vec4 position;
  Vec4 color;
  float pointSize;
};

constexpr const char* kVertexShader = R"(
    layout(location = 0) in vec4 position;
    layout(location = 1) in vec4 color;
    layout(location = 2) in float pointSize;
    layout(location = 0) out vec4 shade;
    void main() { gl_Position = position; gl_PointSize = pointSize; shade = color; })";

enum class Shading : uint8_t { None, Plain, Discarding };

std::string fragmentSource(Shading shading, bool drawsPoints) {
  return text("layout(location = 0) in vec4 shade; layout(location = 0) out vec4 color; void main() {",
              "color = shade * vec4(1, gl_FragCoord.zw, 1);", drawsPoints ? "color.rg += gl_PointCoord / 2;" : "",
              shading == Shading::Discarding ? "if (fract(gl_FragCoord.x / 23 + shade.r) < 0.2) discard;" : "", '}');
}

const kit::Device& deviceWithLineModes() {
  kit::DeviceOptions options = validatedOptions();
  options.extensions.push_back(VK_EXT_LINE_RASTERIZATION_EXTENSION_NAME);
  return sharedDevice("line modes", options);
}

/// Shapes of all sizes. Some lie on pixel centres, share a depth, leave the view volume, or are not numbers.
std::vector<Vertex> randomVertices(Random& random, VkExtent2D size) {
  const Floats pixels{static_cast<float>(size.width), static_cast<float>(size.height)};
  std::vector<Vertex> vertices;
  for (int shape = 0; shape < 150; ++shape) {
    const Vec4 center{random.real(-1.1F, 1.1F), random.real(-1.1F, 1.1F), static_cast<float>(random.below(9)) / 8};
    const float reach = random.pick({0.03F, 0.2F, 0.7F, 2.0F});
    const float depthReach = random.pick({0.0F, 0.0F, 1e-7F, 3e-5F, 0.3F});
    const bool isOnGrid = random.oneIn(3);
    for (int corner = 0; corner < 3; ++corner) {
      Vec4 position{0, 0, center[2] + random.real(-depthReach, depthReach), 1};
      for (int axis = 0; axis < 2; ++axis) {
        position[axis] = center[axis] + random.real(-reach, reach);
        if (isOnGrid) position[axis] = std::round(position[axis] * pixels[axis]) / pixels[axis];
      }
      const float w = random.oneIn(2) ? 1 : random.real(0.5F, 3);
      for (float& coordinate : position) coordinate *= w;
      if (random.oneIn(40)) {
        position[random.below(4)] = random.pick({0.0F, -1.0F, 1e4F, 1e-35F, std::numeric_limits<float>::infinity(),
                                                 std::numeric_limits<float>::quiet_NaN()});
      }
      vertices.push_back({position,
                          {random.real(0, 1), random.real(0, 1), random.real(0, 1), random.real(0, 1)},
                          random.pick({0.0F, 1.0F, 2.0F, random.real(1, 6), random.real(6, 50)})});
    }
  }
  return vertices;
}

kit::GraphicsState randomState(Random& random, uint32_t scene) {
  constexpr std::array kTopologies{VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
                                   VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, VK_PRIMITIVE_TOPOLOGY_LINE_LIST,
                                   VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, VK_PRIMITIVE_TOPOLOGY_LINE_STRIP};
  kit::GraphicsState state{.vertex = vertexShader(kVertexShader),
                           .bindings = {{0, sizeof(Vertex)}},
                           .attributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(Vertex, position)},
                                          {1, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(Vertex, color)},
                                          {2, 0, VK_FORMAT_R32_SFLOAT, offsetof(Vertex, pointSize)}},
                           .topology = kTopologies[scene % kTopologies.size()],
                           .provokingLast = random.oneIn(2),
                           .depthNegativeOneToOne = random.oneIn(5),
                           .depthClamp = random.oneIn(6),
                           .lineWidth = random.pick({1.0F, 2.0F, 6.5F})};
  state.depthFormat = random.pick({VK_FORMAT_D16_UNORM, VK_FORMAT_X8_D24_UNORM_PACK32, VK_FORMAT_D32_SFLOAT,
                                   VK_FORMAT_D32_SFLOAT, VK_FORMAT_D32_SFLOAT_S8_UINT});
  state.depthCompare = random.pick({VK_COMPARE_OP_LESS, VK_COMPARE_OP_LESS_OR_EQUAL, VK_COMPARE_OP_GREATER,
                                    VK_COMPARE_OP_GREATER_OR_EQUAL, VK_COMPARE_OP_NOT_EQUAL});
  // Hidden samples then have an effect, so they must not be dropped.
  if (state.depthFormat == VK_FORMAT_D32_SFLOAT_S8_UINT)
    state.stencil = {
        .depthFailOp = VK_STENCIL_OP_INCREMENT_AND_WRAP, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 255};

  const auto shading = static_cast<Shading>(scene / kTopologies.size() % 3);
  if (shading == Shading::None) return state;
  state.fragment = fragmentShader(fragmentSource(shading, state.topology == VK_PRIMITIVE_TOPOLOGY_POINT_LIST));
  state.colorFormats = {random.pick(
      {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R16G16B16A16_SFLOAT})};
  if (random.oneIn(2)) state.blend = kit::blending(VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA);
  if (random.oneIn(4)) state.samples = VK_SAMPLE_COUNT_4_BIT;
  return state;
}

class RasterPathScenario : public DriverTest {
 protected:
  RasterPathScenario() : DriverTest(deviceWithLineModes()) {}

  kit::Pipeline withRandomLineMode(Random& random, const kit::GraphicsState& state) const {
    kit::GraphicsCreateInfo info(device, state);
    const VkPipelineRasterizationLineStateCreateInfoEXT lines{
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT,
        info.rasterization.pNext,
        random.oneIn(4) ? VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT : VK_LINE_RASTERIZATION_MODE_RECTANGULAR_EXT,
        random.oneIn(4) ? VK_TRUE : VK_FALSE,
        2,
        0x3c5f};
    info.rasterization.pNext = &lines;
    return {device, info};
  }

  template <typename Texel>
  static size_t hashOf(const kit::Image& image, VkImageAspectFlags aspect = 0) {
    const std::vector<Texel> texels = image.read<Texel>({.aspect = aspect});
    if (aspect == 0) {
      EXPECT_NE(std::ranges::count(texels, texels[0]), std::ssize(texels)) << "a picture is blank";
    }
    return std::hash<std::string_view>()({reinterpret_cast<const char*>(texels.data()), texels.size() * sizeof(Texel)});
  }

  std::string drawScene(uint32_t scene) const {
    Random random(scene);
    const kit::GraphicsState state = randomState(random, scene);
    const VkExtent2D size{random.pick({64U, 128U, 141U, 200U}), random.pick({64U, 91U, 136U})};
    const bool hasColor = !state.colorFormats.empty();
    const bool resolves = state.samples != VK_SAMPLE_COUNT_1_BIT;
    const VkFormat format = hasColor ? state.colorFormats[0] : VK_FORMAT_R8G8B8A8_UNORM;
    const kit::Image color(device,
                           {.format = format, .width = size.width, .height = size.height, .samples = state.samples});
    const kit::Image resolved(device, {format, size.width, size.height});
    const kit::Image depth(
        device, {.format = state.depthFormat, .width = size.width, .height = size.height, .samples = state.samples});
    const std::vector<Vertex> vertices = randomVertices(random, size);
    const kit::Buffer buffer(device, vertices);
    const bool isReversed =
        state.depthCompare == VK_COMPARE_OP_GREATER || state.depthCompare == VK_COMPARE_OP_GREATER_OR_EQUAL;
    kit::Rendering rendering{
        .depth = &depth, .resolve = resolves ? &resolved : nullptr, .clearDepth = {isReversed ? 0.125F : 0.875F, 0}};
    if (hasColor) rendering.colors = {&color};

    render(withRandomLineMode(random, state), rendering, [&](kit::Commands& commands) {
      commands.bindVertexBuffer(0, buffer);
      commands.draw(vertices.size() / 2);
      const VkRect2D scissor{{random.between(0, 20), random.between(0, 20)},
                             {size.width - random.between(20, 30), size.height - random.between(20, 30)}};
      vkCmdSetScissor(commands, 0, 1, &scissor);
      // The first half comes again, at exactly the depths that it has left.
      commands.draw(vertices.size());
    });

    std::string hashes;
    const kit::Image& picture = resolves ? resolved : color;
    if (hasColor)
      hashes = text(format == VK_FORMAT_R16G16B16A16_SFLOAT ? hashOf<uint64_t>(picture) : hashOf<uint32_t>(picture));
    if (resolves) return hashes;
    if (state.depthFormat == VK_FORMAT_D32_SFLOAT_S8_UINT)
      hashes += text(' ', hashOf<uint8_t>(depth, VK_IMAGE_ASPECT_STENCIL_BIT));
    return text(hashes, ' ',
                state.depthFormat == VK_FORMAT_D16_UNORM ? hashOf<uint16_t>(depth) : hashOf<uint32_t>(depth));
  }
};

TEST_F(RasterPathScenario, RandomScenes) {
  for (uint32_t scene = 0; scene < kScenes; ++scene) {
    SCOPED_TRACE(text("scene ", scene));
    std::puts(text("hash of scene ", scene, ": ", drawScene(scene)).c_str());
  }
}

}  // namespace
}  // namespace weir::test
