#include "image/rows/kernels.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "base/settings.hpp"
#include "image/convert.hpp"

namespace weir::image {
namespace {

void decodeRun(const FormatInfo& format, const std::byte* texels, size_t count, ComponentMask wanted,
               ColorRun& colors) {
  for (size_t x = 0; x < count; ++x) {
    const Rgba color = decodeTexel(format, texels + x * format.bytes);
    for (const uint32_t component : SetBits(wanted)) colors[component][x] = color[component];
  }
}

void encodeRun(const FormatInfo& format, const ColorRun& colors, size_t count, std::byte* texels) {
  const ComponentMask components = componentsOf(format);
  for (size_t x = 0; x < count; ++x) {
    Rgba color{};
    for (const uint32_t component : SetBits(components)) color[component] = colors[component][x];
    encodeTexel(format, color, texels + x * format.bytes);
  }
}

float mixOne(float a, float b, float weight) { return weight == 0 ? a : a * (1 - weight) + b * weight; }

void resample(const Plane& source, const Resampling& resampling, size_t count, Plane& result) {
  for (size_t x = 0; x < count; ++x) {
    result[x] = mixOne(source[resampling.firsts[x]], source[resampling.firsts[x] + 1], resampling.weights[x]);
  }
}

void mix(const Plane& a, const Plane& b, float weight, size_t count, Plane& result) {
  for (size_t x = 0; x < count; ++x) result[x] = mixOne(a[x], b[x], weight);
}

}  // namespace

const RowKernels kPlainKernels{decodeRun, encodeRun, mix, resample, nullptr, nullptr};

const RowKernels& rowKernels() {
  if (!isEnabled(FastPath::VectorTransfers)) return kPlainKernels;
  return settings().cpu == CpuLevel::Sse4 ? sse4::kKernels : avx2::kKernels;
}

ComponentMask componentsOf(const FormatInfo& format) {
  ComponentMask mask = 0;
  for (uint32_t component = 0; component < 4; ++component) {
    if (format.channels[component].bits != 0) mask |= 1U << component;
  }
  return mask;
}

void convertTexels(const FormatInfo& from, const std::byte* source, const FormatInfo& to, std::byte* destination,
                   size_t count) {
  const RowKernels& kernels = rowKernels();
  ColorRun colors;
  for (size_t x = 0; x < count; x += kRunTexels) {
    const size_t length = std::min(kRunTexels, count - x);
    kernels.decode(from, source + x * from.bytes, length, componentsOf(to), colors);
    kernels.encode(to, colors, length, destination + x * to.bytes);
  }
}

}  // namespace weir::image
