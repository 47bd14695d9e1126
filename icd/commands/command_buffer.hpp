#pragma once

#include "base/arena.hpp"
#include "icd/commands/recording_state.hpp"
#include "icd/commands/replay.hpp"
#include "icd/object.hpp"

namespace weir::icd {

/// A list of callable records in an arena. The vkCmd* entry points, in the files beside this one, add to it.
class CommandBuffer : public Object<CommandBuffer, VkCommandBuffer> {
 public:
  explicit CommandBuffer(const VkAllocationCallbacks* callbacks) : arena_(callbacks) {}

  /// Adds a command that calls `action(replay)`. The action is never destroyed, so it must own nothing.
  template <typename Action>
  void record(const Action& action) {
    struct Record : Command {
      Action action;
    };
    const auto call = [](const Command& command, Replay& replay) {
      static_cast<const Record&>(command).action(replay);
    };
    Command& command = arena_.make<Record>(Command{call, nullptr}, action);
    *end_ = &command;
    end_ = &command.next;
  }

  /// A copy that lasts as long as the commands do.
  template <typename Element>
  std::span<const Element> keep(const Element* elements, size_t count) {
    return arena_.copy(std::span(elements, count));
  }

  Arena& arena() { return arena_; }
  RecordingState& state() { return state_; }

  void fail(VkResult error);
  VkResult status() const { return status_; }
  void reset(bool releaseMemory);

  void run(Replay& replay) const;

 private:
  struct Command {
    void (*call)(const Command&, Replay&);
    const Command* next;
  };

  Arena arena_;
  const Command* first_ = nullptr;
  const Command** end_ = &first_;
  VkResult status_ = VK_SUCCESS;
  RecordingState state_;
};

inline RecordingState& stateOf(VkCommandBuffer commandBuffer) { return CommandBuffer::from(commandBuffer).state(); }

}  // namespace weir::icd
