// Single texels against the specification's formulas, and the vector kernels against single texels.

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "base/bits.hpp"
#include "image/convert.hpp"
#include "image/rows/kernels.hpp"
#include "tests/image/formats.hpp"

namespace weir::test {
namespace {

using image::ColorRun;
using image::FormatInfo;
using image::Numeric;
using image::RowKernels;

uint32_t fieldOf(const std::byte* texel, image::Channel channel) {
  uint32_t field = 0;
  for (uint32_t bit = 0, at = channel.shift; bit < channel.bits; ++bit, ++at) {
    field |= (static_cast<uint32_t>(texel[at / 8]) >> at % 8 & 1) << bit;
  }
  return field;
}

/// With five bits of exponent, and no sign.
double smallFloat(uint32_t field, int mantissaBits) {
  const double mantissa = std::ldexp(field & lowBits(mantissaBits), -mantissaBits);
  const int exponent = static_cast<int>(field >> mantissaBits & 31);
  if (exponent == 31) return mantissa == 0 ? INFINITY : NAN;
  return exponent == 0 ? std::ldexp(mantissa, -14) : std::ldexp(1 + mantissa, exponent - 15);
}

double valueOf(Numeric numeric, int bits, uint32_t field) {
  const double range = std::ldexp(1, bits);
  const double twosComplement = field < range / 2 ? field : field - range;
  const double unorm = field / (range - 1);
  switch (numeric) {
    case Numeric::Unorm: return unorm;
    case Numeric::Snorm: return std::max(twosComplement / (range / 2 - 1), -1.0);
    case Numeric::Uscaled:
    case Numeric::Uint: return field;
    case Numeric::Sscaled:
    case Numeric::Sint: return twosComplement;
    case Numeric::Ufloat: return smallFloat(field, bits - 5);
    case Numeric::Sfloat:
      return bits == 32 ? std::bit_cast<float>(field) : std::copysign(smallFloat(field, 10), twosComplement);
    case Numeric::Srgb: return unorm <= 0.04045 ? unorm / 12.92 : std::pow((unorm + 0.055) / 1.055, 2.4);
  }
  return 0;
}

double referenceComponent(const FormatInfo& format, const std::byte* texel, uint32_t component) {
  const image::Channel channel = format.channels[component];
  if (channel.bits == 0) return component == 3 ? 1 : 0;
  const uint32_t field = fieldOf(texel, channel);
  if (format.hasSharedExponent()) return std::ldexp(field, static_cast<int>(fieldOf(texel, {5, 27})) - 15 - 9);
  return valueOf(format.numericOf(component), channel.bits, field);
}

double asNumber(const FormatInfo& format, float value) {
  if (format.numeric == Numeric::Uint) return std::bit_cast<uint32_t>(value);
  if (format.numeric == Numeric::Sint) return std::bit_cast<int32_t>(value);
  return value;
}

/// Any bits at all, small integers, the usual range, and the edges of the formats.
float randomValue(Random& random) {
  switch (random.below(6)) {
    case 0: return std::bit_cast<float>(random.word());
    case 1: return std::bit_cast<float>(random.between(-300, 300));
    case 2: return std::ldexp(static_cast<float>(random.between(-4096, 4096)), random.between(-36, 5));
    case 3:
      return random.pick({0.0F, -0.0F, 1.0F, -1.0F, 0.5F, 65504.0F, 65519.0F, 65520.0F, INFINITY, -INFINITY, NAN});
    default: return random.real(-0.2F, 1.1F);
  }
}

TEST(TexelTest, DecodingFollowsTheSpecification) {
  for (const FormatInfo& format : surfaceFormats(false)) {
    Random random(format.format);
    for (int round = 0; round < 1000; ++round) {
      const Bytes texel = randomBytes(random, format.bytes);
      const image::Rgba color = image::decodeTexel(format, texel.data());
      for (uint32_t component = 0; component < 4; ++component) {
        const double expected = referenceComponent(format, texel.data(), component);
        const double actual = asNumber(format, color[component]);
        if (std::isnan(expected) && std::isnan(actual)) continue;
        ASSERT_EQ(actual, format.isInteger() ? expected : static_cast<float>(expected)) << "format " << format.format;
      }
    }
  }
}

/// No field next to the chosen one, and neither end of the range, is nearer to the value.
testing::AssertionResult isNearest(Numeric numeric, int bits, uint32_t field, double value) {
  const bool isFloat = numeric == Numeric::Sfloat || numeric == Numeric::Ufloat;
  const double chosen = valueOf(numeric, bits, field);
  const auto fail = [&] { return testing::AssertionFailure() << value << " became " << chosen; };
  if (std::isnan(value)) {
    const bool isRight = isFloat ? std::isnan(chosen) : chosen == 0 || numeric == Numeric::Sscaled;
    return isRight ? testing::AssertionSuccess() : fail();
  }
  if (numeric == Numeric::Sfloat && bits == 16 && std::abs(value) >= 65520) value *= INFINITY;
  if (chosen == value) return testing::AssertionSuccess();
  if (!std::isfinite(chosen) || (isFloat && value == INFINITY)) return fail();
  value = std::clamp(value, -0x1p33, 0x1p33);
  // sRGB rounds its codes, not their values, and unsigned floats round by way of a half.
  const double slack = numeric == Numeric::Srgb ? 0.03 : numeric == Numeric::Ufloat ? 0.07 : bits == 24 ? 1 : 0.01;
  for (const uint32_t other : {field - 1, field + 1, 0U, lowBits(bits), lowBits(bits - 1), lowBits(bits - 1) + 1}) {
    const double rival = valueOf(numeric, bits, other & lowBits(bits));
    const bool isNeighbour = other == field - 1 || other == field + 1;
    const double margin = isNeighbour && std::isfinite(rival) ? slack * std::abs(rival - chosen) : 1e-6;
    if (std::abs(rival - value) + margin < std::abs(chosen - value)) return fail() << ", not " << rival;
  }
  return testing::AssertionSuccess();
}

TEST(TexelTest, EncodingChoosesTheNearestValue) {
  for (const FormatInfo& format : surfaceFormats(false)) {
    if (format.hasSharedExponent()) continue;
    Random random(format.format);
    for (int round = 0; round < 1000; ++round) {
      const image::Rgba color{randomValue(random), randomValue(random), randomValue(random), randomValue(random)};
      Bytes texel(format.bytes);
      image::encodeTexel(format, color, texel.data());
      for (const uint32_t component : SetBits(image::componentsOf(format))) {
        const image::Channel channel = format.channels[component];
        ASSERT_TRUE(isNearest(format.numericOf(component), channel.bits, fieldOf(texel.data(), channel),
                              asNumber(format, color[component])))
            << "format " << format.format;
      }
    }
  }
}

TEST(TexelTest, SrgbCodesChangeHalfwayBetweenThem) {
  const FormatInfo& format = image::formatInfo(VK_FORMAT_R8_SRGB);
  for (int code = 1; code < 256; ++code) {
    const double encoded = (code - 0.5) / 255;
    const auto edge =
        static_cast<float>(encoded <= 0.04045 ? encoded / 12.92 : std::pow((encoded + 0.055) / 1.055, 2.4));
    std::array<std::byte, 2> codes{};
    image::encodeTexel(format, image::Rgba{std::nextafter(edge, 0.0F)}, codes.data());
    image::encodeTexel(format, image::Rgba{edge}, &codes[1]);
    EXPECT_EQ(static_cast<int>(codes[0]), code - 1);
    EXPECT_EQ(static_cast<int>(codes[1]), code);
  }
}

TEST(TexelTest, SharedExponentsFollowTheSpecification) {
  Random random;
  for (int round = 0; round < 10000; ++round) {
    const image::Rgba color{randomValue(random), randomValue(random), randomValue(random)};
    const auto clamped = [&](int i) { return color[i] > 0 ? std::min(double{color[i]}, 65408.0) : 0; };
    const double largest = std::max({clamped(0), clamped(1), clamped(2)});
    int exponent = largest > 0x1p-16 ? std::ilogb(largest) + 16 : 0;
    const auto mantissa = [&](double value) {
      return static_cast<uint32_t>(std::round(std::ldexp(value, 24 - exponent)));
    };
    if (mantissa(largest) == 512) ++exponent;
    std::array<std::byte, 4> texel{};
    image::encodeTexel(image::formatInfo(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32), color, texel.data());
    ASSERT_EQ(std::bit_cast<uint32_t>(texel), mantissa(clamped(0)) | mantissa(clamped(1)) << 9 |
                                                  mantissa(clamped(2)) << 18 | static_cast<uint32_t>(exponent) << 27);
  }
}

class VectorKernelTest : public testing::TestWithParam<CpuLevel> {
 protected:
  void SetUp() override {
    if (detectCpuLevel() < GetParam()) GTEST_SKIP() << "This CPU lacks AVX2";
  }

  ColorRun randomColors() {
    ColorRun colors;
    for (image::Plane& plane : colors) std::ranges::generate(plane, [&] { return randomValue(random); });
    return colors;
  }

  size_t randomCount() { return random.oneIn(4) ? image::kRunTexels : 1 + random.below(image::kRunTexels); }

  static testing::AssertionResult sameBits(const image::Plane& actual, const image::Plane& expected, size_t count,
                                           bool holdsFloats = true) {
    for (size_t x = 0; x < count; ++x) {
      if (holdsFloats && std::isnan(actual[x]) && std::isnan(expected[x])) continue;
      if (std::bit_cast<uint32_t>(actual[x]) == std::bit_cast<uint32_t>(expected[x])) continue;
      return testing::AssertionFailure() << "texel " << x << " has " << actual[x] << ", expected " << expected[x];
    }
    return testing::AssertionSuccess();
  }

  const RowKernels& plain = image::kPlainKernels;
  const RowKernels& vector = GetParam() == CpuLevel::Sse4 ? image::sse4::kKernels : image::avx2::kKernels;
  Random random;
};

TEST_P(VectorKernelTest, DecodeAsThePlainOnesDo) {
  for (const FormatInfo& format : surfaceFormats(false)) {
    for (int round = 0; round < 10; ++round) {
      const size_t count = randomCount();
      const Bytes texels = randomBytes(random, count * format.bytes);
      ColorRun actual{};
      ColorRun expected{};
      const image::ComponentMask wanted = random.oneIn(2) ? 15 : random.below(16);
      vector.decode(format, texels.data(), count, wanted, actual);
      plain.decode(format, texels.data(), count, wanted, expected);
      for (size_t i = 0; i < 4; ++i) {
        ASSERT_TRUE(sameBits(actual[i], expected[i], count, !format.isInteger())) << "format " << format.format;
      }
    }
  }
}

TEST_P(VectorKernelTest, EncodeAsThePlainOnesDo) {
  for (const FormatInfo& format : surfaceFormats(false)) {
    for (int round = 0; round < 10; ++round) {
      const size_t count = randomCount();
      const ColorRun colors = randomColors();
      Bytes actual = randomBytes(random, (count + 8) * format.bytes);
      Bytes expected = actual;
      vector.encode(format, colors, count, actual.data());
      plain.encode(format, colors, count, expected.data());
      ASSERT_TRUE(actual == expected) << "format " << format.format << ", " << count << " texels";
    }
  }
}

TEST_P(VectorKernelTest, MixAsThePlainOnesDo) {
  for (int round = 0; round < 50; ++round) {
    const size_t count = randomCount();
    const ColorRun colors = randomColors();
    image::Resampling resampling{.takesPairs = 2 * count <= image::kRunTexels && random.oneIn(2)};
    for (size_t x = 0; x < count; ++x) {
      resampling.weights[x] = random.oneIn(4) ? 0 : random.real(0, 1);
      resampling.firsts[x] = resampling.takesPairs ? 2 * x : random.below(image::kRunTexels - 1);
    }
    const float weight = random.real(0.01F, 1);
    const auto mixWith = [&](const RowKernels& kernels) {
      std::array<image::Plane, 2> results{};
      kernels.resample(colors[0], resampling, count, results[0]);
      kernels.mix(colors[2], colors[3], weight, count, results[1]);
      return results;
    };
    for (size_t i = 0; i < 2; ++i) ASSERT_TRUE(sameBits(mixWith(vector)[i], mixWith(plain)[i], count));
  }
}

INSTANTIATE_TEST_SUITE_P(Levels, VectorKernelTest, testing::Values(CpuLevel::Sse4, CpuLevel::Avx2));

}  // namespace
}  // namespace weir::test
