#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "kit/features.hpp"
#include "kit/instance.hpp"

namespace weir::kit {

struct DeviceOptions {
  /// Each is enabled, with its features, if the driver has it: ask Device::has.
  std::vector<std::string> extensions = {VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME,
                                         VK_EXT_PRIMITIVES_GENERATED_QUERY_EXTENSION_NAME};
  /// Turns the validation layer on. The log must outlive the device.
  MessageLog* validationLog = nullptr;
  bool robust = false;
  /// A chain of feature structs that Features does not know, enabled as given.
  void* moreFeatures = nullptr;
  /// For the instance and the device.
  const VkAllocationCallbacks* allocator = nullptr;
  std::vector<const char*> instanceExtensions;
};

#define WEIR_KIT_EXTENSION_COMMANDS(X)    \
  X(vkCmdBindTransformFeedbackBuffersEXT) \
  X(vkCmdBeginTransformFeedbackEXT)       \
  X(vkCmdEndTransformFeedbackEXT)         \
  X(vkCmdDrawIndirectByteCountEXT)        \
  X(vkCmdBeginQueryIndexedEXT)            \
  X(vkCmdEndQueryIndexedEXT)              \
  X(vkCmdBeginConditionalRenderingEXT)    \
  X(vkCmdEndConditionalRenderingEXT)      \
  X(vkCmdDrawMultiEXT)                    \
  X(vkCmdDrawMultiIndexedEXT)             \
  X(vkCmdSetColorWriteEnableEXT)          \
  X(vkCmdSetPatchControlPointsEXT)        \
  X(vkCmdSetVertexInputEXT)

/// Commands that the loader does not export. Each is null unless its extension is enabled.
struct ExtensionCommands {
#define WEIR_KIT_DECLARE(name) PFN_##name name = nullptr;
  WEIR_KIT_EXTENSION_COMMANDS(WEIR_KIT_DECLARE)
#undef WEIR_KIT_DECLARE
};

/// An instance, its first device and that device's first queue.
class Device {
 public:
  explicit Device(const DeviceOptions& options = {});
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  ~Device();

  operator VkDevice() const { return device_; }
  const Instance& instance() const { return instance_; }
  VkPhysicalDevice physical() const { return physical_; }
  VkQueue queue() const { return queue_; }

  std::string_view name() const { return properties_.deviceName; }
  const VkPhysicalDeviceProperties& properties() const { return properties_; }
  const VkPhysicalDeviceLimits& limits() const { return properties_.limits; }
  const Features& features() const { return features_; }
  bool has(std::string_view extension) const;
  VkFormatProperties formatProperties(VkFormat format) const;

  /// Fills in one struct that extends VkPhysicalDeviceProperties2.
  template <typename Properties>
  Properties properties(VkStructureType type) const {
    Properties wanted{type};
    VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &wanted};
    vkGetPhysicalDeviceProperties2(physical_, &all);
    return wanted;
  }

  const ExtensionCommands& ext() const { return commands_; }

  /// Allocates memory that is host-visible and coherent.
  Owned<VkDeviceMemory> allocate(const VkMemoryRequirements& requirements, VkMemoryAllocateFlags flags = 0) const;

 private:
  void chooseExtensions(const std::vector<std::string>& wanted);
  void createDevice(void* moreFeatures);

  const VkAllocationCallbacks* allocator_;
  Instance instance_;
  VkPhysicalDevice physical_;
  VkPhysicalDeviceProperties properties_{};
  std::vector<std::string> extensions_;
  Features features_;
  VkDevice device_ = VK_NULL_HANDLE;
  VkQueue queue_ = VK_NULL_HANDLE;
  ExtensionCommands commands_;
};

}  // namespace weir::kit
