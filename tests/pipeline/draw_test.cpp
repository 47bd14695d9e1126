// Vertex input and every kind of draw, observed through capture.
#include <bit>

#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

enum class Number { Unorm, Snorm, Uint, Sint, Float };

struct VertexFormat {
  VkFormat format;
  Number number;
  /// The width of each channel, from the lowest bit.
  std::vector<int> bits;
  bool blueFirst = false;
};

/// Every format that the specification requires for vertex buffers.
std::vector<VertexFormat> requiredVertexFormats() {
  std::vector<VertexFormat> formats = {{VK_FORMAT_B8G8R8A8_UNORM, Number::Unorm, {8, 8, 8, 8}, true},
                                       {VK_FORMAT_A2B10G10R10_UNORM_PACK32, Number::Unorm, {10, 10, 10, 2}}};
  // The formats of one shape are numbered UNORM, SNORM, USCALED, SSCALED, UINT, SINT, SFLOAT.
  const auto add = [&](VkFormat base, int step, Number number, int channels, int bits) {
    formats.push_back({static_cast<VkFormat>(base + step), number, std::vector<int>(channels, bits)});
  };
  const auto addNarrow = [&](VkFormat unorm, int channels, int bits) {
    add(unorm, 0, Number::Unorm, channels, bits);
    add(unorm, 1, Number::Snorm, channels, bits);
    add(unorm, 4, Number::Uint, channels, bits);
    add(unorm, 5, Number::Sint, channels, bits);
    if (bits == 16) add(unorm, 6, Number::Float, channels, bits);
  };
  addNarrow(VK_FORMAT_R8_UNORM, 1, 8);
  addNarrow(VK_FORMAT_R8G8_UNORM, 2, 8);
  addNarrow(VK_FORMAT_R8G8B8A8_UNORM, 4, 8);
  addNarrow(VK_FORMAT_A8B8G8R8_UNORM_PACK32, 4, 8);
  addNarrow(VK_FORMAT_R16_UNORM, 1, 16);
  addNarrow(VK_FORMAT_R16G16_UNORM, 2, 16);
  addNarrow(VK_FORMAT_R16G16B16A16_UNORM, 4, 16);
  for (int channels = 1; channels <= 4; ++channels) {
    add(VK_FORMAT_R32_UINT, 3 * (channels - 1), Number::Uint, channels, 32);
    add(VK_FORMAT_R32_SINT, 3 * (channels - 1), Number::Sint, channels, 32);
    add(VK_FORMAT_R32_SFLOAT, 3 * (channels - 1), Number::Float, channels, 32);
  }
  return formats;
}

double decodeChannel(uint32_t raw, int bits, Number number) {
  const double range = std::ldexp(1.0, bits);
  const double signedValue = raw >= range / 2 ? raw - range : raw;
  switch (number) {
    case Number::Unorm: return raw / (range - 1);
    case Number::Snorm: return std::max(signedValue / (range / 2 - 1), -1.0);
    case Number::Uint: return raw;
    case Number::Sint: return signedValue;
    case Number::Float: break;
  }
  if (bits == 32) return std::bit_cast<float>(raw);
  const int exponent = static_cast<int>(raw >> 10 & 31);
  return (signedValue < 0 ? -1 : 1) * std::ldexp((raw & 1023) + (exponent > 0 ? 1024 : 0), std::max(exponent, 1) - 25);
}

std::array<double, 4> decode(const VertexFormat& format, const std::byte* bytes) {
  std::array<double, 4> value = {0, 0, 0, 1};
  int position = 0;
  for (size_t channel = 0; channel < format.bits.size(); ++channel) {
    const int bits = format.bits[channel];
    uint64_t window = 0;
    std::memcpy(&window, bytes + position / 8, (position % 8 + bits + 7) / 8);
    value[channel] = decodeChannel(window >> position % 8 & ((1ULL << bits) - 1), bits, format.number);
    position += bits;
  }
  if (format.blueFirst) std::swap(value[0], value[2]);
  return value;
}

class VertexInputTest : public DriverTest {
 protected:
  /// Reads the same random bytes through several formats at once.
  void checkFormats(std::span<const VertexFormat> formats) const {
    constexpr uint32_t kVertices = 100;
    constexpr uint32_t kStride = 20;
    std::string declarations;
    std::string body;
    kit::GraphicsState state = {
        .bindings = {{0, kStride}}, .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST, .rasterizerDiscard = true};
    for (uint32_t i = 0; i < formats.size(); ++i) {
      const char* type = formats[i].number == Number::Uint   ? "uvec4"
                         : formats[i].number == Number::Sint ? "ivec4"
                                                             : "vec4";
      declarations += text("layout(location = ", i, ") in ", type, " in", i, ";\n",  //
                           "layout(location = ", i, ", xfb_offset = ", 16 * i, ") out ", type, " out", i, ";\n");
      body += text("out", i, " = in", i, ";\n");
      state.attributes.push_back({i, 0, formats[i].format, 4});
    }
    state.vertex = vertexShader(text(declarations, "void main() { gl_PointSize = 1;\n", body, "}"));

    Words words = Random().words(kVertices * kStride / 4);
    // Clearing one exponent bit of every half rules out infinities and NaNs.
    for (uint32_t& word : words) word &= 0xFBFFFBFF;
    words[1] = words[2] = 0x80008080;
    const kit::Buffer vertices(device, words);
    const auto captured = capture<UVec4>(kit::Pipeline(device, state), [&](kit::Commands& commands) {
      commands.bindVertexBuffer(0, vertices);
      commands.draw(kVertices);
    });
    ASSERT_EQ(captured.size(), kVertices * formats.size());
    for (size_t i = 0; i < captured.size(); ++i) {
      const VertexFormat& format = formats[i % formats.size()];
      const std::array<double, 4> expected = decode(format, &vertices.view()[i / formats.size() * kStride + 4]);
      const bool integer = format.number == Number::Uint || format.number == Number::Sint;
      const bool normalised = format.number == Number::Unorm || format.number == Number::Snorm;
      for (size_t channel = 0; channel < 4; ++channel) {
        ASSERT_NEAR(decodeChannel(captured[i][channel], 32, integer ? format.number : Number::Float), expected[channel],
                    normalised ? 2e-7 : 1e-37)
            << "format " << format.format << ", vertex " << i / formats.size() << ", channel " << channel;
      }
    }
  }

  static kit::GraphicsState twoAttributeState() {
    kit::GraphicsState state = captureState(R"(
        layout(location = 0) in uint tens;
        layout(location = 3) in uint units;
        layout(location = 0, xfb_offset = 0) out uint value;
        void main() { value = 10 * tens + units; })");
    state.attributes = {{0, 0, VK_FORMAT_R32_UINT}, {3, 2, VK_FORMAT_R32_UINT}};
    return state;
  }

  const kit::Buffer numbers{device, sequence(10)};
};

TEST_F(VertexInputTest, DecodesEveryRequiredFormat) {
  const std::vector<VertexFormat> formats = requiredVertexFormats();
  for (size_t first = 0; first < formats.size(); first += 8) {
    checkFormats(std::span(formats).subspan(first, std::min<size_t>(8, formats.size() - first)));
  }
}

TEST_F(VertexInputTest, DivisorsCountFromTheFirstInstance) {
  const auto captured = [&](uint32_t divisor) {
    kit::GraphicsState state = twoAttributeState();
    state.bindings = {{0, 4, VK_VERTEX_INPUT_RATE_INSTANCE}, {2, 4}};
    state.divisors = {{0, divisor}};
    return capture(kit::Pipeline(device, state), [&](kit::Commands& commands) {
      commands.bindVertexBuffer(0, numbers);
      commands.bindVertexBuffer(2, numbers);
      commands.draw(1, 5, 7, 3);
    });
  };
  EXPECT_EQ(captured(1), (Words{37, 47, 57, 67, 77}));
  EXPECT_EQ(captured(2), (Words{37, 37, 47, 47, 57}));
  EXPECT_EQ(captured(0), (Words{37, 37, 37, 37, 37}));
}

TEST_F(VertexInputTest, DynamicStridesIncludeZero) {
  kit::GraphicsState state = twoAttributeState();
  state.bindings = {{0, 4}, {2, 4}};
  state.dynamicStates = {VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE};
  const Words captured = capture(kit::Pipeline(device, state), [&](kit::Commands& commands) {
    const VkBuffer buffers[] = {numbers, numbers, numbers};
    const VkDeviceSize offsets[] = {4, 0, 20};
    const VkDeviceSize strides[] = {12, 0, 0};
    vkCmdBindVertexBuffers2(commands, 0, 3, buffers, offsets, nullptr, strides);
    commands.draw(3);
  });
  EXPECT_EQ(captured, (Words{15, 45, 75}));
}

class DrawTest : public DriverTest {
 protected:
  /// Each vertex gives the digits of its draw index, base instance, instance, base vertex and vertex.
  const kit::Pipeline parameters{device, captureState(R"(
      layout(location = 0, xfb_offset = 0) out uint digits;
      void main() {
        digits = 10000 * gl_DrawID + 1000 * gl_BaseInstance + 100 * gl_InstanceIndex + 10 * gl_BaseVertex + gl_VertexIndex;
      })")};
  const kit::Buffer indices{device, std::vector<uint16_t>{9, 9, 4, 0, 2, 1}};
  const kit::Buffer counts{device, Words{0, 1, 2}};
  // Two draws each, after one word of padding and 24 bytes apart.
  const kit::Buffer draws{device, Words{0, 2, 1, 5, 0, 0, 0, 1, 2, 3, 7, 0, 0}};
  const kit::Buffer indexedDraws{device, Words{0, 2, 1, 0, 0, 0, 0, 1, 1, 2, 3, 6, 0}};
};

TEST_F(DrawTest, DirectDrawsPassTheirParameters) {
  const Words captured = capture(parameters, [&](kit::Commands& commands) {
    commands.draw(2, 2, 3, 5);
    commands.draw(0);
    commands.draw(4, 0);
    vkCmdBindIndexBuffer(commands, indices, 4, VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexed(commands, 2, 1, 1, 4, 7);
  });
  EXPECT_EQ(captured, (Words{5533, 5534, 5633, 5634, 7744, 7746}));
}

TEST_F(DrawTest, IndirectDrawsFollowOffsetAndStride) {
  const Words captured = capture(parameters, [&](kit::Commands& commands) {
    vkCmdDrawIndirect(commands, draws, 4, 2, 24);
    vkCmdBindIndexBuffer(commands, indices, 4, VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexedIndirect(commands, indexedDraws, 4, 2, 24);
  });
  EXPECT_EQ(captured, (Words{55, 56, 17733, 17833, 4, 0, 16635}));
}

TEST_F(DrawTest, IndirectCountsAreReadAndCapped) {
  const Words captured = capture(parameters, [&](kit::Commands& commands) {
    vkCmdDrawIndirectCount(commands, draws, 4, counts, 0, 2, 24);
    vkCmdDrawIndirectCount(commands, draws, 4, counts, 4, 2, 24);
    vkCmdBindIndexBuffer(commands, indices, 4, VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexedIndirectCount(commands, indexedDraws, 4, counts, 8, 1, 24);
    vkCmdDrawIndexedIndirectCount(commands, indexedDraws, 4, counts, 8, 2, 24);
  });
  EXPECT_EQ(captured, (Words{55, 56, 4, 0, 4, 0, 16635}));
}

TEST_F(DrawTest, IndirectParametersAreReadWhenTheDrawRuns) {
  const Words captured = capture(parameters, [&](kit::Commands& commands) {
    vkCmdDrawIndirect(commands, draws, 4, 1, 0);
    draws.view<uint32_t>()[1] = 3;
  });
  EXPECT_EQ(captured, (Words{55, 56, 57}));
}

TEST_F(DrawTest, MultiDrawsNumberTheirDraws) {
  const Words captured = capture(parameters, [&](kit::Commands& commands) {
    const VkMultiDrawInfoEXT plain[] = {{1, 1}, {9, 9}, {3, 2}};
    const VkMultiDrawIndexedInfoEXT indexed[] = {{2, 1, 1}, {4, 1, 2}};
    const int32_t sharedOffset = 5;
    ext.vkCmdDrawMultiEXT(commands, 2, plain, 1, 2, 2 * sizeof(plain[0]));
    vkCmdBindIndexBuffer(commands, indices, 0, VK_INDEX_TYPE_UINT16);
    ext.vkCmdDrawMultiIndexedEXT(commands, 2, indexed, 1, 0, sizeof(indexed[0]), nullptr);
    ext.vkCmdDrawMultiIndexedEXT(commands, 2, indexed, 1, 0, sizeof(indexed[0]), &sharedOffset);
  });
  EXPECT_EQ(captured, (Words{2211, 12233, 12234, 15, 10024, 59, 10057}));
}

TEST_F(DrawTest, ConditionalRenderingSkipsDrawsButNotCaptureOrQueries) {
  const kit::Buffer byteCount(device, Words{4});
  for (uint32_t variant = 0; variant < 4; ++variant) {
    const uint32_t condition = variant % 2;
    const bool inverted = variant >= 2;
    const VkConditionalRenderingBeginInfoEXT begin{VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, nullptr,
                                                   counts, 4 * condition,
                                                   inverted ? VkFlags{VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT} : 0};
    const kit::QueryPool pool(device, VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT);
    const kit::Buffer output(device, 64);
    const kit::Buffer counter(device, 4, kGuardByte);
    render(parameters, {}, [&](kit::Commands& commands) {
      ext.vkCmdBeginConditionalRenderingEXT(commands, &begin);
      commands.bindCaptureBuffer(0, output);
      vkCmdBeginQuery(commands, pool, 0, 0);
      commands.beginCapture();
      commands.draw(3);
      vkCmdDrawIndirect(commands, draws, 4, 1, 0);
      commands.drawByteCount(byteCount, 4);
      commands.endCapture(counter);
      vkCmdEndQuery(commands, pool, 0);
      ext.vkCmdEndConditionalRenderingEXT(commands);
    });
    const uint32_t points = (condition != 0) != inverted ? 6 : 0;
    EXPECT_EQ(counter.read<uint32_t>(), Words{4 * points}) << variant;
    EXPECT_EQ(pool.results(), (Counts{points, points})) << variant;
  }
}

TEST_F(DrawTest, TopologyAndRestartCanBeDynamic) {
  kit::GraphicsState state = captureIndicesState(VK_PRIMITIVE_TOPOLOGY_LINE_LIST);
  state.dynamicStates = {VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY, VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE};
  const kit::Buffer strip(device, std::vector<uint16_t>{1, 2, 0xFFFF, 3, 4});
  const Words captured = capture(kit::Pipeline(device, state), [&](kit::Commands& commands) {
    vkCmdBindIndexBuffer(commands, strip, 0, VK_INDEX_TYPE_UINT16);
    vkCmdSetPrimitiveTopology(commands, VK_PRIMITIVE_TOPOLOGY_LINE_STRIP);
    vkCmdSetPrimitiveRestartEnable(commands, VK_TRUE);
    vkCmdDrawIndexed(commands, 5, 1, 0, 0, 0);
    vkCmdSetPrimitiveRestartEnable(commands, VK_FALSE);
    vkCmdDrawIndexed(commands, 3, 1, 0, 0, 0);
    vkCmdSetPrimitiveTopology(commands, VK_PRIMITIVE_TOPOLOGY_LINE_LIST);
    vkCmdDrawIndexed(commands, 5, 1, 0, 0, 0);
  });
  EXPECT_EQ(captured, (Words{1, 2, 3, 4, 1, 2, 2, 0xFFFF, 1, 2, 0xFFFF, 3}));
}

TEST_F(DrawTest, MillionsOfPrimitivesAreAllCounted) {
  const kit::QueryPool pool(device, VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT);
  const kit::Buffer output(device, 40);
  captureInto(output, kit::Pipeline(device, captureIndicesState()), [&](kit::Commands& commands) {
    vkCmdBeginQuery(commands, pool, 0, 0);
    commands.draw(1'000'003, 3);
    commands.draw(1, 100'000);
    vkCmdEndQuery(commands, pool, 0);
  });
  EXPECT_EQ(pool.results(), (Counts{10, 3'100'009}));
  EXPECT_EQ(output.read<uint32_t>(), sequence(10));
}

}  // namespace
}  // namespace weir::test
