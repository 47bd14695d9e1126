#include "tests/support/driver_test.hpp"

#include <cstdlib>
#include <map>
#include <numeric>

#include "base/vulkan.hpp"

namespace weir::test {
namespace {

kit::MessageLog validationLog;
std::map<std::string, kit::Device> devices;

void failOnValidationMessages() {
  for (const std::string& message : validationLog.take()) ADD_FAILURE() << message;
}

/// Destroys the devices while failures still count: that is when the layer reports leaked objects.
class DeviceLifetime : public testing::Environment {
  void TearDown() override {
    devices.clear();
    failOnValidationMessages();
  }
};

/// What ctest is told to report as a skip.
constexpr int kSkippedStatus = 77;

/// Weir would fall back to a lower level, and the tests would pass without having tried the one that they name.
bool lacksNamedCpuLevel() {
  const char* setting = std::getenv("WEIR_CPU");
  const std::string_view level = setting != nullptr ? setting : "";
  return (level == "avx2" && __builtin_cpu_supports("x86-64-v3") == 0) ||
         (level == "avx512" && __builtin_cpu_supports("x86-64-v4") == 0);
}

}  // namespace

kit::DeviceOptions validatedOptions() {
  return {.extensions = {VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME, VK_EXT_PRIMITIVES_GENERATED_QUERY_EXTENSION_NAME,
                         VK_EXT_PROVOKING_VERTEX_EXTENSION_NAME, VK_EXT_CONDITIONAL_RENDERING_EXTENSION_NAME,
                         VK_EXT_MULTI_DRAW_EXTENSION_NAME, VK_EXT_VERTEX_ATTRIBUTE_DIVISOR_EXTENSION_NAME,
                         VK_EXT_COLOR_WRITE_ENABLE_EXTENSION_NAME, VK_EXT_DEPTH_CLIP_CONTROL_EXTENSION_NAME,
                         VK_KHR_PIPELINE_LIBRARY_EXTENSION_NAME, VK_EXT_GRAPHICS_PIPELINE_LIBRARY_EXTENSION_NAME,
                         VK_EXT_EXTENDED_DYNAMIC_STATE_2_EXTENSION_NAME},
#ifdef WEIR_THREAD_SANITIZER
          // The layer takes its own locks in two orders, which the sanitizer reports.
          .instanceExtensions = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME}
#else
          .validationLog = &validationLog
#endif
  };
}

const kit::Device& sharedDevice(const std::string& name, const kit::DeviceOptions& options) {
  return devices.try_emplace(name, options).first->second;
}

const kit::Device& validatedDevice() { return sharedDevice("validated", validatedOptions()); }

const kit::Device& deviceWithNewExtensions() {
  VkPhysicalDeviceMaintenance5FeaturesKHR maintenance5{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES_KHR,
                                                       nullptr, VK_TRUE};
  VkPhysicalDeviceShaderObjectFeaturesEXT shaderObject{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT,
                                                       &maintenance5, VK_TRUE};
  VkPhysicalDeviceDeviceAddressCommandsFeaturesKHR addressCommands{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_ADDRESS_COMMANDS_FEATURES_KHR, &shaderObject, VK_TRUE};
  kit::DeviceOptions options = validatedOptions();
  options.validationLog = nullptr;
  options.extensions.insert(options.extensions.end(),
                            {VK_KHR_MAINTENANCE_5_EXTENSION_NAME, VK_EXT_SHADER_OBJECT_EXTENSION_NAME,
                             VK_KHR_DEVICE_ADDRESS_COMMANDS_EXTENSION_NAME, VK_KHR_DYNAMIC_RENDERING_EXTENSION_NAME});
  options.moreFeatures = &addressCommands;
  return sharedDevice("new extensions", options);
}

void DriverTest::TearDown() { failOnValidationMessages(); }

void DriverTest::render(const kit::Pipeline& pipeline, const kit::Rendering& rendering, const Record& draw) const {
  run([&](kit::Commands& commands) {
    commands.beginRendering(rendering);
    commands.bind(pipeline);
    draw(commands);
    commands.endRendering();
  });
}

uint32_t DriverTest::captureInto(const kit::Buffer& output, const kit::Pipeline& pipeline, const Record& draw) const {
  const kit::Buffer counter(device, sizeof(uint32_t), kGuardByte);
  render(pipeline, {}, [&](kit::Commands& commands) {
    commands.bindCaptureBuffer(0, output);
    commands.beginCapture();
    draw(commands);
    commands.endCapture(counter);
  });
  const uint32_t size = counter.view<uint32_t>()[0];
  if (size > output.size()) throw std::runtime_error(text("The counter, ", size, ", is past the end of the buffer"));
  return size;
}

void DriverTest::dispatch(const std::string& source, const std::vector<kit::Descriptor>& descriptors,
                          VkExtent3D groups) const {
  const kit::DescriptorSet set(device, descriptors);
  const kit::Pipeline pipeline(device, {.shader = computeShader(source), .setLayouts = {set.layout()}});
  run([&](kit::Commands& commands) {
    commands.bind(pipeline, {set});
    vkCmdDispatch(commands, groups.width, groups.height, groups.depth);
  });
}

kit::GraphicsState captureState(const std::string& vertexSource, VkPrimitiveTopology topology) {
  const bool points = topology == VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  return {.vertex = vertexShader(points ? withPointSize(vertexSource) : vertexSource),
          .topology = topology,
          .rasterizerDiscard = true};
}

kit::GraphicsState captureIndicesState(VkPrimitiveTopology topology) {
  return captureState(R"(
      layout(location = 0, xfb_offset = 0) out uint id;
      void main() { id = 1000 * gl_InstanceIndex + gl_VertexIndex; })",
                      topology);
}

kit::GraphicsState fullScreenState(const std::string& fragmentSource, VkFormat format) {
  return {.vertex = vertexShader(R"(
              void main() { gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0.5, 1); })"),
          .fragment = fragmentShader(fragmentSource),
          .colorFormats = {format}};
}

kit::GraphicsState fillWithPushedWordState() {
  return fullScreenState(R"(
      layout(push_constant) uniform Push { uint word; };
      layout(location = 0) out uint color;
      void main() { color = word; })",
                         VK_FORMAT_R32_UINT);
}

Record drawVertices(uint32_t vertices, uint32_t instances) {
  return [=](kit::Commands& commands) { commands.draw(vertices, instances); };
}

Words sequence(uint32_t count, uint32_t first) {
  Words words(count);
  std::iota(words.begin(), words.end(), first);
  return words;
}

testing::AssertionResult closeTo(const Vec4& actual, const Vec4& expected, float tolerance) {
  for (size_t i = 0; i < actual.size(); ++i) {
    if (std::abs(actual[i] - expected[i]) <= tolerance * std::max(1.0F, std::abs(expected[i]))) continue;
    return testing::AssertionFailure() << testing::PrintToString(actual) << ", expected "
                                       << testing::PrintToString(expected);
  }
  return testing::AssertionSuccess();
}

Vec4 unpackUnorm8(uint32_t texel) {
  const auto channel = [&](int index) { return static_cast<float>(texel >> 8 * index & 0xFF) / 255; };
  return {channel(0), channel(1), channel(2), channel(3)};
}

}  // namespace weir::test

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  if (weir::test::lacksNamedCpuLevel()) {
    std::puts("Skipped: this CPU lacks the level that WEIR_CPU names");
    return weir::test::kSkippedStatus;
  }
  testing::AddGlobalTestEnvironment(new weir::test::DeviceLifetime);
  const int status = RUN_ALL_TESTS();
  const testing::UnitTest& tests = *testing::UnitTest::GetInstance();
  const bool wereAllSkipped = tests.skipped_test_count() > 0 && tests.successful_test_count() == 0;
  return status == 0 && wereAllSkipped ? weir::test::kSkippedStatus : status;
}
