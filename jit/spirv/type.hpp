#pragma once

#include <vector>

#include "jit/spirv/decorations.hpp"

namespace weir::jit::spirv {

enum class Kind : uint8_t {
  Void,
  Bool,
  Integer,
  Float,
  Vector,
  Matrix,
  Array,
  RuntimeArray,
  Struct,
  Pointer,
  Image,
  Sampler,
  SampledImage,
};

struct DataType;

struct Member {
  const DataType* type = nullptr;
  uint32_t firstComponent = 0;
  uint32_t packedOffset = 0;
  Decorations decorations;
};

/// A value is a flat list of scalar components. A pointer has three: an address, an offset and a limit. An image or a
/// sampler has one, the address of its descriptor, and a sampled image has both.
struct DataType {
  /// Sizes stop counting here. A buffer can hold such a type, but no value or variable can.
  static constexpr uint32_t kHuge = 1U << 30;

  Kind kind = Kind::Void;
  uint32_t width = 0;  ///< Bits of a scalar, or of the scalars in a vector or a matrix.
  bool isSigned = false;
  const DataType* element = nullptr;  ///< Also what a pointer points to, and the image of a sampled image.
  uint32_t length = 0;
  std::vector<Member> members;
  Decorations decorations;
  spv::StorageClass storage = spv::StorageClassMax;
  spv::Dim dimension = spv::Dim2D;
  bool arrayed = false;

  uint32_t components = 0;
  uint32_t depth = 0;
  /// The layout with natural alignment and no other padding, which workgroup memory and capture use.
  uint32_t packedSize = 0;
  uint32_t packedAlignment = 1;

  bool isScalar() const { return kind == Kind::Bool || kind == Kind::Integer || kind == Kind::Float; }
  bool isArray() const { return kind == Kind::Array || kind == Kind::RuntimeArray; }
  bool hasElements() const { return kind == Kind::Vector || kind == Kind::Matrix || isArray(); }
  /// The scalar of a vector or a matrix; any other type itself.
  const DataType& leaf() const { return kind == Kind::Vector || kind == Kind::Matrix ? element->leaf() : *this; }
  bool isHalf() const { return leaf().kind == Kind::Float && width == 16; }
  /// How a scalar, a vector or a matrix is held.
  Scalar scalar() const;
  /// How each component is held.
  std::vector<Scalar> scalars() const;

  /// A member or an element, and the component at which it starts.
  struct Part {
    const DataType* type;
    uint32_t firstComponent;
  };
  Part part(uint32_t index) const;
  Part part(std::span<const uint32_t> path) const;

  /// Works the sizes out from the rest.
  void measure();
};

}  // namespace weir::jit::spirv
