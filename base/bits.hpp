#pragma once

#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

namespace weir {

template <std::integral T>
constexpr T divideRoundingUp(T value, std::type_identity_t<T> divisor) {
  return value / divisor + (value % divisor != 0 ? 1 : 0);
}

template <std::integral T>
constexpr T alignUp(T value, std::type_identity_t<T> alignment) {
  return divideRoundingUp(value, alignment) * alignment;
}

constexpr uint32_t lowBits(uint32_t count) { return count >= 32 ? ~0U : (1U << count) - 1; }

/// The positions of a mask's set bits, lowest first: `for (uint32_t bit : SetBits(mask))`.
class SetBits {
 public:
  constexpr explicit SetBits(uint64_t mask) : mask_(mask) {}
  constexpr SetBits begin() const { return *this; }
  static constexpr SetBits end() { return SetBits(0); }
  constexpr uint32_t operator*() const { return std::countr_zero(mask_); }
  constexpr void operator++() { mask_ &= mask_ - 1; }
  constexpr bool operator==(const SetBits&) const = default;

 private:
  uint64_t mask_;
};

template <typename T>
T readUnaligned(const void* address) {
  T value;
  std::memcpy(&value, address, sizeof value);
  return value;
}

template <typename T>
void writeUnaligned(void* address, const T& value) {
  std::memcpy(address, &value, sizeof value);
}

}  // namespace weir
