#pragma once

#include "jit/emit/value.hpp"
#include "jit/ir/program.hpp"
#include "jit/shader/interface.hpp"

namespace weir::jit {

/// A value with more components than this is an aggregate: it stays in a variable, and loops copy it.
inline constexpr uint32_t kMaxComponentsInValue = 128;
inline bool isAggregate(const spirv::DataType& type) { return type.components > kMaxComponentsInValue; }

enum class Space : uint8_t {
  Memory,       ///< Buffers, push constants, workgroup memory and texels. Offsets are in bytes.
  Descriptors,  ///< The address is a descriptor's.
  Private,      ///< Offsets are in components, as they are for the rest.
  Input,
  SharedOutput,  ///< An output of a tessellation control shader.
};

/// What is known of a pointer at compile time.
struct PointerInfo {
  Space space = Space::Memory;
  /// The outermost array is not data: its index picks a buffer's descriptor, or a vertex.
  bool awaitsOuterIndex = false;
  spirv::Id resource = 0;  ///< The variable that it leads into, for messages. Images keep it too.

  // Space::Memory.
  bool readOnly = false;
  bool alwaysChecked = false;
  bool rowMajor = false;
  bool isVolatile = false;  ///< Or coherent: other threads may change it, and wait to see it change.
  uint32_t matrixStride = 0;

  // The spaces that count in components. The offset is `fixedOffset` plus a run-time multiple of `step`.
  ir::Variable* variable = nullptr;
  const InterfaceVariable* interface = nullptr;
  uint32_t fixedOffset = 0;
  uint32_t step = 0;

  bool operator==(const PointerInfo&) const = default;
};

/// The value of an id. An aggregate has no `values`, and `pointer` says where it is.
struct Operand {
  const spirv::DataType* type = nullptr;
  Components values;
  PointerInfo pointer;
};

/// An operand of pointer type, with names for its components.
struct Pointer {
  const spirv::DataType* pointee = nullptr;
  spv::StorageClass storage = spv::StorageClassMax;
  Value address;  ///< For a per-vertex variable, the vertex's index.
  Value offset;
  Value limit;
  PointerInfo info;

  Components components() const { return {address, offset, limit}; }
};

}  // namespace weir::jit
