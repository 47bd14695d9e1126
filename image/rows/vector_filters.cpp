#include "image/rows/lanes.hpp"
#include "image/srgb.hpp"

namespace weir::image::WEIR_CPU_LEVEL {
namespace {

[[gnu::flatten]] void resample(const Plane& source, const Resampling& resampling, size_t count, Plane& result) {
  const auto each = [&](const auto& pairsAt) {
    for (size_t x = 0; x < count; x += kWidth) {
      const auto [first, second] = pairsAt(x);
      const Floats weight = load(resampling.weights, x);
      store(result, x, weight == 0 ? first : first * (1 - weight) + second * weight);
    }
  };
  if (!resampling.takesPairs) return each([&](size_t x) { return loadPairs(source.data(), &resampling.firsts[x]); });
  each([&](size_t x) {
    const Floats low = load(source, 2 * x);
    const Floats high = load(source, 2 * x + kWidth);
    return std::array{alternate<0>(low, high), alternate<1>(low, high)};
  });
}

[[gnu::flatten]] void mix(const Plane& a, const Plane& b, float weight, size_t count, Plane& result) {
  for (size_t x = 0; x < count; x += kWidth) store(result, x, load(a, x) * (1 - weight) + load(b, x) * weight);
}

/// Scaling by a power of two is exact, so one sum gives what mixing by halves does. Plain loads from the table beat
/// gathers, since the additions take them as operands.
[[gnu::flatten]] void halveSrgb(const FormatInfo& format, const std::byte* upper, const std::byte* lower, size_t count,
                                ColorRun& colors) {
  const size_t red = format.channels[0].shift / 8;
  const std::array planes = {&colors[red], &colors[1], &colors[2 - red]};
  for (size_t x = 0; x < count; ++x) {
    const auto sum = [&](size_t byte) {
      const auto column = [&](size_t at) {
        return srgb::kToLinear[static_cast<uint8_t>(upper[at])] + srgb::kToLinear[static_cast<uint8_t>(lower[at])];
      };
      (*planes[byte])[x] = column(8 * x + byte) + column(8 * x + byte + 4);
    };
    sum(0);
    sum(1);
    sum(2);
  }
  for (size_t x = 0; x < count; x += kWidth) {
    const auto alphasOf = [&](const std::byte* row) {
      std::array<Words, 2> texels{};
      if (x + kWidth <= count) {
        texels = {readUnaligned<Words>(row + 8 * x), readUnaligned<Words>(row + 8 * x + kVectorBytes)};
      } else {
        std::memcpy(texels.data(), row + 8 * x, 8 * (count - x));
      }
      return std::array{toFloats(texels[0] >> 24) / 255, toFloats(texels[1] >> 24) / 255};
    };
    const auto above = alphasOf(upper);
    const auto below = alphasOf(lower);
    const Floats low = above[0] + below[0];
    const Floats high = above[1] + below[1];
    store(colors[3], x, (alternate<0>(low, high) + alternate<1>(low, high)) * 0.25F);
    for (Plane* plane : planes) store(*plane, x, load(*plane, x) * 0.25F);
  }
}

/// Ties go to even.
template <typename Sum>
Sum quarter(Sum sum) {
  return (sum + 1 + (sum >> 2 & 1)) >> 2;
}

template <typename Texel>
void halveByteTexels(const std::byte* upper, const std::byte* lower, size_t count, std::byte* texels) {
  using BytePairs = Vector<uint16_t>;
  const size_t size = count * sizeof(Texel);
  size_t at = 0;
  for (; at + kVectorBytes <= size; at += kVectorBytes) {
    BytePairs even{};
    BytePairs odd{};
    const auto add = [&](Vector<Texel> some) {
      even += std::bit_cast<BytePairs>(some) & 255;
      odd += std::bit_cast<BytePairs>(some) >> 8;
    };
    const auto addRow = [&](const std::byte* row) {
      const auto first = readUnaligned<Vector<Texel>>(row + 2 * at);
      const auto second = readUnaligned<Vector<Texel>>(row + 2 * at + kVectorBytes);
      add(alternate<0>(first, second));
      add(alternate<1>(first, second));
    };
    addRow(upper);
    addRow(lower);
    writeUnaligned(texels + at, quarter(even) | quarter(odd) << 8);
  }
  for (; at < size; ++at) {
    const size_t left = 2 * at - at % sizeof(Texel);
    const auto pair = [&](const std::byte* row) {
      return static_cast<uint32_t>(row[left]) + static_cast<uint32_t>(row[left + sizeof(Texel)]);
    };
    texels[at] = static_cast<std::byte>(quarter(pair(upper) + pair(lower)));
  }
}

/// Components lie side by side in a vector, so nothing has to be taken apart.
template <size_t ComponentBytes, size_t Components>
void halveFloatTexels(const std::byte* upper, const std::byte* lower, size_t count, std::byte* texels) {
  constexpr size_t kStep = kWidth * ComponentBytes;
  const auto halveVector = [](const std::byte* above, const std::byte* below, std::byte* result) {
    const auto read = [](const std::byte* at) {
      return ComponentBytes == 2 ? loadHalves(at) : readUnaligned<Floats>(at);
    };
    const auto average = [](Floats a, Floats b) { return a * 0.5F + b * 0.5F; };
    const Floats low = average(read(above), read(below));
    const Floats high = average(read(above + kStep), read(below + kStep));
    const Floats values = average(alternate<0, Components>(low, high), alternate<1, Components>(low, high));
    if constexpr (ComponentBytes == 2) {
      storeNarrow<2>(result, floatsToHalves(values));
    } else {
      writeUnaligned(result, values);
    }
  };
  const size_t size = count * Components * ComponentBytes;
  size_t at = 0;
  for (; at + kStep <= size; at += kStep) halveVector(upper + 2 * at, lower + 2 * at, texels + at);
  if (at == size) return;
  std::array<std::array<std::byte, 2 * kStep>, 2> last{};
  std::memcpy(last[0].data(), upper + 2 * at, 2 * (size - at));
  std::memcpy(last[1].data(), lower + 2 * at, 2 * (size - at));
  halveVector(last[0].data(), last[1].data(), last[0].data());
  std::memcpy(texels + at, last[0].data(), size - at);
}

[[gnu::flatten]] void halve(const FormatInfo& format, const std::byte* upper, const std::byte* lower, size_t count,
                            std::byte* texels) {
  withTexelSize(format.bytes, [&](auto bytes) {
    constexpr size_t kBytes = decltype(bytes)::value;
    if constexpr (kBytes == 1 || kBytes == 2 || kBytes == 4) {
      using Texel = std::conditional_t<kBytes == 1, uint8_t, std::conditional_t<kBytes == 2, uint16_t, uint32_t>>;
      if (format.numeric != Numeric::Sfloat) return halveByteTexels<Texel>(upper, lower, count, texels);
    }
    if constexpr (kBytes == 2 || kBytes == 4 || kBytes == 8) {
      if (format.channels[0].bits == 16) return halveFloatTexels<2, kBytes / 2>(upper, lower, count, texels);
    }
    if constexpr (kBytes == 4 || kBytes == 8 || kBytes == 16)
      halveFloatTexels<4, kBytes / 4>(upper, lower, count, texels);
  });
}

}  // namespace

const RowKernels kKernels{decodeRun, encodeRun, mix, resample, halveSrgb, halve};

}  // namespace weir::image::WEIR_CPU_LEVEL
