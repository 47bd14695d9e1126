#pragma once

#include <vulkan/vulkan_core.h>

#include <stdexcept>
#include <string>

namespace weir {

/// A failure that the entry point turns into a log line (unless the message is empty) and this result.
class Error : public std::runtime_error {
 public:
  explicit Error(VkResult result, const std::string& message = {}) : std::runtime_error(message), result_(result) {}
  VkResult result() const { return result_; }

 private:
  VkResult result_;
};

}  // namespace weir
