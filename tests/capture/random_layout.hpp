#pragma once

#include <string>
#include <vector>

#include "tests/support/random.hpp"

namespace weir::test {

enum class Scalar { Float, Int, Uint, Double };

/// One captured component.
struct Field {
  /// How GLSL names it, such as "block1[0].member2[1].y".
  std::string name;
  Scalar scalar;
  uint32_t offset;
};

struct BufferLayout {
  uint32_t stream = 0;
  uint32_t stride = 0;
  std::vector<Field> fields;
};

/// A shader's outputs, and where each lands.
struct CaptureLayout {
  std::string declarations;
  /// By binding.
  std::vector<BufferLayout> buffers;
};

struct LayoutRequest {
  /// The stream of each buffer.
  std::vector<uint32_t> streams;
  bool geometryShader = false;
  uint32_t maxLocations = 20;
};

/// Mixes scalars, vectors, matrices, arrays, structs, blocks, arrays of blocks and built-ins, with holes between
/// them and outputs that are not captured. Every buffer gets a field.
CaptureLayout randomLayout(Random& random, const LayoutRequest& request);

}  // namespace weir::test
