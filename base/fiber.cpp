#include "base/fiber.hpp"

#include <sys/mman.h>

#include <new>
#include "base/sanitizers.hpp"

// Saves the callee-saved registers and the stack pointer, resumes another stack, and hands it `argument`.
extern "C" void weirSwitchStack(void* argument, void** saveTo, void* resume);
asm(R"(
  .text
  .globl weirSwitchStack
  .hidden weirSwitchStack
  .type weirSwitchStack, @function
weirSwitchStack:
  .irp register, rbp, rbx, r12, r13, r14, r15
  push %\register
  .endr
  mov %rsp, (%rsi)
  mov %rdx, %rsp
  .irp register, r15, r14, r13, r12, rbx, rbp
  pop %\register
  .endr
  ret
  .size weirSwitchStack, . - weirSwitchStack
)");

namespace weir {
namespace {

// Only touched pages cost memory. A body may call the compiler, which needs this much.
constexpr size_t kStackBytes = size_t{2} << 20;
constexpr size_t kGuardBytes = 4096;
constexpr size_t kSavedRegisters = 6;
// Stacks that all ended on a page boundary would fight for the same cache sets.
constexpr size_t kStaggerBytes = size_t{64} * 17;

}  // namespace

struct FiberGroup::Fiber : Context {
  Fiber()
      : mapping(mmap(nullptr, kStackBytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0)) {
    if (mapping == MAP_FAILED) throw std::bad_alloc();
    mprotect(mapping, kGuardBytes, PROT_NONE);
    bottom = mapping;
    size = kStackBytes;
  }
  ~Fiber() { munmap(mapping, kStackBytes); }
  Fiber(const Fiber&) = delete;
  Fiber& operator=(const Fiber&) = delete;

  /// Lays the stack out as if weirSwitchStack had been called just before start().
  void prepare(uint32_t index) {
    auto* top = reinterpret_cast<void**>(static_cast<std::byte*>(mapping) + kStackBytes - index * kStaggerBytes);
    top[-1] = nullptr;
    top[-2] = reinterpret_cast<void*>(&FiberGroup::start);
    stack = static_cast<void*>(top - 2 - kSavedRegisters);
    finished = false;
    fakeStack = nullptr;
  }

  void* mapping;
};

FiberGroup::FiberGroup() = default;
FiberGroup::~FiberGroup() = default;

void FiberGroup::run(uint32_t count, FunctionRef<void(uint32_t)> body) {
  while (fibers_.size() < count) fibers_.push_back(std::make_unique<Fiber>());
  for (uint32_t index = 0; index < count; ++index) fibers_[index]->prepare(index);
  body_ = &body;
  count_ = unfinished_ = count;
  current_ = 0;
  switchStacks(caller_, *fibers_[0]);
  body_ = nullptr;
}

void FiberGroup::barrier(FiberGroup* group) {
  if (group->unfinished_ > 1) group->switchToNext();
}

void FiberGroup::start(FiberGroup* group) {
  if (__sanitizer_finish_switch_fiber != nullptr) {
    // The first one learns where the caller's stack is.
    const bool isFirst = group->current_ == 0;
    __sanitizer_finish_switch_fiber(nullptr, isFirst ? &group->caller_.bottom : nullptr,
                                    isFirst ? &group->caller_.size : nullptr);
  }
  (*group->body_)(group->current_);
  Fiber& self = *group->fibers_[group->current_];
  self.finished = true;
  if (--group->unfinished_ == 0) group->switchStacks(self, group->caller_);
  group->switchToNext();
  __builtin_unreachable();
}

inline void FiberGroup::switchStacks(Context& from, Context& to) {
  // Without a call after it, the switch is a jump, which keeps returns predictable.
  if (__sanitizer_start_switch_fiber == nullptr) return weirSwitchStack(this, &from.stack, to.stack);
  __sanitizer_start_switch_fiber(from.finished ? nullptr : &from.fakeStack, to.bottom, to.size);
  weirSwitchStack(this, &from.stack, to.stack);
  __sanitizer_finish_switch_fiber(from.fakeStack, nullptr, nullptr);
}

void FiberGroup::switchToNext() {
  Fiber& self = *fibers_[current_];
  do {
    current_ = current_ + 1 == count_ ? 0 : current_ + 1;
  } while (fibers_[current_]->finished);
  switchStacks(self, *fibers_[current_]);
}

}  // namespace weir
