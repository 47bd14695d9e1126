#include "base/thread.hpp"

#include <csignal>

#include "base/cpu.hpp"
#include "base/sanitizers.hpp"

namespace weir {
namespace {

/// While it lives, new threads start with the application's signals blocked. Faults still reach their handlers.
class BlockedSignals {
 public:
  BlockedSignals() {
    sigset_t blocked;
    sigfillset(&blocked);
    for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS}) sigdelset(&blocked, fault);
    pthread_sigmask(SIG_BLOCK, &blocked, &saved_);
  }
  ~BlockedSignals() { pthread_sigmask(SIG_SETMASK, &saved_, nullptr); }

 private:
  sigset_t saved_;
};

}  // namespace

std::unique_ptr<Thread> Thread::tryStart(const char* name, size_t stackBytes, std::function<void()> body) {
  std::unique_ptr<Thread> thread(new Thread(name, std::move(body)));
  const BlockedSignals blockedSignals;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stackBytes);
  thread->hasStarted_ = pthread_create(&thread->handle_, &attributes, &Thread::run, thread.get()) == 0;
  pthread_attr_destroy(&attributes);
  return thread->hasStarted_ ? std::move(thread) : nullptr;
}

Thread::~Thread() {
  if (hasStarted_) pthread_join(handle_, nullptr);
}

void* Thread::run(void* thread) noexcept {
  const tsan::Unobserved unobserved;
  const DefaultFloatingPointScope floatingPoint;
  const auto& self = *static_cast<const Thread*>(thread);
  pthread_setname_np(pthread_self(), self.name_);
  self.body_();
  return nullptr;
}

}  // namespace weir
