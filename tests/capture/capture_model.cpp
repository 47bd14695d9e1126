#include "tests/capture/capture_model.hpp"

#include <bit>
#include <cstring>

namespace weir::test {
namespace {

constexpr const char* kHashSource = R"(
uint hash(uint key, uint extra) {
  uint bits = (key + extra) * 2654435761u + extra;
  return bits ^ bits >> 15;
}
)";

uint32_t hash(uint32_t key, uint32_t extra) {
  const uint32_t bits = (key + extra) * 2654435761U + extra;
  return bits ^ bits >> 15;
}

uint32_t fieldTag(size_t buffer, const Field& field) { return static_cast<uint32_t>(buffer << 16) + field.offset; }

/// The conversions are all exact.
std::string assignmentsSource(const CaptureLayout& layout, uint32_t stream) {
  std::string source;
  for (size_t buffer = 0; buffer < layout.buffers.size(); ++buffer) {
    if (layout.buffers[buffer].stream != stream) continue;
    for (const Field& field : layout.buffers[buffer].fields) {
      const std::string bits = text("hash(key, ", fieldTag(buffer, field), "u)");
      const std::string values[] = {text("float(", bits, " >> 8)"), text("int(", bits, ')'), bits,
                                    text("double(", bits, ')')};
      source += text("  ", field.name, " = ", values[static_cast<int>(field.scalar)], ";\n");
    }
  }
  return source;
}

void writeField(uint32_t* target, Scalar scalar, uint32_t bits) {
  if (scalar == Scalar::Double) {
    const double value = bits;
    std::memcpy(target, &value, sizeof(value));
  } else {
    *target = scalar == Scalar::Float ? std::bit_cast<uint32_t>(static_cast<float>(bits >> 8)) : bits;
  }
}

struct Shape {
  /// Vertices in the first primitive, and vertices added by each further one.
  uint32_t first;
  uint32_t step;
  const char* glslInput;
};

Shape shapeOf(VkPrimitiveTopology topology) {
  switch (topology) {
    case VK_PRIMITIVE_TOPOLOGY_POINT_LIST: return {1, 1, "points"};
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST: return {2, 2, "lines"};
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP: return {2, 1, "lines"};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST: return {3, 3, "triangles"};
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY: return {4, 4, "lines_adjacency"};
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY: return {4, 1, "lines_adjacency"};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY: return {6, 6, "triangles_adjacency"};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY: return {6, 2, "triangles_adjacency"};
    default: return {3, 1, "triangles"};
  }
}

uint32_t primitiveCount(VkPrimitiveTopology topology, uint32_t vertices) {
  const Shape shape = shapeOf(topology);
  return vertices < shape.first ? 0 : (vertices - shape.first) / shape.step + 1;
}

/// The positions in a strip of the vertices that are captured for primitive i, in order.
Words corners(VkPrimitiveTopology topology, bool provokingLast, uint32_t i) {
  const auto stripTriangle = [&](uint32_t a, uint32_t b, uint32_t c) {
    if (i % 2 == 0) return Words{a, b, c};
    return provokingLast ? Words{b, a, c} : Words{a, c, b};
  };
  switch (topology) {
    case VK_PRIMITIVE_TOPOLOGY_POINT_LIST: return {i};
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST: return {2 * i, 2 * i + 1};
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP: return {i, i + 1};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST: return {3 * i, 3 * i + 1, 3 * i + 2};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP: return stripTriangle(i, i + 1, i + 2);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN: return provokingLast ? Words{0, i + 1, i + 2} : Words{i + 1, i + 2, 0};
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY: return {4 * i + 1, 4 * i + 2};
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY: return {i + 1, i + 2};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY: return {6 * i, 6 * i + 2, 6 * i + 4};
    default: return stripTriangle(2 * i, 2 * i + 2, 2 * i + 4);
  }
}

/// The positions of the further vertices that a geometry shader sees for primitive i of `count`.
Words neighbours(VkPrimitiveTopology topology, uint32_t i, uint32_t count) {
  switch (topology) {
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY: return {4 * i, 4 * i + 3};
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY: return {i, i + 3};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY: return {6 * i + 1, 6 * i + 3, 6 * i + 5};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY:
      return {i == 0 ? 1 : 2 * i - 2, 2 * i + 3, i + 1 == count ? 2 * i + 5 : 2 * i + 6};
    default: return {};
  }
}

class Emitter {
 public:
  explicit Emitter(const CaptureProgram& program) : program_(program) {}

  void drawInstance(const ModelDraw& draw, uint32_t instance) {
    primitiveId_ = 0;
    Words strip;
    for (const uint32_t vertex : draw.vertices) {
      if (vertex == ModelDraw::kRestart) {
        drawStrip(std::exchange(strip, {}));
      } else {
        strip.push_back(hash(hash(draw.salt, instance), vertex));
      }
    }
    drawStrip(strip);
  }

  std::map<uint32_t, Primitives> take() { return std::move(streams_); }

 private:
  void emitStrip(uint32_t stream, VkPrimitiveTopology topology, const Words& keys) {
    Primitives& primitives = streams_[stream];
    const uint32_t count = primitiveCount(topology, keys.size());
    for (uint32_t i = 0; i < count; ++i) {
      primitives.push_back(corners(topology, program_.provokingLast, i));
      for (uint32_t& corner : primitives.back()) corner = keys[corner];
    }
  }

  void drawStrip(const Words& keys) {
    if (!program_.geometry) return emitStrip(0, program_.topology, keys);
    const uint32_t count = primitiveCount(program_.topology, keys.size());
    for (uint32_t i = 0; i < count; ++i) {
      // A sum, because the specification lets the order of a geometry shader's inputs rotate.
      uint32_t sum = primitiveId_++;
      for (const uint32_t position : corners(program_.topology, false, i)) sum += keys[position];
      for (const uint32_t position : neighbours(program_.topology, i, count)) sum += keys[position];
      for (uint32_t id = 0; id < program_.geometry->invocations; ++id) runGeometryShader(hash(sum, id));
    }
  }

  void runGeometryShader(uint32_t seed) {
    const GeometryStage& stage = *program_.geometry;
    std::vector<Words> strips(stage.streams.size());
    for (uint32_t i = 0; i < seed % (stage.maxVertices + 1); ++i) {
      const uint32_t key = hash(seed, i);
      const size_t choice = hash(seed, 100 + i / 4) % stage.streams.size();
      strips[choice].push_back(key);
      if (key % 7 == 0) emitStrip(stage.streams[choice], stage.output, std::exchange(strips[choice], {}));
    }
    for (size_t choice = 0; choice < strips.size(); ++choice)
      emitStrip(stage.streams[choice], stage.output, strips[choice]);
  }

  const CaptureProgram& program_;
  std::map<uint32_t, Primitives> streams_;
  uint32_t primitiveId_ = 0;
};

}  // namespace

std::string CaptureProgram::vertexSource() const {
  return text(geometry ? "layout(location = 0) out uint vertexKey;" : layout.declarations, kHashSource,
              "layout(push_constant) uniform Push { uint salt; };\n"
              "void main() {\n"
              "  uint key = hash(hash(salt, gl_InstanceIndex), gl_VertexIndex);\n",
              geometry ? "  vertexKey = key;\n" : assignmentsSource(layout, 0), "}\n");
}

std::string CaptureProgram::geometrySource() const {
  const char* output = geometry->output == VK_PRIMITIVE_TOPOLOGY_POINT_LIST   ? "points"
                       : geometry->output == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP ? "line_strip"
                                                                              : "triangle_strip";
  std::string cases;
  for (size_t choice = 0; choice < geometry->streams.size(); ++choice) {
    const uint32_t stream = geometry->streams[choice];
    cases += text("case ", choice, "u:\n", assignmentsSource(layout, stream), "  EmitStreamVertex(", stream, ");\n",
                  "  if (key % 7 == 0) EndStreamPrimitive(", stream, ");\n  break;\n");
  }
  return text("layout(", shapeOf(topology).glslInput, ", invocations = ", geometry->invocations, ") in;\n",  //
              "layout(", output, ", max_vertices = ", geometry->maxVertices, ") out;\n",                     //
              "layout(location = 0) in uint vertexKey[];\n", layout.declarations, kHashSource,
              "void main() {\n"
              "uint sum = gl_PrimitiveIDIn;\n"
              "for (int i = 0; i < vertexKey.length(); ++i) sum += vertexKey[i];\n"
              "uint seed = hash(sum, gl_InvocationID);\n"
              "for (uint i = 0; i < seed % ",
              geometry->maxVertices + 1, "; ++i) {\n", "uint key = hash(seed, i);\n",  //
              "switch (hash(seed, 100 + i / 4) % ", geometry->streams.size(), ") {\n", cases, "}}}\n");
}

std::map<uint32_t, Primitives> emittedPrimitives(const CaptureProgram& program, const std::vector<ModelDraw>& draws) {
  Emitter emitter(program);
  for (const ModelDraw& draw : draws) {
    for (uint32_t i = 0; i < draw.instances; ++i) emitter.drawInstance(draw, draw.firstInstance + i);
  }
  return emitter.take();
}

StreamCounts captureStream(const CaptureLayout& layout, uint32_t stream, const Primitives& primitives,
                           std::vector<ModelBinding>& bindings) {
  StreamCounts counts{.written = primitives.size(), .needed = primitives.size()};
  if (primitives.empty()) return counts;
  for (size_t buffer = 0; buffer < bindings.size(); ++buffer) {
    if (layout.buffers[buffer].stream != stream) continue;
    const uint32_t room = bindings[buffer].size - std::min(bindings[buffer].counter, bindings[buffer].size);
    counts.written = std::min(counts.written, room / (primitives[0].size() * layout.buffers[buffer].stride));
  }

  for (size_t buffer = 0; buffer < bindings.size(); ++buffer) {
    if (layout.buffers[buffer].stream != stream) continue;
    ModelBinding& binding = bindings[buffer];
    for (const Words& primitive : std::span(primitives).first(counts.written)) {
      for (const uint32_t key : primitive) {
        uint32_t* record = &binding.memory[(binding.offset + binding.counter) / 4];
        for (const Field& field : layout.buffers[buffer].fields) {
          writeField(record + field.offset / 4, field.scalar, hash(key, fieldTag(buffer, field)));
        }
        binding.counter += layout.buffers[buffer].stride;
      }
    }
  }
  return counts;
}

}  // namespace weir::test
