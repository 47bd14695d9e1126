#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <vector>

#include "kit/kit.hpp"
#include "tests/support/random.hpp"
#include "tests/support/shaders.hpp"

namespace weir::test {

using Words = std::vector<uint32_t>;
using Floats = std::vector<float>;
using Counts = std::vector<uint64_t>;
using Vec4 = std::array<float, 4>;
using UVec4 = std::array<uint32_t, 4>;
using Record = std::function<void(kit::Commands&)>;

/// What buffers hold where nothing may write.
inline constexpr uint8_t kGuardByte = 0xCD;
inline constexpr uint32_t kGuard = 0xCDCDCDCD;

inline constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;

/// Every extension that the tests use and the validation layer knows, with the layer on.
kit::DeviceOptions validatedOptions();

/// One device of each name for the whole process.
const kit::Device& sharedDevice(const std::string& name, const kit::DeviceOptions& options);

const kit::Device& validatedDevice();

/// A device with VK_KHR_maintenance5, VK_EXT_shader_object and VK_KHR_device_address_commands. It runs without the
/// validation layer: Debian 12's is older than they are, rejects their structs, and would pass its own wrapped
/// handles through their commands.
const kit::Device& deviceWithNewExtensions();

/// The base of every suite. A message from the validation layer fails the test that caused it.
class DriverTest : public testing::Test {
 protected:
  explicit DriverTest(const kit::Device& chosen = validatedDevice()) : device(chosen), ext(chosen.ext()) {}
  void TearDown() override;

  void run(const Record& record) const { kit::run(device, record); }

  /// Runs `draw` in a render pass of its own, with the pipeline bound.
  void render(const kit::Pipeline& pipeline, const kit::Rendering& rendering, const Record& draw) const;

  /// Returns all that `draw` captures into binding 0.
  template <typename T = uint32_t>
  std::vector<T> capture(const kit::Pipeline& pipeline, const Record& draw) const {
    const kit::Buffer output(device, kCaptureSize, kGuardByte);
    const std::span<T> captured = output.view<T>().first(captureInto(output, pipeline, draw) / sizeof(T));
    return {captured.begin(), captured.end()};
  }

  /// Returns the counter's final value.
  uint32_t captureInto(const kit::Buffer& output, const kit::Pipeline& pipeline, const Record& draw) const;

  /// Dispatches a compute shader with the descriptors in set 0.
  void dispatch(const std::string& source, const std::vector<kit::Descriptor>& descriptors,
                VkExtent3D groups = {1, 1, 1}) const;

  template <typename Function>
  Function command(const char* name) const {
    const PFN_vkVoidFunction address = vkGetDeviceProcAddr(device, name);
    if (address == nullptr) throw std::runtime_error(text("The driver lacks ", name));
    return reinterpret_cast<Function>(address);
  }

  const kit::Device& device;
  const kit::ExtensionCommands& ext;

 private:
  static constexpr VkDeviceSize kCaptureSize = 2 << 20;
};

/// Looks a device command up by name, in a DriverTest.
#define WEIR_COMMAND(name) command<PFN_##name>(#name)

/// A pipeline that only captures.
kit::GraphicsState captureState(const std::string& vertexSource,
                                VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST);

/// Captures one word a vertex: 1000 * gl_InstanceIndex + gl_VertexIndex.
kit::GraphicsState captureIndicesState(VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST);

/// Three vertices cover the viewport, at depth 0.5.
kit::GraphicsState fullScreenState(const std::string& fragmentSource, VkFormat format);

/// Three vertices fill an R32_UINT attachment with the word in the push constants.
kit::GraphicsState fillWithPushedWordState();

Record drawVertices(uint32_t vertices, uint32_t instances = 1);

/// `count` words that count up from `first`.
Words sequence(uint32_t count, uint32_t first = 0);

/// Like EXPECT_EQ, for vectors too long to print: reports the first difference.
template <typename T>
testing::AssertionResult sameElements(const std::vector<T>& actual, const std::vector<T>& expected) {
  if (actual.size() != expected.size()) {
    return testing::AssertionFailure() << actual.size() << " elements, expected " << expected.size();
  }
  if (actual == expected) return testing::AssertionSuccess();
  const auto [found, wanted] = std::mismatch(actual.begin(), actual.end(), expected.begin());
  return testing::AssertionFailure() << "element " << found - actual.begin() << " of " << actual.size() << " is "
                                     << testing::PrintToString(*found) << ", expected "
                                     << testing::PrintToString(*wanted);
}

/// The tolerance is absolute up to a magnitude of 1, and relative above.
testing::AssertionResult closeTo(const Vec4& actual, const Vec4& expected, float tolerance);

/// An RGBA8 texel, as numbers from 0 to 1.
Vec4 unpackUnorm8(uint32_t texel);

}  // namespace weir::test
