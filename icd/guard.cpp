#include "icd/guard.hpp"

#include <new>

#include "base/error.hpp"
#include "base/log.hpp"
#include "icd/commands/command_buffer.hpp"

namespace weir::icd {

VkResult resultOfCurrentException() noexcept {
  try {
    throw;
  } catch (const Error& error) {
    if (*error.what() != '\0') logLine(error.what());
    return error.result();
  } catch (const std::bad_alloc&) {
    return VK_ERROR_OUT_OF_HOST_MEMORY;
  } catch (const std::exception& error) {
    logLine(error.what());
  } catch (...) {
    logLine("unknown exception");
  }
  return VK_ERROR_UNKNOWN;
}

void deferError(VkResult error, VkCommandBuffer commandBuffer) noexcept {
  CommandBuffer::from(commandBuffer).fail(error);
}

}  // namespace weir::icd
