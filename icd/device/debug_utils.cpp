// VK_EXT_debug_utils, as far as it reaches a driver: the loader runs the messengers.

#include "base/trace.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/device/queue.hpp"
#include "icd/pipelines/pipeline.hpp"
#include "icd/pipelines/shader_object.hpp"
#include "jit/shader/shader_source.hpp"

namespace weir::icd {
namespace {

enum class LabelEdge : uint8_t { Begin, End, Both };

void markLabel(LabelEdge edge, std::string_view name) {
  if (edge != LabelEdge::End) trace::begin(name);
  if (edge != LabelEdge::Begin) trace::end();
}

std::string_view nameOf(const VkDebugUtilsLabelEXT* label) { return label != nullptr ? label->pLabelName : ""; }

void recordLabel(VkCommandBuffer handle, LabelEdge edge, const VkDebugUtilsLabelEXT* label) {
  if (!trace::isEnabled()) return;
  CommandBuffer& commands = CommandBuffer::from(handle);
  commands.record([edge, name = commands.keep(nameOf(label).data(), nameOf(label).size())](Replay& replay) {
    // Work that waits would otherwise turn up under the next label.
    replay.executor.finish();
    markLabel(edge, {name.data(), name.size()});
  });
}

void submitLabel(VkQueue queue, LabelEdge edge, const VkDebugUtilsLabelEXT* label) {
  if (!trace::isEnabled()) return;
  Queue::from(queue).submit({Batch{.action = [edge, name = std::string(nameOf(label))] { markLabel(edge, name); }}},
                            nullptr);
}

}  // namespace

void vkCmdBeginDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT* label) {
  recordLabel(commands, LabelEdge::Begin, label);
}
void vkCmdEndDebugUtilsLabelEXT(VkCommandBuffer commands) { recordLabel(commands, LabelEdge::End, nullptr); }
void vkCmdInsertDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT* label) {
  recordLabel(commands, LabelEdge::Both, label);
}
void vkQueueBeginDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT* label) {
  submitLabel(queue, LabelEdge::Begin, label);
}
void vkQueueEndDebugUtilsLabelEXT(VkQueue queue) { submitLabel(queue, LabelEdge::End, nullptr); }
void vkQueueInsertDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT* label) {
  submitLabel(queue, LabelEdge::Both, label);
}

// Only pipelines and shaders appear in Weir's messages.
VkResult vkSetDebugUtilsObjectNameEXT(VkDevice /*device*/, const VkDebugUtilsObjectNameInfoEXT* info) {
  const std::string name = info->pObjectName != nullptr ? info->pObjectName : "";
  if (info->objectType == VK_OBJECT_TYPE_PIPELINE)
    Pipeline::from(reinterpret_cast<VkPipeline>(info->objectHandle)).setName(name);
  if (info->objectType == VK_OBJECT_TYPE_SHADER_EXT)
    ShaderObject::from(reinterpret_cast<VkShaderEXT>(info->objectHandle)).setName(name);
  return VK_SUCCESS;
}

// Tags are for tools that know them, and Weir knows none.
VkResult vkSetDebugUtilsObjectTagEXT(VkDevice /*device*/, const VkDebugUtilsObjectTagInfoEXT* /*info*/) {
  return VK_SUCCESS;
}

}  // namespace weir::icd
