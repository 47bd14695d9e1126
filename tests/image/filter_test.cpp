// Blits and resolves against plain models. CTest also runs these with each of their fast paths switched off.

#include <algorithm>
#include <cmath>
#include <cstring>

#include "image/convert.hpp"
#include "image/transfer.hpp"
#include "tests/image/formats.hpp"

namespace weir::test {
namespace {

using image::FormatInfo;
using image::Rgba;
using Point = std::array<int32_t, 3>;

/// A 3D image, or a multisampled one, of colours between 0 and 1.
class HostImage {
 public:
  HostImage(Random& random, const FormatInfo& texelFormat, Point extent,
            VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT)
      : format(texelFormat),
        size(extent),
        layout({.imageType = VK_IMAGE_TYPE_3D,
                .format = format.format,
                .extent = std::bit_cast<VkExtent3D>(extent),
                .mipLevels = 1,
                .arrayLayers = 1,
                .samples = samples,
                .tiling = VK_IMAGE_TILING_LINEAR}),
        memory_(layout.size()) {
    layout.bind(memory_.data());
    surface = layout.surface(format.aspects, 0);
    for (size_t at = 0; at < surface.samplePitch * samples; at += format.bytes) {
      const Rgba color{random.real(0, 1), random.real(0, 1), random.real(0, 1), random.real(0, 1)};
      image::encodeTexel(format, color, &memory_[at]);
    }
  }

  std::byte* texel(Point at, uint32_t sample = 0) const {
    return surface.row(at[1], at[2], sample) + at[0] * format.bytes;
  }
  Rgba color(Point at, uint32_t sample = 0) const { return image::decodeTexel(format, texel(at, sample)); }
  Bytes bytes(Point at) const { return {texel(at), texel(at) + format.bytes}; }

  std::vector<Point> points() const {
    std::vector<Point> all;
    all.reserve(size[0] * size[1] * size[2]);
    for (int32_t i = 0; i < size[0] * size[1] * size[2]; ++i) {
      all.push_back({i % size[0], i / size[0] % size[1], i / size[0] / size[1]});
    }
    return all;
  }

  /// Whether a texel holds `expected`, but for the rounding of floats on the way.
  testing::AssertionResult holds(Point at, Rgba expected) const {
    const auto stored = [&](float error) {
      Bytes encoded(format.bytes);
      image::encodeTexel(format, expected + error, encoded.data());
      return image::decodeTexel(format, encoded.data());
    };
    const Rgba actual = color(at);
    const float slack = format.hasSharedExponent() ? 1.0F / 256 : 0;
    for (int i = 0; i < 4; ++i) {
      if (actual[i] >= stored(-1e-6F)[i] - slack && actual[i] <= stored(1e-6F)[i] + slack) continue;
      return testing::AssertionFailure() << testing::PrintToString(at) << " of format " << format.format << " has "
                                         << actual[i] << " in component " << i << ", expected " << expected[i];
    }
    return testing::AssertionSuccess();
  }

  FormatInfo format;
  Point size;
  image::Layout layout;
  image::Surface surface;

 private:
  Bytes memory_;
};

using Bounds = std::array<Point, 2>;

class FilterTest : public testing::Test {
 protected:
  FilterTest() {
    std::erase_if(formats, [](const FormatInfo& format) {
      return format.isInteger() || !format.isColor() || image::formatFeatures(format.format).optimal == 0;
    });
  }

  void blit(const HostImage& source, Bounds from, const HostImage& destination, Bounds to, VkFilter filter) {
    const VkImageSubresourceLayers layers{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const auto offset = [](Point point) { return std::bit_cast<VkOffset3D>(point); };
    image::blitImage(scheduler, source.layout, destination.layout,
                     {.srcSubresource = layers,
                      .srcOffsets = {offset(from[0]), offset(from[1])},
                      .dstSubresource = layers,
                      .dstOffsets = {offset(to[0]), offset(to[1])}},
                     filter);
  }

  Point randomSize() {
    if (random.oneIn(6)) return {random.between(250, 600), random.between(1, 3), 1};
    return {random.between(1, 24), random.between(1, 9), random.oneIn(3) ? random.between(1, 4) : 1};
  }

  /// All of an axis or a part, either way round.
  Bounds randomBounds(Point size) {
    Bounds bounds{Point{}, size};
    for (int axis = 0; axis < 3; ++axis) {
      if (random.oneIn(3)) {
        bounds[0][axis] = random.between(0, size[axis] - 1);
        bounds[1][axis] = random.between(bounds[0][axis] + 1, size[axis]);
      }
      if (random.oneIn(4)) std::swap(bounds[0][axis], bounds[1][axis]);
    }
    return bounds;
  }

  const FormatInfo& randomFormat() { return formats[random.below(formats.size())]; }

  Random random;
  Scheduler scheduler{3};
  std::vector<FormatInfo> formats = surfaceFormats(false);
};

Rgba referenceBlit(const HostImage& source, Bounds from, Bounds to, VkFilter filter, Point at) {
  std::array<double, 3> position{};
  for (int axis = 0; axis < 3; ++axis) {
    const double offset = at[axis] + 0.5 - to[0][axis];
    const double scaled = from[0][axis] + offset * (from[1][axis] - from[0][axis]) / (to[1][axis] - to[0][axis]);
    position[axis] = filter == VK_FILTER_NEAREST ? std::floor(scaled) : scaled - 0.5;
  }
  Rgba sum{};
  for (int corner = 0; corner < 8; ++corner) {
    Point texel{};
    double weight = 1;
    for (int axis = 0; axis < 3; ++axis) {
      const double index = std::floor(position[axis]) + (corner >> axis & 1);
      weight *= 1 - std::abs(position[axis] - index);
      texel[axis] = std::clamp(static_cast<int32_t>(index), 0, source.size[axis] - 1);
    }
    sum += source.color(texel) * static_cast<float>(weight);
  }
  return sum;
}

TEST_F(FilterTest, BlitsMatchTheModel) {
  for (int round = 0; round < 400; ++round) {
    const HostImage source(random, randomFormat(), randomSize());
    const FormatInfo& format = random.oneIn(2) ? source.format : randomFormat();
    const Point size = random.oneIn(4) ? source.size : randomSize();
    Random twin = random;
    const HostImage before(twin, format, size);
    const HostImage destination(random, format, size);
    const Bounds from = randomBounds(source.size);
    const Bounds to = randomBounds(size);
    const VkFilter filter = random.oneIn(3) ? VK_FILTER_NEAREST : VK_FILTER_LINEAR;
    blit(source, from, destination, to, filter);
    for (const Point at : destination.points()) {
      const auto isWithin = [&](int axis) { return (at[axis] < to[0][axis]) != (at[axis] < to[1][axis]); };
      if (isWithin(0) && isWithin(1) && isWithin(2)) {
        ASSERT_TRUE(destination.holds(at, referenceBlit(source, from, to, filter, at))) << "round " << round;
      } else {
        ASSERT_TRUE(destination.bytes(at) == before.bytes(at)) << "round " << round;
      }
    }
  }
}

// A mirrored blit has no shortcut, so this compares the two ways bit for bit.
TEST_F(FilterTest, HalvingGivesTheMirrorImageOfMirroredHalving) {
  for (const FormatInfo& format : formats) {
    for (const Point size : {Point{random.between(1, 40), 3, 2}, Point{random.between(257, 300), 2, 1}}) {
      const HostImage source(random, format, {2 * size[0] + 1, 2 * size[1], size[2]});
      const Bounds from{Point{1, 0, 0}, source.size};
      const HostImage straight(random, random.oneIn(4) && size[2] == 2 ? randomFormat() : format, size);
      const HostImage mirrored(random, straight.format, size);
      blit(source, from, straight, {Point{}, size}, VK_FILTER_LINEAR);
      blit(source, from, mirrored, {Point{size[0], 0, 0}, {0, size[1], size[2]}}, VK_FILTER_LINEAR);
      for (const Point at : straight.points()) {
        ASSERT_TRUE(straight.holds(at, referenceBlit(source, from, {Point{}, size}, VK_FILTER_LINEAR, at)));
        ASSERT_TRUE(straight.bytes(at) == mirrored.bytes({size[0] - 1 - at[0], at[1], at[2]}))
            << "format " << format.format;
      }
    }
  }
}

TEST_F(FilterTest, ABlitThatThreadsShareMatchesTheModel) {
  const HostImage source(random, image::formatInfo(VK_FORMAT_R8G8B8A8_SRGB), {70, 50, 1});
  for (const VkFilter filter : {VK_FILTER_NEAREST, VK_FILTER_LINEAR}) {
    const HostImage destination(random, source.format, {300, 140, 1});
    const Bounds from{Point{}, source.size};
    const Bounds to{Point{}, destination.size};
    blit(source, from, destination, to, filter);
    for (const Point at : destination.points()) {
      ASSERT_TRUE(destination.holds(at, referenceBlit(source, from, to, filter, at)));
    }
  }
}

TEST_F(FilterTest, ResolvesCombineEverySample) {
  formats.push_back(image::formatInfo(VK_FORMAT_D16_UNORM));
  formats.push_back(image::formatInfo(VK_FORMAT_D32_SFLOAT));
  for (const FormatInfo& format : formats) {
    const Point size{random.between(1, 400), 2, 1};
    const HostImage source(random, format, size, VK_SAMPLE_COUNT_4_BIT);
    const HostImage destination(random, format, size);
    // As in a picture, the first row has stretches whose samples are equal.
    for (int32_t x = 0; x < size[0]; ++x) {
      for (uint32_t sample = 1; sample < 4 && x % 90 > 20; ++sample) {
        std::memcpy(source.texel({x, 0, 0}, sample), source.texel({x, 0, 0}), format.bytes);
      }
    }
    const VkResolveModeFlagBits mode = format.isColor()    ? VK_RESOLVE_MODE_AVERAGE_BIT
                                       : format.bytes == 2 ? VK_RESOLVE_MODE_MIN_BIT
                                                           : VK_RESOLVE_MODE_MAX_BIT;
    image::resolveBox(source.surface, destination.surface, {{{}, {source.surface.width, 2}}}, mode);
    for (const Point at : destination.points()) {
      Rgba sum{};
      Rgba least = source.color(at);
      Rgba most = least;
      for (uint32_t sample = 0; sample < 4; ++sample) {
        const Rgba color = source.color(at, sample);
        sum += color;
        least = color < least ? color : least;
        most = color > most ? color : most;
      }
      ASSERT_TRUE(destination.holds(at, format.isColor() ? sum / 4 : mode == VK_RESOLVE_MODE_MIN_BIT ? least : most));
    }
  }
}

}  // namespace
}  // namespace weir::test
