#pragma once

#include <pthread.h>

#include <cstddef>
#include <functional>
#include <memory>

namespace weir {

/// A thread that keeps out of its host's way. It starts with the application's signals blocked and in the default
/// floating-point state, and a host's ThreadSanitizer does not watch it.
class Thread {
 public:
  /// Null if the system grants no more threads. `name` must outlive the thread, and `body` must not throw.
  static std::unique_ptr<Thread> tryStart(const char* name, size_t stackBytes, std::function<void()> body);

  /// Waits for the body to return.
  ~Thread();
  Thread(const Thread&) = delete;
  Thread& operator=(const Thread&) = delete;

 private:
  Thread(const char* name, std::function<void()> body) : name_(name), body_(std::move(body)) {}
  static void* run(void* thread) noexcept;

  const char* name_;
  std::function<void()> body_;
  pthread_t handle_{};
  bool hasStarted_ = false;
};

}  // namespace weir
