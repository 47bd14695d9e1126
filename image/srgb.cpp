#include "image/srgb.hpp"

#include <bit>

namespace weir::image::srgb {
namespace {

/// The C library's pow may differ between machines, so this takes a fifth root by Newton's method.
constexpr float toLinear(double code) {
  const double encoded = code / 255;
  if (encoded <= 0.04045) return static_cast<float>(encoded / 12.92);
  const double base = (encoded + 0.055) / 1.055;
  double root = 1;
  for (int step = 0; step < 12; ++step) root = (4 * root + base * base / (root * root * root * root)) / 5;
  return static_cast<float>(base * base * root);
}

}  // namespace

constinit const std::array<float, 256> kToLinear = [] {
  std::array<float, 256> table{};
  for (uint32_t code = 0; code < table.size(); ++code) table[code] = toLinear(code);
  return table;
}();

constinit const std::array<uint32_t, (13 << 7) + 1> kToCode = [] {
  std::array<uint32_t, (13 << 7) + 1> table{};
  uint32_t code = 0;
  auto nextCodeStart = std::bit_cast<uint32_t>(toLinear(0.5));
  for (uint32_t cell = 0; cell < table.size(); ++cell) {
    const uint32_t end = (kFirstCell + cell + 1) << 16;
    table[cell] = code << 16;
    if (nextCodeStart >= end) continue;
    table[cell] += end - nextCodeStart;
    nextCodeStart = std::bit_cast<uint32_t>(toLinear(++code + 0.5));
  }
  return table;
}();

}  // namespace weir::image::srgb
