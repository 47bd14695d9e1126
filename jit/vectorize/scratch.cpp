#include "jit/vectorize/scratch.hpp"

#include <algorithm>

#include "jit/analysis/liveness.hpp"
#include "jit/emit/control.hpp"
#include "jit/emit/memory.hpp"

namespace weir::jit {
namespace {

/// 64 MB for each invocation, which keeps every offset within 31 bits.
constexpr uint64_t kMaxScratchBytes = uint64_t{1} << 30;

uint32_t limited(uint64_t bytes) {
  if (bytes > kMaxScratchBytes) compileError("the shader uses too much private memory");
  return static_cast<uint32_t>(bytes);
}

uint64_t bytesOf(const ir::Variable& variable) { return uint64_t{variable.components} * variable.laneBytes * kLanes; }

Scalar storedAs(Scalar scalar) { return bitWidth(scalar) < 32 ? Scalar::I32 : scalar; }

/// The component, kept within the variable whatever the offset is in lanes that are not active.
std::pair<uint32_t, Value> clampedComponent(const ir::Instruction& access, Value offset) {
  const uint32_t last = access.variable->components - 1;
  const uint32_t first = std::min(ir::VariableAccess::unpack(access.immediate).first, last);
  return {first, unsignedMin(offset, last - first)};
}

}  // namespace

ScratchLayout::ScratchLayout(std::span<ir::Function* const> functions, uint32_t reservedBytes) {
  uint64_t sharedEnd = reservedBytes;
  for (const ir::Function* function : functions) frameBytes_[function] = limited(placeFrame(*function, sharedEnd));
  sharedBytes_ = limited(sharedEnd);

  std::unordered_map<uint64_t, uint32_t> deepestStarts{{functions[0]->index, sharedBytes_}};
  for (const ir::Function* function : functions) {
    const uint32_t end = limited(uint64_t{deepestStarts[function->index]} + frameBytes_[function]);
    totalBytes_ = std::max(totalBytes_, end);
    for (const ir::Block* block : function->blocks) {
      for (const ir::Instruction* call : block->code) {
        if (call->op == ir::Op::Call) deepestStarts[call->immediate] = std::max(deepestStarts[call->immediate], end);
      }
    }
  }
}

uint64_t ScratchLayout::placeFrame(const ir::Function& function, uint64_t& sharedEnd) {
  const ir::Liveness liveness(function);
  std::vector<ir::Liveness::VariableLife> lives(liveness.variables().begin(), liveness.variables().end());
  std::ranges::stable_sort(lives, {}, [](const auto& life) { return life.interval.first; });
  ir::SlotAllocator frame;
  for (const auto& [variable, interval] : lives) {
    if (!variable->table.empty()) continue;
    if (!variable->isShared) {
      offsets_[variable] = limited(frame.place(interval, bytesOf(*variable)));
    } else if (offsets_.try_emplace(variable, limited(sharedEnd)).second) {
      sharedEnd += bytesOf(*variable);
    }
  }
  return frame.bytes();
}

ScratchLayout::Place ScratchLayout::locate(const ir::Instruction& access, Scalar stored, Value frame,
                                           Value offset) const {
  const ir::Variable& variable = *access.variable;
  if (bitWidth(stored) > 8 * variable.laneBytes) compileError("a variable is accessed with two types");
  const uint32_t componentBytes = variable.laneBytes * kLanes;
  const auto [first, moved] = clampedComponent(access, offset);
  const Value start = (variable.isShared ? argument(2) : frame) + (offsets_.at(&variable) + first * componentBytes);
  if (moved.isUniform()) return {offsetAddress(start, moved * componentBytes), {}};
  return {start, moved * componentBytes + laneIndices() * (bitWidth(stored) / 8)};
}

Value ScratchLayout::read(const ir::Instruction& access, Value frame, Value offset) {
  if (!access.variable->table.empty()) return readTable(access, offset);
  const Scalar stored = storedAs(access.type.scalar);
  const Place place = locate(access, stored, frame, offset);
  const Value value =
      place.offset.exists() ? gather(stored, place.start, place.offset) : load(varying(stored), place.start);
  return convertUnsigned(value, access.type.scalar);
}

void ScratchLayout::write(const ir::Instruction& access, Value frame, Value offset, Value value, Value mask) const {
  const Scalar stored = storedAs(value.scalar());
  const Place place = locate(access, stored, frame, offset);
  value = convertUnsigned(value, stored);
  if (place.offset.exists()) return scatter(place.start, place.offset, value, mask);
  store(place.start, select(mask, value, load(varying(stored), place.start)));
}

Value ScratchLayout::readTable(const ir::Instruction& access, Value offset) {
  const ir::Variable& variable = *access.variable;
  const Scalar stored = storedAs(access.type.scalar);
  if (bitWidth(stored) > 8 * variable.laneBytes) compileError("a variable is accessed with two types");
  Value& data = tables_[&variable];
  if (!data.exists() && variable.laneBytes == sizeof(uint64_t)) data = constantData(std::as_bytes(variable.table));
  if (!data.exists()) {
    const std::vector<uint32_t> words(variable.table.begin(), variable.table.end());
    data = constantData(std::as_bytes(std::span(words)));
  }
  const auto [first, moved] = clampedComponent(access, offset);
  return convertUnsigned(gather(stored, data + first * variable.laneBytes, moved * variable.laneBytes),
                         access.type.scalar);
}

}  // namespace weir::jit
