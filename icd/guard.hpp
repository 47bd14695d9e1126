#pragma once

#include <type_traits>

#include "base/sanitizers.hpp"
#include "generated/entry_points.h"

namespace weir::icd {

/// For a catch block: logs the exception if it has a message, and gives the result that stands for it.
VkResult resultOfCurrentException() noexcept;

/// Keeps the error of a vkCmd* command for vkEndCommandBuffer.
void deferError(VkResult error, VkCommandBuffer commandBuffer) noexcept;

/// What the dispatch table holds for an entry point: a call that no exception leaves.
template <auto kEntryPoint>
struct Guarded;

template <typename Result, typename First, typename... Rest, Result (*kEntryPoint)(First, Rest...)>
struct Guarded<kEntryPoint> {
  static Result call(First first, Rest... rest) noexcept {
    const tsan::Unobserved unobserved;
    try {
      return kEntryPoint(first, rest...);
    } catch (...) {
      [[maybe_unused]] const VkResult error = resultOfCurrentException();
      if constexpr (std::is_same_v<Result, VkResult>) {
        return error;
      } else if constexpr (std::is_same_v<First, VkCommandBuffer>) {
        deferError(error, first);
      } else {
        return Result();
      }
    }
  }
};

}  // namespace weir::icd
