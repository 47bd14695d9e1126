// Commands that bind shaders and resources. They change only the recording state.

#include "icd/commands/command_buffer.hpp"
#include "icd/descriptors/descriptor_set.hpp"
#include "icd/descriptors/pipeline_layout.hpp"
#include "icd/descriptors/update_template.hpp"
#include "icd/pipelines/pipeline.hpp"
#include "icd/pipelines/shader_module.hpp"
#include "icd/pipelines/shader_object.hpp"
#include "icd/resources/buffer.hpp"

namespace weir::icd {
namespace {

void bindShaderObject(RecordingState& state, VkShaderStageFlagBits stage, const ShaderObject* object) {
  const jit::Shader* shader = object != nullptr ? object->shader() : nullptr;
  const uint32_t constantBytes = object != nullptr ? object->pushConstantBytes() : 0;
  if (stage == VK_SHADER_STAGE_COMPUTE_BIT) {
    state.computeShader = shader;
    state.compute.useConstantBytes(constantBytes);
  } else if ((stage & VK_SHADER_STAGE_ALL_GRAPHICS) != 0) {
    pipeline::GraphicsState& graphics = state.graphicsState.edit();
    graphics.shaders[static_cast<size_t>(stageOf(stage))] = shader;
    graphics.raster.multisample.sampleShadingEnable = false;  // Only a pipeline can turn it on.
    graphics.codeStore = nullptr;
    if (stage == VK_SHADER_STAGE_VERTEX_BIT) graphics.vertexShaderStandsAlone = true;
    state.graphics.useConstantBytes(std::max(state.graphics.constantBytesInUse(), constantBytes));
  }
}

/// Descriptors and images may change until the commands run, so only then can they be looked at.
void recordTextures(CommandBuffer& commands, VkPipelineBindPoint point, uint32_t index,
                    std::span<const std::byte> memory, DescriptorSet* set) {
  const std::span descriptors(reinterpret_cast<const jit::Descriptor*>(memory.data()),
                              memory.size() / sizeof(jit::Descriptor));
  commands.record([=](Replay& replay) { replay.textures(point).bind(index, descriptors, set); });
}

SetView pushSet(VkCommandBuffer handle, VkPipelineBindPoint point, VkPipelineLayout layout, uint32_t index) {
  CommandBuffer& commands = CommandBuffer::from(handle);
  const SetLayout& setLayout = PipelineLayout::from(layout).set(index);
  std::byte* memory = commands.state().bindPoint(point).pushSet(index, setLayout, commands.arena());
  if (setLayout.hasSampledImages()) recordTextures(commands, point, index, {memory, setLayout.bytes()}, nullptr);
  return {setLayout, memory};
}

void bindIndices(VkCommandBuffer commandBuffer, AddressRange indices, VkIndexType type) {
  RecordingState& state = stateOf(commandBuffer);
  state.indices = indices;
  switch (type) {
    case VK_INDEX_TYPE_UINT8_EXT: state.indexBytes = 1; break;
    case VK_INDEX_TYPE_UINT16: state.indexBytes = 2; break;
    default: state.indexBytes = 4; break;
  }
}

}  // namespace

void vkCmdBindPipeline(VkCommandBuffer commandBuffer, VkPipelineBindPoint point, VkPipeline handle) {
  RecordingState& state = stateOf(commandBuffer);
  const Pipeline& pipeline = Pipeline::from(handle);
  state.bindPoint(point).useConstantBytes(pipeline.pushConstantBytes());
  if (point == VK_PIPELINE_BIND_POINT_COMPUTE) {
    state.computeShader = pipeline.computeShader();
  } else {
    pipeline.applyTo(state.graphicsState.edit());
  }
}

void vkCmdBindShadersEXT(VkCommandBuffer commandBuffer, uint32_t count, const VkShaderStageFlagBits* stages,
                         const VkShaderEXT* shaders) {
  for (uint32_t index = 0; index < count; ++index) {
    bindShaderObject(stateOf(commandBuffer), stages[index],
                     shaders != nullptr ? ShaderObject::fromOptional(shaders[index]) : nullptr);
  }
}

void vkCmdBindDescriptorSets(VkCommandBuffer commandBuffer, VkPipelineBindPoint point, VkPipelineLayout /*layout*/,
                             uint32_t first, uint32_t count, const VkDescriptorSet* sets, uint32_t offsetCount,
                             const uint32_t* dynamicOffsets) {
  CommandBuffer& commands = CommandBuffer::from(commandBuffer);
  std::span offsets(dynamicOffsets, offsetCount);
  for (uint32_t index = 0; index < count; ++index) {
    if (sets[index] == VK_NULL_HANDLE) continue;
    DescriptorSet& object = DescriptorSet::from(sets[index]);
    const SetView set = object.view();
    commands.state().bindPoint(point).bindSet(first + index, set.layout, set.memory, offsets, commands.arena());
    if (set.layout.hasSampledImages()) recordTextures(commands, point, first + index, object.memory(), &object);
  }
}

void vkCmdPushDescriptorSetKHR(VkCommandBuffer commandBuffer, VkPipelineBindPoint point, VkPipelineLayout layout,
                               uint32_t index, uint32_t count, const VkWriteDescriptorSet* writes) {
  const SetView set = pushSet(commandBuffer, point, layout, index);
  for (const VkWriteDescriptorSet& write : std::span(writes, count)) writeDescriptors(set, write);
}

void vkCmdPushDescriptorSetWithTemplateKHR(VkCommandBuffer commandBuffer, VkDescriptorUpdateTemplate handle,
                                           VkPipelineLayout layout, uint32_t index, const void* data) {
  const UpdateTemplate& updates = UpdateTemplate::from(handle);
  updates.apply(pushSet(commandBuffer, updates.bindPoint(), layout, index), data);
}

void vkCmdPushConstants(VkCommandBuffer commandBuffer, VkPipelineLayout /*layout*/, VkShaderStageFlags stages,
                        uint32_t offset, uint32_t size, const void* values) {
  RecordingState& state = stateOf(commandBuffer);
  const std::span bytes(static_cast<const std::byte*>(values), size);
  if ((stages & VK_SHADER_STAGE_ALL_GRAPHICS) != 0) state.graphics.pushConstants(offset, bytes);
  if ((stages & VK_SHADER_STAGE_COMPUTE_BIT) != 0) state.compute.pushConstants(offset, bytes);
}

void vkCmdBindIndexBuffer(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset, VkIndexType type) {
  bindIndices(commandBuffer, rangeOf(buffer, offset), type);
}

void vkCmdBindIndexBuffer2KHR(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                              VkIndexType type) {
  bindIndices(commandBuffer, rangeOf(buffer, offset, size), type);
}

void vkCmdBindIndexBuffer3KHR(VkCommandBuffer commandBuffer, const VkBindIndexBuffer3InfoKHR* info) {
  bindIndices(commandBuffer, rangeOf(info->addressRange), info->indexType);
}

void vkCmdBindVertexBuffers(VkCommandBuffer commandBuffer, uint32_t first, uint32_t count, const VkBuffer* buffers,
                            const VkDeviceSize* offsets) {
  vkCmdBindVertexBuffers2(commandBuffer, first, count, buffers, offsets, nullptr, nullptr);
}

void vkCmdBindVertexBuffers2(VkCommandBuffer commandBuffer, uint32_t first, uint32_t count, const VkBuffer* buffers,
                             const VkDeviceSize* offsets, const VkDeviceSize* sizes, const VkDeviceSize* strides) {
  RecordingState& state = stateOf(commandBuffer);
  for (uint32_t index = 0; index < count; ++index) {
    state.vertexBuffers.edit().at(first + index) =
        rangeOf(buffers[index], offsets[index], sizes != nullptr ? sizes[index] : VK_WHOLE_SIZE);
    if (strides != nullptr) state.graphicsState.edit().vertexStrides[first + index] = strides[index];
  }
}

void vkCmdBindVertexBuffers3KHR(VkCommandBuffer commandBuffer, uint32_t first, uint32_t count,
                                const VkBindVertexBuffer3InfoKHR* infos) {
  RecordingState& state = stateOf(commandBuffer);
  for (uint32_t index = 0; index < count; ++index) {
    const VkBindVertexBuffer3InfoKHR& info = infos[index];
    state.vertexBuffers.edit().at(first + index) = rangeOf(info.addressRange);
    if (info.setStride != VK_FALSE) state.graphicsState.edit().vertexStrides[first + index] = info.addressRange.stride;
  }
}

}  // namespace weir::icd
