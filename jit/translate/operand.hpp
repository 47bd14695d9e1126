#pragma once

#include <vector>

#include "jit/shader/interface.hpp"

namespace weir::jit {

using Components = std::vector<Value>;

/// A variable that only one invocation sees. Its components are cells of the flow, unless it is large or indexed
/// dynamically enough to need scratch memory.
struct PrivateVariable {
  spirv::Id id = 0;
  const spirv::DataType* type = nullptr;
  uint32_t firstCell = 0;
  bool inScratch = false;
};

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
  uint32_t matrixStride = 0;

  // The spaces that count in components. The offset is `fixedOffset` plus a run-time multiple of `step`.
  const PrivateVariable* variable = nullptr;
  const InterfaceVariable* interface = nullptr;
  uint32_t fixedOffset = 0;
  uint32_t step = 0;
};

/// The value of an id.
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
};

}  // namespace weir::jit
