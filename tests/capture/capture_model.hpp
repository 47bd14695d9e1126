// Transform feedback the plain way, one vertex at a time, with shaders that compute the same values.
// Each vertex has a key, hashed from its index, its instance and its draw. Every field is a function of the key.
#pragma once

#include <map>
#include <optional>

#include "tests/capture/random_layout.hpp"
#include "tests/support/driver_test.hpp"

namespace weir::test {

/// A geometry shader whose input decides how many vertices it emits, on which streams, and where strips end.
struct GeometryStage {
  VkPrimitiveTopology output;
  uint32_t invocations;
  uint32_t maxVertices;
  Words streams;
};

struct CaptureProgram {
  CaptureLayout layout;
  VkPrimitiveTopology topology;
  bool provokingLast = false;
  bool primitiveRestart = false;
  std::optional<GeometryStage> geometry;

  std::string vertexSource() const;
  std::string geometrySource() const;
};

struct ModelDraw {
  static constexpr uint32_t kRestart = UINT32_MAX;

  /// The value of gl_VertexIndex for each vertex, or kRestart.
  Words vertices;
  uint32_t firstInstance;
  uint32_t instances;
  /// The push constant.
  uint32_t salt;
};

struct ModelBinding {
  /// The whole buffer, in words.
  Words memory;
  uint32_t offset;
  uint32_t size;
  uint32_t counter;
};

struct StreamCounts {
  uint64_t written = 0;
  uint64_t needed = 0;
};

/// The keys of each primitive's vertices.
using Primitives = std::vector<Words>;

/// What each stream emits for these draws, in order.
std::map<uint32_t, Primitives> emittedPrimitives(const CaptureProgram& program, const std::vector<ModelDraw>& draws);

/// Writes one stream's primitives to those bindings that belong to it.
StreamCounts captureStream(const CaptureLayout& layout, uint32_t stream, const Primitives& primitives,
                           std::vector<ModelBinding>& bindings);

}  // namespace weir::test
