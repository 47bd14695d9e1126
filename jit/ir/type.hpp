#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "base/limits.hpp"

namespace weir::jit {

/// Addresses are I64. A 16-bit float is held as its bits, in an I16.
enum class Scalar : uint8_t { Bool, I8, I16, I32, I64, F32, F64 };

constexpr uint32_t bitWidth(Scalar scalar) {
  constexpr std::array<uint32_t, 7> kWidths{1, 8, 16, 32, 64, 32, 64};
  return kWidths[static_cast<size_t>(scalar)];
}
constexpr uint64_t allBits(Scalar scalar) { return ~uint64_t{0} >> (64 - bitWidth(scalar)); }
constexpr bool isFloat(Scalar scalar) { return scalar >= Scalar::F32; }
Scalar integerOfWidth(uint32_t bits);

struct Type {
  constexpr Type(Scalar scalarType, uint32_t laneCount = 1) : scalar(scalarType), lanes(laneCount) {}
  bool operator==(const Type&) const = default;

  Scalar scalar;
  uint32_t lanes;  ///< 1 for a uniform value, which stays in a scalar register.
};

/// The type of an instruction without a result.
inline constexpr Type kVoid{Scalar::Bool, 0};
constexpr Type varying(Scalar scalar) { return {scalar, kLanes}; }

/// Throws the Error with which shader and pipeline creation fail.
[[noreturn]] void compileError(const std::string& message);

}  // namespace weir::jit
