#pragma once

#include <unordered_map>

#include "jit/emit/value.hpp"
#include "jit/ir/program.hpp"

namespace weir::jit {

/// Where the variables are that no pass promoted. They live in the thread's scratch memory, with the lanes of each
/// component side by side: first the shared ones, and then a frame for each function on the stack of calls.
/// Variables that are never live together share their room.
class ScratchLayout {
 public:
  /// Callers come before the functions that they call. `reservedBytes` at the start are left free.
  ScratchLayout(std::span<ir::Function* const> functions, uint32_t reservedBytes);

  uint32_t totalBytes() const { return totalBytes_; }
  /// Where the first function's frame starts.
  uint32_t sharedBytes() const { return sharedBytes_; }
  uint32_t frameBytes(const ir::Function& function) const { return frameBytes_.at(&function); }

  /// `frame` is the address of the function's frame, and `offset` is the access's operand in the routine.
  Value read(const ir::Instruction& access, Value frame, Value offset);
  void write(const ir::Instruction& access, Value frame, Value offset, Value value, Value mask) const;

 private:
  struct Place {
    Value start;
    Value offset;
  };

  uint64_t placeFrame(const ir::Function& function, uint64_t& sharedEnd);
  Place locate(const ir::Instruction& access, Scalar stored, Value frame, Value offset) const;
  Value readTable(const ir::Instruction& access, Value offset);

  std::unordered_map<const ir::Variable*, uint32_t> offsets_;
  std::unordered_map<const ir::Function*, uint32_t> frameBytes_;
  std::unordered_map<const ir::Variable*, Value> tables_;
  uint32_t sharedBytes_ = 0;
  uint32_t totalBytes_ = 0;
};

}  // namespace weir::jit
