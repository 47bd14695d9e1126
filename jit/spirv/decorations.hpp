#pragma once

#include <optional>

#include "jit/spirv/instruction.hpp"

namespace weir::jit::spirv {

/// The decorations of one id or one struct member, as far as they change what Weir does.
struct Decorations {
  std::optional<uint32_t> location;
  std::optional<uint32_t> component;
  std::optional<uint32_t> index;
  std::optional<uint32_t> set;
  std::optional<uint32_t> binding;
  std::optional<uint32_t> offset;
  std::optional<uint32_t> arrayStride;
  std::optional<uint32_t> matrixStride;
  std::optional<uint32_t> builtIn;
  std::optional<uint32_t> specId;
  std::optional<uint32_t> xfbBuffer;
  std::optional<uint32_t> xfbStride;
  std::optional<uint32_t> stream;
  std::optional<uint32_t> roundingMode;
  bool block = false;
  bool bufferBlock = false;
  bool rowMajor = false;
  bool flat = false;
  bool noPerspective = false;
  bool centroid = false;
  bool sample = false;
  bool patch = false;
  bool noContraction = false;
  bool aliased = false;
  bool isVolatile = false;  ///< Or coherent.

  /// `words` are a decoration and its arguments.
  void apply(std::span<const uint32_t> words);
};

}  // namespace weir::jit::spirv
