#include <memory>
#include <thread>

#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

constexpr uint64_t kLongWait = 60'000'000'000;
constexpr uint64_t kShortWait = 5'000'000;
constexpr VkPipelineStageFlags kAllCommands = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;

struct Signal {
  VkSemaphore semaphore = VK_NULL_HANDLE;
  uint64_t value = 0;
};

class SyncTest : public DriverTest {
 protected:
  kit::Owned<VkFence> makeFence(VkFenceCreateFlags flags = 0) const {
    return kit::create(device, vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, nullptr, flags});
  }

  kit::Owned<VkEvent> makeEvent() const {
    return kit::create(device, vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  }

  kit::Owned<VkSemaphore> makeSemaphore(VkSemaphoreType type, uint64_t value = 0) const {
    const VkSemaphoreTypeCreateInfo typeInfo{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, type, value};
    return kit::create(device, vkCreateSemaphore, vkDestroySemaphore,
                       {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &typeInfo});
  }

  void submit(kit::Commands& commands, Signal wait, Signal signal, VkFence fence = VK_NULL_HANDLE) const {
    commands.end();
    const auto describe = [](Signal point) {
      return VkSemaphoreSubmitInfo{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, point.semaphore, point.value,
                                   kAllCommands};
    };
    const VkSemaphoreSubmitInfo semaphores[] = {describe(wait), describe(signal)};
    const VkCommandBufferSubmitInfo buffer{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, commands};
    const VkSubmitInfo2 info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                             .waitSemaphoreInfoCount = wait.semaphore != VK_NULL_HANDLE,
                             .pWaitSemaphoreInfos = &semaphores[0],
                             .commandBufferInfoCount = 1,
                             .pCommandBufferInfos = &buffer,
                             .signalSemaphoreInfoCount = signal.semaphore != VK_NULL_HANDLE,
                             .pSignalSemaphoreInfos = &semaphores[1]};
    kit::check(vkQueueSubmit2(device.queue(), 1, &info, fence), "vkQueueSubmit2");
  }

  void signalOnHost(Signal signal) const {
    const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, signal.semaphore, signal.value};
    kit::check(vkSignalSemaphore(device, &info), "vkSignalSemaphore");
  }

  VkResult waitOnHost(const std::vector<VkSemaphore>& semaphores, const Counts& values, uint64_t timeout,
                      VkSemaphoreWaitFlags flags = 0) const {
    const VkSemaphoreWaitInfo info{
        VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, flags, kit::countOf(values), semaphores.data(), values.data()};
    return vkWaitSemaphores(device, &info, timeout);
  }

  const kit::Buffer word{device, 4};
};

TEST_F(SyncTest, FencesSignalResetAndTimeOut) {
  const kit::Owned<VkFence> signalled = makeFence(VK_FENCE_CREATE_SIGNALED_BIT);
  const kit::Owned<VkFence> pending = makeFence();
  const VkFence both[] = {pending, signalled};
  EXPECT_EQ(vkGetFenceStatus(device, pending), VK_NOT_READY);
  EXPECT_EQ(vkWaitForFences(device, 2, both, VK_TRUE, kShortWait), VK_TIMEOUT);
  EXPECT_EQ(vkWaitForFences(device, 2, both, VK_FALSE, 0), VK_SUCCESS);

  ASSERT_EQ(vkQueueSubmit(device.queue(), 0, nullptr, pending), VK_SUCCESS);
  EXPECT_EQ(vkWaitForFences(device, 2, both, VK_TRUE, UINT64_MAX), VK_SUCCESS);
  ASSERT_EQ(vkResetFences(device, 2, both), VK_SUCCESS);
  EXPECT_EQ(vkGetFenceStatus(device, signalled), VK_NOT_READY);
}

TEST_F(SyncTest, SubmitReturnsWhileTheQueueWaitsForALaterSignal) {
  const kit::Owned<VkSemaphore> timeline = makeSemaphore(VK_SEMAPHORE_TYPE_TIMELINE, 3);
  const kit::Owned<VkFence> fence = makeFence();
  kit::Commands commands(device);
  vkCmdFillBuffer(commands, word, 0, 4, 7);
  submit(commands, {timeline, 5}, {timeline, 1ULL << 30}, fence);

  signalOnHost({timeline, 4});
  EXPECT_EQ(vkWaitForFences(device, 1, fence.pointer(), VK_TRUE, kShortWait), VK_TIMEOUT);
  EXPECT_EQ(word.read<uint32_t>(), Words{0});
  signalOnHost({timeline, 5});
  EXPECT_EQ(vkWaitForFences(device, 1, fence.pointer(), VK_TRUE, kLongWait), VK_SUCCESS);
  EXPECT_EQ(word.read<uint32_t>(), Words{7});
  uint64_t value = 0;
  ASSERT_EQ(vkGetSemaphoreCounterValue(device, timeline, &value), VK_SUCCESS);
  EXPECT_EQ(value, 1ULL << 30);
}

TEST_F(SyncTest, HostWaitsForAllOrAnyTimeline) {
  const kit::Owned<VkSemaphore> ahead = makeSemaphore(VK_SEMAPHORE_TYPE_TIMELINE, 10);
  const kit::Owned<VkSemaphore> behind = makeSemaphore(VK_SEMAPHORE_TYPE_TIMELINE);
  EXPECT_EQ(waitOnHost({behind, ahead}, {1, 9}, kShortWait), VK_TIMEOUT);
  EXPECT_EQ(waitOnHost({behind, ahead}, {1, 9}, 0, VK_SEMAPHORE_WAIT_ANY_BIT), VK_SUCCESS);
  const std::jthread other([&] { signalOnHost({behind, 2}); });
  EXPECT_EQ(waitOnHost({behind, ahead}, {1, 9}, kLongWait), VK_SUCCESS);
}

TEST_F(SyncTest, ABinarySemaphoreOrdersSubmissionsAndCanBeReused) {
  const kit::Owned<VkSemaphore> semaphore = makeSemaphore(VK_SEMAPHORE_TYPE_BINARY);
  const kit::Buffer copy(device, 4);
  for (uint32_t round = 1; round <= 3; ++round) {
    kit::Commands producer(device);
    kit::Commands consumer(device);
    const VkBufferCopy region{0, 0, 4};
    vkCmdFillBuffer(producer, word, 0, 4, round);
    vkCmdCopyBuffer(consumer, word, copy, 1, &region);
    submit(producer, {}, {semaphore});
    submit(consumer, {semaphore}, {});
    ASSERT_EQ(vkDeviceWaitIdle(device), VK_SUCCESS);
    EXPECT_EQ(copy.read<uint32_t>(), Words{round});
  }
}

TEST_F(SyncTest, EventsAreSetAndResetFromHostAndDevice) {
  const kit::Owned<VkEvent> event = makeEvent();
  EXPECT_EQ(vkGetEventStatus(device, event), VK_EVENT_RESET);
  ASSERT_EQ(vkSetEvent(device, event), VK_SUCCESS);
  EXPECT_EQ(vkGetEventStatus(device, event), VK_EVENT_SET);
  run([&](kit::Commands& commands) { vkCmdResetEvent(commands, event, kAllCommands); });
  EXPECT_EQ(vkGetEventStatus(device, event), VK_EVENT_RESET);
  run([&](kit::Commands& commands) { vkCmdSetEvent(commands, event, kAllCommands); });
  EXPECT_EQ(vkGetEventStatus(device, event), VK_EVENT_SET);
  ASSERT_EQ(vkResetEvent(device, event), VK_SUCCESS);
  EXPECT_EQ(vkGetEventStatus(device, event), VK_EVENT_RESET);
}

TEST_F(SyncTest, AnEventOrdersRenderingBeforeACopy) {
  const kit::Owned<VkEvent> event = makeEvent();
  const kit::Image target(device, {VK_FORMAT_R32_UINT, 300, 300});
  const kit::Pipeline pipeline(device, fillWithPushedWordState());
  const VkMemoryBarrier2 barrier{.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,
                                 .srcStageMask = VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT,
                                 .srcAccessMask = VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT,
                                 .dstStageMask = VK_PIPELINE_STAGE_2_COPY_BIT,
                                 .dstAccessMask = VK_ACCESS_2_TRANSFER_READ_BIT};
  const VkDependencyInfo dependency{
      .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .memoryBarrierCount = 1, .pMemoryBarriers = &barrier};
  const VkBufferImageCopy corner{
      .imageSubresource = target.layers(), .imageOffset = {299, 299, 0}, .imageExtent = {1, 1, 1}};
  run([&](kit::Commands& commands) {
    commands.beginRendering({.colors = {&target}});
    commands.bind(pipeline);
    commands.push(42U);
    commands.draw(3);
    commands.endRendering();
    vkCmdSetEvent2(commands, event, &dependency);
    vkCmdWaitEvents2(commands, 1, event.pointer(), &dependency);
    vkCmdCopyImageToBuffer(commands, target, kGeneral, word, 1, &corner);
  });
  EXPECT_EQ(word.read<uint32_t>(), Words{42});
}

TEST_F(SyncTest, ResetCommandBuffersForgetWhatTheyHeld) {
  const kit::Owned<VkCommandPool> pool = kit::create(
      device, vkCreateCommandPool, vkDestroyCommandPool,
      {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT});
  const VkCommandBufferAllocateInfo allocation{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool, .commandBufferCount = 1};
  VkCommandBuffer commands = VK_NULL_HANDLE;
  ASSERT_EQ(vkAllocateCommandBuffers(device, &allocation, &commands), VK_SUCCESS);
  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  const VkSubmitInfo info{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
  for (uint32_t round = 0; round < 4; ++round) {
    const kit::Buffer words(device, 16);
    if (round == 1) vkResetCommandBuffer(commands, 0);
    if (round == 2) vkResetCommandPool(device, pool, VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT);
    vkBeginCommandBuffer(commands, &begin);
    vkCmdFillBuffer(commands, words, 4 * round, 4, 1);
    vkEndCommandBuffer(commands);
    ASSERT_EQ(vkQueueSubmit(device.queue(), 1, &info, VK_NULL_HANDLE), VK_SUCCESS);
    ASSERT_EQ(vkQueueWaitIdle(device.queue()), VK_SUCCESS);
    Words expected(4);
    expected[round] = 1;
    EXPECT_EQ(words.read<uint32_t>(), expected);
  }
}

TEST_F(SyncTest, PipelinesAreCreatedOnSeveralThreadsAtOnce) {
  kit::GraphicsState state = captureState(R"(
      layout(constant_id = 0) const uint kValue = 0;
      layout(location = 0, xfb_offset = 0) out uint value;
      void main() { value = kValue; })");
  std::array<std::unique_ptr<kit::Pipeline>, 4> pipelines;
  {
    std::vector<std::jthread> threads;
    for (uint32_t i = 0; i < pipelines.size(); ++i) {
      state.constants = {i / 2};
      threads.emplace_back([&, state, i] { pipelines[i] = std::make_unique<kit::Pipeline>(device, state); });
    }
  }
  for (uint32_t i = 0; i < pipelines.size(); ++i) EXPECT_EQ(capture(*pipelines[i], drawVertices(1)), Words{i / 2});
}

}  // namespace
}  // namespace weir::test
