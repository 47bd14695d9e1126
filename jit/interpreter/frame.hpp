#pragma once

#include "jit/interpreter/step.hpp"
#include "jit/ir/program.hpp"

namespace weir::jit::interpreter {

/// The room that a value takes.
uint32_t slotBytes(Type type);

/// Where a function's arguments, stack spaces, variables and values are.
class Frame {
 public:
  explicit Frame(const ir::Function& function);

  uint32_t bytes() const { return bytes_; }
  Slot ofArgument(uint64_t position) const { return arguments_[position]; }
  Slot ofStackSpace(uint64_t number) const { return stackSpaces_[number]; }
  Slot of(const ir::Variable& variable) const { return variables_.at(&variable); }
  /// For an argument, an address or a value of the function's code that has its own storage.
  Slot of(const ir::Instruction& value) const;
  /// The addresses that the function uses. It fills their slots as it starts.
  std::span<const ir::Instruction* const> addresses() const { return addresses_; }

 private:
  std::vector<Slot> arguments_;
  std::vector<Slot> stackSpaces_;
  std::vector<Slot> values_;
  std::unordered_map<const ir::Variable*, Slot> variables_;
  std::vector<const ir::Instruction*> addresses_;
  std::unordered_map<const ir::Instruction*, Slot> addressSlots_;
  uint32_t bytes_ = 0;
};

}  // namespace weir::jit::interpreter
