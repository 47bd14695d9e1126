#pragma once

#include <cstddef>

// These are null unless the process has a sanitizer's runtime, which the host may bring along to any build of Weir.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
[[gnu::weak]] void __tsan_acquire(void* address);
[[gnu::weak]] void __tsan_release(void* address);
[[gnu::weak]] void AnnotateIgnoreWritesBegin(const char* file, int line);
[[gnu::weak]] void AnnotateIgnoreWritesEnd(const char* file, int line);
[[gnu::weak]] void __sanitizer_start_switch_fiber(void** fakeStack, const void* bottom, size_t size);
[[gnu::weak]] void __sanitizer_finish_switch_fiber(void* fakeStack, const void** oldBottom, size_t* oldSize);
}
// NOLINTEND(readability-identifier-naming)

/// Tells ThreadSanitizer what it cannot see for itself.
namespace weir::tsan {

/// All that came before this happens before all that follows a later acquire() of the same object.
inline void release(void* object) {
  if (__tsan_release != nullptr) __tsan_release(object);
}

inline void acquire(void* object) {
  if (__tsan_acquire != nullptr) __tsan_acquire(object);
}

/// Hides the thread's accesses, unless Weir itself is built to be checked. The sanitizer would see the calls to memcpy
/// and free, but not the atomics that order them.
class Unobserved {
 public:
  Unobserved() {
    if (isNeeded()) AnnotateIgnoreWritesBegin(__FILE__, __LINE__);
  }
  ~Unobserved() {
    if (isNeeded()) AnnotateIgnoreWritesEnd(__FILE__, __LINE__);
  }
  Unobserved(const Unobserved&) = delete;
  Unobserved& operator=(const Unobserved&) = delete;

 private:
  static bool isNeeded() {
#ifdef WEIR_THREAD_SANITIZER
    return false;
#else
    return __tsan_acquire != nullptr && AnnotateIgnoreWritesBegin != nullptr;
#endif
  }
};

}  // namespace weir::tsan
