#include "base/sequencer.hpp"

#include <algorithm>

#include "base/brief_lock.hpp"
#include "base/cpu.hpp"

namespace weir {

void Sequencer::awaitTurn(uint64_t ticket) {
  // The job in front is usually microseconds from done, which is less than a sleep costs.
  constexpr int kSpins = 2000;
  for (int spin = 0; spin < kSpins; ++spin) {
    if (turn_.load(std::memory_order_acquire) == ticket) return;
    spinPause();
  }
  std::unique_lock lock(mutex_);
  turnChanged_.wait(lock, [&] { return turn_ == ticket || abandoned_; });
  if (abandoned_) std::rethrow_exception(abandoned_);
}

void Sequencer::abandon(std::exception_ptr reason) noexcept {
  const std::lock_guard lock(mutex_);
  abandoned_ = std::move(reason);
  turnChanged_.notify_all();
}

void Sequencer::pass(uint64_t ticket) {
  const auto lock = lockBriefly(mutex_);
  if (ticket != turn_) {
    passedEarly_.push_back(ticket);
    std::ranges::push_heap(passedEarly_, std::ranges::greater());
    return;
  }
  uint64_t turn = ticket + 1;
  for (; !passedEarly_.empty() && passedEarly_.front() == turn; ++turn) {
    std::ranges::pop_heap(passedEarly_, std::ranges::greater());
    passedEarly_.pop_back();
  }
  turn_.store(turn, std::memory_order_release);
  turnChanged_.notify_all();
}

}  // namespace weir
