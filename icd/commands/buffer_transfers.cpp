#include "icd/commands/command_buffer.hpp"
#include "icd/resources/buffer.hpp"
#include "image/transfer.hpp"

namespace weir::icd {
namespace {

void recordCopy(VkCommandBuffer commandBuffer, std::span<const std::byte> source, AddressRange destination) {
  const size_t size = std::min(source.size(), destination.size());
  if (size == 0) return;
  CommandBuffer::from(commandBuffer).record([from = source.data(), to = destination.data(), size](Replay& replay) {
    image::copyMemory(replay.scheduler(), from, to, size);
  });
}

template <typename Region>
void recordCopies(VkCommandBuffer commandBuffer, VkBuffer source, VkBuffer destination,
                  std::span<const Region> regions) {
  for (const Region& region : regions)
    recordCopy(commandBuffer, rangeOf(source, region.srcOffset, region.size), rangeOf(destination, region.dstOffset));
}

void recordUpdate(VkCommandBuffer commandBuffer, AddressRange destination, const void* data, VkDeviceSize size) {
  recordCopy(commandBuffer, CommandBuffer::from(commandBuffer).keep(static_cast<const std::byte*>(data), size),
             destination);
}

void recordFill(VkCommandBuffer commandBuffer, AddressRange destination, uint32_t word) {
  CommandBuffer::from(commandBuffer).record([=](Replay& replay) {
    image::fillMemory(replay.scheduler(), destination, word);
  });
}

}  // namespace

void vkCmdCopyBuffer(VkCommandBuffer commandBuffer, VkBuffer source, VkBuffer destination, uint32_t count,
                     const VkBufferCopy* regions) {
  recordCopies(commandBuffer, source, destination, std::span(regions, count));
}

void vkCmdCopyBuffer2(VkCommandBuffer commandBuffer, const VkCopyBufferInfo2* info) {
  recordCopies(commandBuffer, info->srcBuffer, info->dstBuffer, std::span(info->pRegions, info->regionCount));
}

void vkCmdCopyMemoryKHR(VkCommandBuffer commandBuffer, const VkCopyDeviceMemoryInfoKHR* info) {
  if (info == nullptr) return;
  for (const VkDeviceMemoryCopyKHR& region : std::span(info->pRegions, info->regionCount))
    recordCopy(commandBuffer, rangeOf(region.srcRange), rangeOf(region.dstRange));
}

void vkCmdUpdateBuffer(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                       const void* data) {
  recordUpdate(commandBuffer, rangeOf(buffer, offset), data, size);
}

void vkCmdUpdateMemoryKHR(VkCommandBuffer commandBuffer, const VkDeviceAddressRangeKHR* destination,
                          VkAddressCommandFlagsKHR /*flags*/, VkDeviceSize size, const void* data) {
  recordUpdate(commandBuffer, rangeOf(*destination), data, size);
}

void vkCmdFillBuffer(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                     uint32_t word) {
  recordFill(commandBuffer, rangeOf(buffer, offset, size), word);
}

void vkCmdFillMemoryKHR(VkCommandBuffer commandBuffer, const VkDeviceAddressRangeKHR* destination,
                        VkAddressCommandFlagsKHR /*flags*/, uint32_t word) {
  recordFill(commandBuffer, rangeOf(*destination), word);
}

}  // namespace weir::icd
