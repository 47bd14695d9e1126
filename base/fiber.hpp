#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "base/function_ref.hpp"

namespace weir {

/// Runs several calls on one thread, each on its own stack, so that they can meet at barriers.
class FiberGroup {
 public:
  FiberGroup();
  ~FiberGroup();

  /// Calls `body` with each index below `count`, and returns when all calls have. `body` must not throw.
  void run(uint32_t count, FunctionRef<void(uint32_t index)> body);

  /// Called from a body: lets every other unfinished body run to its next barrier, or to its end.
  static void barrier(FiberGroup* group);

 private:
  /// A stack that is not running.
  struct Context {
    void* stack = nullptr;
    bool finished = false;
    // For AddressSanitizer.
    const void* bottom = nullptr;
    size_t size = 0;
    void* fakeStack = nullptr;
  };
  struct Fiber;
  [[noreturn]] static void start(FiberGroup* group);
  void switchToNext();
  void switchStacks(Context& from, Context& to);

  std::vector<std::unique_ptr<Fiber>> fibers_;
  const FunctionRef<void(uint32_t)>* body_ = nullptr;
  Context caller_;
  uint32_t count_ = 0;
  uint32_t unfinished_ = 0;
  uint32_t current_ = 0;
};

}  // namespace weir
