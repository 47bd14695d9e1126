#include <algorithm>

#include "tests/support/driver_test.hpp"
#include "tests/support/tracking_allocator.hpp"

namespace weir::test {
namespace {

using DeviceTest = DriverTest;

template <typename Handle, typename Info>
void expectOwnAllocator(VkDevice device,
                        VkResult (*create)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                        void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*),
                        const std::type_identity_t<Info>& info) {
  SCOPED_TRACE(text("structure type ", info.sType));
  TrackingAllocator allocator;
  Handle handle = VK_NULL_HANDLE;
  ASSERT_EQ(create(device, &info, allocator.callbacks(), &handle), VK_SUCCESS);
  EXPECT_GT(allocator.live(), 0U);
  destroy(device, handle, allocator.callbacks());
  EXPECT_EQ(allocator.live(), 0U);

  allocator.refuseAfter(0);
  EXPECT_EQ(create(device, &info, allocator.callbacks(), &handle), VK_ERROR_OUT_OF_HOST_MEMORY);
}

TEST_F(DeviceTest, IsAVulkan13CpuDeviceCalledWeir) {
  EXPECT_TRUE(device.name().starts_with("Weir")) << device.name();
  EXPECT_EQ(device.properties().deviceType, VK_PHYSICAL_DEVICE_TYPE_CPU);
  EXPECT_GE(device.properties().apiVersion, VK_API_VERSION_1_3);
}

TEST_F(DeviceTest, HasEveryExtensionThatTheTestsUse) {
  for (const std::string& name : validatedOptions().extensions) EXPECT_TRUE(device.has(name)) << name;
  for (const char* name : {"VK_KHR_maintenance5", "VK_EXT_shader_object", "VK_KHR_device_address_commands"}) {
    EXPECT_TRUE(deviceWithNewExtensions().has(name)) << name;
  }
}

TEST_F(DeviceTest, ShortArraysAreFilledAndReportedIncomplete) {
  std::array<VkExtensionProperties, 3> extensions{};
  uint32_t count = 2;
  EXPECT_EQ(vkEnumerateDeviceExtensionProperties(device.physical(), nullptr, &count, extensions.data()), VK_INCOMPLETE);
  EXPECT_EQ(count, 2U);
  EXPECT_NE(extensions[1].specVersion, 0U);
  EXPECT_EQ(extensions[2].specVersion, 0U);
}

TEST_F(DeviceTest, CommandsOfExtensionsThatAreNotEnabledAreNull) {
  const kit::Device plain({.extensions = {}});
  EXPECT_EQ(vkGetDeviceProcAddr(plain, "vkCmdBeginTransformFeedbackEXT"), nullptr);
  EXPECT_EQ(vkGetDeviceProcAddr(plain, "vkCmdNoSuchCommand"), nullptr);
  EXPECT_NE(vkGetDeviceProcAddr(plain, "vkCmdBeginRendering"), nullptr);
}

TEST_F(DeviceTest, AFeatureThatIsMissingIsRefused) {
  const kit::Instance instance;
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{
      .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
  const VkPhysicalDeviceFeatures features{.sparseResidency16Samples = VK_TRUE};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queue,
                                .pEnabledFeatures = &features};
  VkDevice refused = VK_NULL_HANDLE;
  EXPECT_EQ(vkCreateDevice(instance.firstPhysicalDevice(), &info, nullptr, &refused), VK_ERROR_FEATURE_NOT_PRESENT);
}

TEST_F(DeviceTest, ObjectsUseTheAllocatorTheyAreGiven) {
  const kit::Spirv code = computeShader("void main() {}");
  expectOwnAllocator(device, vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
  expectOwnAllocator(device, vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  expectOwnAllocator(device, vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO});
  expectOwnAllocator(device, vkCreateSampler, vkDestroySampler, {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO});
  expectOwnAllocator(device, vkCreateCommandPool, vkDestroyCommandPool, {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO});
  expectOwnAllocator(device, vkCreateQueryPool, vkDestroyQueryPool,
                     {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryCount = 4});
  expectOwnAllocator(
      device, vkCreateBuffer, vkDestroyBuffer,
      {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 16, .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT});
  expectOwnAllocator(
      device, vkCreateShaderModule, vkDestroyShaderModule,
      {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = 4 * code.size(), .pCode = code.data()});
}

TEST_F(DeviceTest, ObjectsFallBackToTheDevicesAllocatorAndAllIsFreed) {
  TrackingAllocator allocator;
  {
    const kit::Device tracked({.allocator = allocator.callbacks()});
    const size_t before = allocator.live();
    const kit::Buffer output(tracked, 12);
    EXPECT_GT(allocator.live(), before);
    const kit::Pipeline pipeline(tracked, captureIndicesState());
    kit::run(tracked, [&](kit::Commands& commands) {
      commands.beginRendering();
      commands.bind(pipeline);
      commands.bindCaptureBuffer(0, output);
      commands.beginCapture();
      commands.draw(3);
      commands.endCapture();
      commands.endRendering();
    });
    EXPECT_EQ(output.read<uint32_t>(), sequence(3));
  }
  EXPECT_EQ(allocator.live(), 0U);
}

TEST_F(DeviceTest, PipelineCacheDataCanBeReadBackAndReused) {
  const auto makeCache = [&](const std::vector<char>& data) {
    return kit::create(device, vkCreatePipelineCache, vkDestroyPipelineCache,
                       {.sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO,
                        .initialDataSize = data.size(),
                        .pInitialData = data.data()});
  };
  const kit::Owned<VkPipelineCache> cache = makeCache({});
  const kit::Pipeline first(device, captureIndicesState(), cache);
  size_t size = 0;
  ASSERT_EQ(vkGetPipelineCacheData(device, cache, &size, nullptr), VK_SUCCESS);
  std::vector<char> data(size);
  ASSERT_EQ(vkGetPipelineCacheData(device, cache, &size, data.data()), VK_SUCCESS);
  VkPipelineCacheHeaderVersionOne header{};
  ASSERT_GE(size, sizeof(header));
  std::memcpy(&header, data.data(), sizeof(header));
  EXPECT_TRUE(std::ranges::equal(header.pipelineCacheUUID, device.properties().pipelineCacheUUID));
  EXPECT_EQ(capture(kit::Pipeline(device, captureIndicesState(), makeCache(data)), drawVertices(3)), sequence(3));
}

}  // namespace
}  // namespace weir::test
