// The transform feedback workloads.

#include <sched.h>

#include <bit>
#include <cstring>
#include <thread>

#include "bench/scene.hpp"
#include "bench/timing.hpp"
#include "shaders.hpp"

namespace weir::bench {
namespace {

constexpr uint32_t kParticles = 2'000'000;
constexpr uint32_t kBones = 64;
constexpr uint32_t kTessellationLevel = 16;

struct Particle {
  Vec4 positionAndLife;
  Vec4 velocityAndMass;
};

struct SkinnedVertex {
  Vec3 position;
  Vec3 normal;
  Vec4 weights;
  std::array<uint8_t, 4> bones;
};

/// The outputs of terrain.tese.
struct TerrainVertex {
  Vec4 position;
  Vec2 slope;
  Vec2 domain;
};

class CaptureDevice : public kit::Device {
 public:
  CaptureDevice() {
    if (!has(VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME)) throw Unsupported("no transform feedback");
  }
};

struct Capture {
  kit::GraphicsState state;
  std::vector<VkDescriptorSet> descriptors;
  VkBuffer vertices;
  VkDeviceSize capacity;
  /// Without one, the rasterizer is off.
  const kit::Image* picture = nullptr;
};

/// Times `draw`, which is given the counter buffer. The output is what they captured, up to the counter.
Measurement measureCapture(const kit::Device& device, Capture capture,
                           const std::function<void(kit::Commands&, VkBuffer)>& draw) {
  capture.state.rasterizerDiscard = capture.picture == nullptr;
  const kit::Pipeline pipeline(device, capture.state);
  const kit::Buffer captured(device, capture.capacity);
  const kit::Buffer counter(device, sizeof(uint32_t));

  kit::Commands commands(device);
  commands.beginRendering(capture.picture ? kit::Rendering{.colors = {capture.picture}} : kit::Rendering{});
  commands.bind(pipeline, capture.descriptors);
  commands.bindVertexBuffer(0, capture.vertices);
  commands.bindCaptureBuffer(0, captured);
  commands.beginCapture();
  draw(commands, counter);
  commands.endCapture(counter);
  commands.endRendering();
  const double milliseconds = warmMilliseconds(commands);

  const uint32_t size = counter.view<uint32_t>()[0];
  if (size == 0 || size > capture.capacity) throw std::runtime_error("the counter holds " + std::to_string(size));
  const auto bytes = captured.view().first(size);
  return {milliseconds, {bytes.begin(), bytes.end()}};
}

std::vector<Particle> randomParticles(uint32_t count) {
  Random random;
  std::vector<Particle> particles(count);
  for (Particle& particle : particles) particle = {randomVec4(random, 10, -0.1f, 5), randomVec4(random, 3, 0.5f, 2)};
  return particles;
}

/// A tube whose bones follow each other along it, with seams that wander around it.
std::vector<SkinnedVertex> skinnedTube(uint32_t cells) {
  Random random;
  std::vector<SkinnedVertex> vertices;
  for (uint32_t ring = 0; ring <= cells; ++ring) {
    for (uint32_t step = 0; step <= cells; ++step) {
      const float along = static_cast<float>(ring) / cells;
      const float angle = 6.2831853f * step / cells;
      const Vec3 normal{std::cos(angle), 0, std::sin(angle)};
      SkinnedVertex vertex{.position = {normal[0], 8 * along, normal[2]}, .normal = normal};
      const auto firstBone = static_cast<uint32_t>(along * kBones + 2 + 2 * std::sin(3 * angle));
      float unassigned = 1;
      for (uint32_t i = 0; i < 4; ++i) {
        vertex.bones[i] = (firstBone + i) % kBones;
        vertex.weights[i] = i == 3 ? unassigned : unassigned * random.between(0.3f, 0.7f);
        unassigned -= vertex.weights[i];
      }
      vertices.push_back(vertex);
    }
  }
  return vertices;
}

std::vector<Vec4> patchCorners(uint32_t patches) {
  constexpr uint32_t kPatchesPerRow = 40;
  Random random;
  std::vector<Vec4> corners;
  for (uint32_t patch = 0; patch < patches; ++patch) {
    for (uint32_t corner = 0; corner < 4; ++corner) {
      const uint32_t x = patch % kPatchesPerRow + corner % 2;
      const uint32_t z = patch / kPatchesPerRow % kPatchesPerRow + corner / 2;
      corners.push_back({0.25f * x, random.between(0, 1), 0.25f * z, 1});
    }
  }
  return corners;
}

/// Drivers may order a patch's triangles, and cut its cells, as they like. This keeps what they must agree on: the
/// mean of the vertices at each grid point, and the signed area of the domain that the triangles cover.
void appendCanonicalPatch(std::span<const TerrainVertex> vertices, std::vector<float>& output) {
  constexpr uint32_t kSide = kTessellationLevel + 1;
  using Values = std::array<float, sizeof(TerrainVertex) / sizeof(float)>;
  std::array<Values, kSide * kSide> sums{};
  std::array<uint32_t, kSide * kSide> counts{};
  for (const TerrainVertex& vertex : vertices) {
    const size_t point =
        std::lround(vertex.domain[1] * kTessellationLevel) * kSide + std::lround(vertex.domain[0] * kTessellationLevel);
    const auto values = std::bit_cast<Values>(vertex);
    ++counts.at(point);
    for (size_t i = 0; i < values.size(); ++i) sums[point][i] += values[i];
  }
  for (size_t point = 0; point < sums.size(); ++point) {
    for (const float sum : sums[point]) output.push_back(sum / counts[point]);
  }

  float area = 0;
  for (size_t i = 0; i + 2 < vertices.size(); i += 3) {
    const auto [a, b, c] = std::array{vertices[i].domain, vertices[i + 1].domain, vertices[i + 2].domain};
    area += ((b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])) / 2;
  }
  output.push_back(area);
}

Measurement measureSmallDraws(uint32_t draws, uint32_t verticesPerDraw, bool pauses) {
  constexpr uint32_t kShapes = 100;
  const CaptureDevice device;
  const kit::Buffer shapes(device, randomPoints(kShapes * verticesPerDraw));
  const Capture capture{.state = readingVec4s(1, {.vertex = kPlacedVert}),
                        .vertices = shapes,
                        .capacity = sizeof(Vec4) * verticesPerDraw * draws};
  return measureCapture(device, capture, [=](kit::Commands& commands, VkBuffer counter) {
    Random random;
    for (uint32_t i = 0; i < draws; ++i) {
      const Vec4 place = randomVec4(random, 20, 0, 6);
      commands.push(placement(place[3], {place[0], place[1], place[2]}));
      commands.draw(verticesPerDraw, 1, i % kShapes * verticesPerDraw);
      if (pauses) {
        commands.endCapture(counter);
        commands.beginCapture(counter);
      }
    }
  });
}

size_t usableCores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof(cores), &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

}  // namespace

Measurement copyParticleBytes(Scale scale) {
  const std::vector<Particle> source = randomParticles(scale(kParticles));
  std::vector<Particle> copy(source.size());
  const size_t cores = usableCores();
  const auto copyPart = [&](size_t part) {
    const size_t first = source.size() * part / cores;
    const size_t end = source.size() * (part + 1) / cores;
    std::memcpy(copy.data() + first, source.data() + first, (end - first) * sizeof(Particle));
  };
  const double milliseconds = warmMilliseconds([&] {
    std::vector<std::jthread> threads;
    for (size_t part = 1; part < cores; ++part) threads.emplace_back(copyPart, part);
    copyPart(0);
  });
  return {milliseconds, bytesOf(copy)};
}

Measurement captureParticles(Scale scale) {
  const CaptureDevice device;
  const uint32_t count = scale(kParticles);
  const kit::Buffer particles(device, randomParticles(count));
  const Capture capture{
      .state = readingVec4s(2, {.vertex = kParticlesVert, .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST}),
      .vertices = particles,
      .capacity = particles.size()};
  return measureCapture(device, capture, [count](kit::Commands& commands, VkBuffer) {
    commands.push(Vec4{0, -9.8f, 0, 1.0f / 60});
    commands.draw(count);
  });
}

Measurement captureSkinning(Scale scale) {
  const CaptureDevice device;
  const uint32_t cells = scale(511, 2);
  const kit::Buffer vertices(device, skinnedTube(cells));
  const kit::Buffer indices(device, gridIndices(cells, cells));
  const uint32_t indexCount = kit::countOf(indices.view<uint32_t>());

  std::vector<Mat4> pose(kBones);
  for (uint32_t bone = 0; bone < kBones; ++bone) pose[bone] = placement(0.01f * bone, {0.02f * bone, 0, 0.1f});
  const kit::Buffer bones(device, pose);
  const kit::DescriptorSet descriptors(device, {kit::uniformBuffer(bones)});

  const Capture capture{
      .state = {.vertex = kSkinningVert,
                .setLayouts = {descriptors.layout()},
                .bindings = {{0, sizeof(SkinnedVertex), VK_VERTEX_INPUT_RATE_VERTEX}},
                .attributes = {{0, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(SkinnedVertex, position)},
                               {1, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(SkinnedVertex, normal)},
                               {2, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(SkinnedVertex, weights)},
                               {3, 0, VK_FORMAT_R8G8B8A8_UINT, offsetof(SkinnedVertex, bones)}}},
      .descriptors = {descriptors},
      .vertices = vertices,
      .capacity = 2 * sizeof(Vec3) * indexCount};
  return measureCapture(device, capture, [&](kit::Commands& commands, VkBuffer) {
    vkCmdBindIndexBuffer(commands, indices, 0, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexed(commands, indexCount, 1, 0, 0, 0);
  });
}

Measurement captureGeometry(Scale scale) {
  constexpr uint32_t kMaxVerticesPerPoint = 12;
  const CaptureDevice device;
  if (!device.features().core.features.geometryShader) throw Unsupported("no geometry shaders");
  const uint32_t count = scale(300'000);
  const kit::Buffer points(device, randomPoints(count));
  const Capture capture{
      .state = readingVec4s(
          1, {.vertex = kDebrisVert, .geometry = kDebrisGeom, .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST}),
      .vertices = points,
      .capacity = sizeof(Vec4) * kMaxVerticesPerPoint * count};
  return measureCapture(device, capture, [count](kit::Commands& commands, VkBuffer) { commands.draw(count); });
}

Measurement captureTessellation(Scale scale) {
  constexpr size_t kVerticesPerPatch = 6 * kTessellationLevel * kTessellationLevel;
  // lavapipe 22.3 captures wrong triangles once a draw tessellates to more than 65,535 vertices, and its time
  // for a patch grows with the draw. Short draws keep it right, and the comparison fair.
  static constexpr uint32_t kPatchesPerDraw = 40;
  const CaptureDevice device;
  if (!device.features().core.features.tessellationShader) throw Unsupported("no tessellation");
  const uint32_t patches = scale(1000);
  const kit::Buffer corners(device, patchCorners(patches));
  const Capture capture{.state = readingVec4s(1, {.vertex = kTerrainVert,
                                                  .tessControl = kTerrainTesc,
                                                  .tessEvaluation = kTerrainTese,
                                                  .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                                                  .patchControlPoints = 4}),
                        .vertices = corners,
                        .capacity = sizeof(TerrainVertex) * kVerticesPerPatch * patches};
  const Measurement raw = measureCapture(device, capture, [patches](kit::Commands& commands, VkBuffer) {
    commands.push(static_cast<float>(kTessellationLevel));
    for (uint32_t first = 0; first < patches; first += kPatchesPerDraw) {
      commands.draw(4 * std::min(kPatchesPerDraw, patches - first), 1, 4 * first);
    }
  });

  std::vector<float> canonical;
  std::vector<TerrainVertex> patch(kVerticesPerPatch);
  const size_t patchSize = std::span(patch).size_bytes();
  for (size_t offset = 0; offset + patchSize <= raw.output.size(); offset += patchSize) {
    std::memcpy(patch.data(), &raw.output[offset], patchSize);
    appendCanonicalPatch(patch, canonical);
  }
  return {raw.milliseconds, bytesOf(canonical)};
}

Measurement captureSmallDraws(Scale scale) { return measureSmallDraws(scale(20'000), 12, false); }

Measurement capturePausedDraws(Scale scale) { return measureSmallDraws(scale(5000), 36, true); }

Measurement captureRestartedStrips(Scale scale) {
  constexpr uint32_t kRestart = 0xFFFFFFFF;
  const CaptureDevice device;
  const uint32_t strips = scale(20'000);
  Random random;
  std::vector<uint32_t> order;
  uint32_t vertexCount = 0;
  for (uint32_t strip = 0; strip < strips; ++strip) {
    for (auto length = static_cast<uint32_t>(random.between(4, 40)); length > 0; --length)
      order.push_back(vertexCount++);
    order.push_back(kRestart);
  }
  const kit::Buffer vertices(device, randomPoints(vertexCount));
  const kit::Buffer indices(device, order);
  const Capture capture{
      .state = readingVec4s(
          1, {.vertex = kPlacedVert, .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, .primitiveRestart = true}),
      .vertices = vertices,
      .capacity = 3 * sizeof(Vec4) * (vertexCount - 2 * strips)};
  return measureCapture(device, capture, [&](kit::Commands& commands, VkBuffer) {
    commands.push(placement(1, {1, 2, 3}));
    drawIndexed(commands, vertices, indices);
  });
}

Measurement captureAndDrawPoints(Scale scale) {
  const CaptureDevice device;
  const uint32_t count = scale(500'000);
  const kit::Buffer points(device, randomPoints(count));
  const kit::Image color(device, hd());
  const Capture capture{
      .state = dotState(kCapturedDotsVert), .vertices = points, .capacity = points.size(), .picture = &color};
  Measurement measurement = measureCapture(device, capture, [&](kit::Commands& commands, VkBuffer) {
    commands.push(sizeOf(color));
    commands.draw(count);
  });
  // The picture is checked too, as a float for each pixel's brightness.
  std::vector<float> brightness;
  for (const Texel& texel : color.read<Texel>()) brightness.push_back(texel[0] + texel[1] + texel[2]);
  const std::vector<std::byte> picture = bytesOf(brightness);
  measurement.output.insert(measurement.output.end(), picture.begin(), picture.end());
  return measurement;
}

}  // namespace weir::bench
