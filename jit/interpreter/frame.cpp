#include "jit/interpreter/frame.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "base/cpu.hpp"
#include "jit/analysis/liveness.hpp"

namespace weir::jit::interpreter {

uint32_t slotBytes(Type type) {
  return type.lanes <= 1 ? sizeof(uint64_t) : alignUp(type.lanes, kLanes) * laneBytes(type.scalar);
}

Frame::Frame(const ir::Function& function) : values_(function.valueCount) {
  constexpr ir::Interval kAlways{0, UINT32_MAX};
  ir::SlotAllocator slots;
  slots.place(kAlways, sizeof(FrameHeader));
  for (const ir::Instruction* argument : function.arguments)
    arguments_.push_back(slots.place(kAlways, slotBytes(argument->type)));
  for (const uint32_t bytes : function.stackSpaces)
    stackSpaces_.push_back(slots.place(kAlways, alignUp(bytes, kCacheLineBytes)));

  struct Tenant {
    ir::Interval interval;
    Type type;
    Slot* slot;
  };
  std::vector<Tenant> tenants;
  const ir::Liveness liveness(function);
  for (const auto& [variable, interval] : liveness.variables())
    tenants.push_back({interval, variable->routineType, &variables_[variable]});
  for (ir::Block* block : function.blocks) {
    for (const ir::Instruction* value : block->code) {
      // A call's result is written even if it has none.
      const bool hasSlot =
          value->type != kVoid ? &ir::Liveness::storageOf(*value) == value : value->op == ir::Op::CallHost;
      if (hasSlot) tenants.push_back({liveness.of(*value), value->type, &values_[value->id]});
    }
    block->forEachUse([&](const ir::Instruction* operand) {
      const bool isAddress = operand->op == ir::Op::DataAddress || operand->op == ir::Op::StackAddress;
      if (!isAddress || addressSlots_.contains(operand)) return;
      addressSlots_[operand] = slots.place(kAlways, sizeof(uint64_t));
      addresses_.push_back(operand);
    });
  }
  std::ranges::stable_sort(tenants, {}, [](const Tenant& tenant) { return tenant.interval.first; });
  for (const Tenant& tenant : tenants) *tenant.slot = slots.place(tenant.interval, slotBytes(tenant.type));
  bytes_ = alignUp(slots.bytes(), kCacheLineBytes);
}

Slot Frame::of(const ir::Instruction& value) const {
  if (value.block != nullptr) return values_[value.id];
  return value.op == ir::Op::Argument ? ofArgument(value.immediate) : addressSlots_.at(&value);
}

}  // namespace weir::jit::interpreter
