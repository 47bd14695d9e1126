#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "kit/handle.hpp"

namespace weir::kit {

/// Collects the validation layer's warnings and errors, from any thread.
class MessageLog {
 public:
  void add(std::string message);
  /// Returns the messages so far, and forgets them.
  std::vector<std::string> take();

 private:
  std::mutex mutex_;
  std::vector<std::string> messages_;
};

/// A Vulkan 1.3 instance. Given a log, it runs under the validation layer.
class Instance {
 public:
  explicit Instance(MessageLog* validationLog = nullptr, const VkAllocationCallbacks* allocator = nullptr,
                    std::vector<const char*> extensions = {});
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  ~Instance();

  operator VkInstance() const { return instance_; }
  VkPhysicalDevice firstPhysicalDevice() const;

 private:
  const VkAllocationCallbacks* allocator_;
  VkInstance instance_ = VK_NULL_HANDLE;
  VkDebugUtilsMessengerEXT messenger_ = VK_NULL_HANDLE;
};

}  // namespace weir::kit
