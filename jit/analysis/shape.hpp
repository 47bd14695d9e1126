#pragma once

#include <optional>

#include "jit/ir/program.hpp"

namespace weir::jit::ir {

/// How a shader's value differs from lane to lane. It holds for the lanes that are not active too.
struct Shape {
  static constexpr uint32_t kAllLaneBits = kLanes - 1;

  /// Lanes whose numbers agree in these bits hold the same value.
  uint32_t laneBits = 0;
  /// Lane i holds lane 0's value plus i times this. It is 0 for a uniform value, and only an I32 has another.
  std::optional<uint32_t> stride = 0;
  /// It has a stride, and lane 0's value is a multiple of kLanes.
  bool isAligned = false;

  static Shape varying(uint32_t laneBits = kAllLaneBits) {
    return laneBits != 0 ? Shape{laneBits, std::nullopt} : Shape{};
  }
  static Shape strided(uint32_t stride, bool isAligned) { return {stride != 0 ? kAllLaneBits : 0, stride, isAligned}; }

  bool operator==(const Shape&) const = default;
  bool isUniform() const { return laneBits == 0; }
  bool isStrided() const { return stride.value_or(0) != 0; }
};

/// The shape of a value that has either one.
Shape join(const Shape& a, const Shape& b);

/// The shape of a lane-wise instruction's result.
Shape resultShape(const Instruction& instruction, std::span<const Shape> operands);

}  // namespace weir::jit::ir
