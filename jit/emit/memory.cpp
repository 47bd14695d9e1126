#include "jit/emit/memory.hpp"

#include <algorithm>
#include <bit>

#include "jit/emit/builder.hpp"

namespace weir::jit {
namespace {

using ir::Access;
using ir::Op;

Value loadAs(Access access, Type type, Value address) {
  return builder().add(Op::Load, type, {expect(address, Scalar::I64)}, ir::MemoryAccess{access}.pack());
}

void storeAs(Access access, Value address, Value value) {
  builder().add(Op::Store, kVoid, {expect(address, Scalar::I64), value}, ir::MemoryAccess{access}.pack());
}

Value maskFor(Value mask, uint32_t lanes) {
  return expect(broadcast(mask.exists() ? mask : boolean(true), lanes), {Scalar::Bool, lanes});
}

/// Each lane as a scalar. In machine code, loads are cheaper than extracting many.
std::array<Value, kLanes> eachLane(Value vector, uint32_t laneBits) {
  constexpr int kFewLaneBits = 2;
  std::array<Value, kLanes> lanes;
  if (std::popcount(laneBits) <= kFewLaneBits) {
    for (uint32_t index = 0; index < kLanes; ++index) lanes[index] = lane(vector, index & laneBits);
    return lanes;
  }
  const uint32_t laneBytes = bitWidth(vector.scalar()) / 8;
  const Value spilled = builder().briefSpace();
  // In pieces, since Intel's CPUs forward nothing from the upper half of a 64-byte store to a scalar load.
  constexpr uint32_t kPieceBytes = 32;
  const uint32_t lanesInPiece = kPieceBytes / laneBytes;
  for (uint32_t first = 0; first <= laneBits; first += lanesInPiece)
    storeApart(spilled + first * laneBytes, slice(vector, first, lanesInPiece));
  for (uint32_t index = 0; index < kLanes; ++index)
    lanes[index] = load(vector.scalar(), spilled + (index & laneBits) * laneBytes);
  return lanes;
}

}  // namespace

Value offsetAddress(Value base, Value offset) { return base + convertUnsigned(offset, Scalar::I64); }

Value load(Type type, Value address) { return loadAs(Access::Plain, type, address); }
Value loadInvariant(Type type, Value address) { return loadAs(Access::Invariant, type, address); }
void store(Value address, Value value) { storeAs(Access::Plain, address, value); }
void storeApart(Value address, Value value) { storeAs(Access::Apart, address, value); }

void prefetch(Value address) {
  if (currentTier() == Tier::Optimized) builder().add(Op::Prefetch, kVoid, {address});
}

Value loadMasked(Scalar scalar, Value address, Value mask) {
  const Type type{scalar, mask.lanes()};
  return mask.constantBits() == 1 ? load(type, address) : builder().add(Op::LoadMasked, type, {address, mask});
}

void storeMasked(Value address, Value value, Value mask) {
  value = broadcast(value, mask.lanes());
  if (mask.constantBits() == 1) return store(address, value);
  builder().add(Op::StoreMasked, kVoid, {address, value, maskFor(mask, value.lanes())});
}

Value gather(Scalar scalar, Value base, Value offsets, Value mask) {
  if (offsets.isUniform() && !mask.exists()) return load(scalar, base + convert(offsets, Scalar::I64));
  offsets = broadcast(offsets, mask.exists() && !mask.isUniform() ? mask.lanes() : kLanes);
  // A gather instruction takes longer than the loads that it stands for.
  if (!mask.exists() && offsets.lanes() == kLanes && currentTier() == Tier::Optimized) {
    std::array<Value, kLanes> loaded = eachLane(offsets, kLanes - 1);
    for (Value& value : loaded) value = load(scalar, base + convert(value, Scalar::I64));
    return concatenate(loaded);
  }
  return builder().add(Op::Gather, {scalar, offsets.lanes()}, {base, offsets, maskFor(mask, offsets.lanes())});
}

void scatter(Value base, Value offsets, Value value, Value mask) {
  offsets = broadcast(offsets);
  builder().add(Op::Scatter, kVoid, {base, offsets, broadcast(value, offsets.lanes()), maskFor(mask, offsets.lanes())});
}

LaneAddresses laneAddresses(Value base, Value offsets, uint32_t laneBits) {
  LaneAddresses addresses{base, broadcast(offsets)};
  if (currentTier() == Tier::Quick) return addresses;
  addresses.each = eachLane(addresses.offsets, laneBits);
  for (Value& address : addresses.each) address = offsetAddress(base, address);
  return addresses;
}

Value constantData(std::span<const std::byte> bytes) {
  auto& data = builder().program().data;
  const size_t number =
      std::ranges::find_if(data, [&](const auto& known) { return std::ranges::equal(known, bytes); }) - data.begin();
  if (number == data.size()) data.emplace_back(bytes.begin(), bytes.end());
  return Value(builder().program().interned(Op::DataAddress, Scalar::I64, number));
}

Value zeroData() { return constantData(std::array<std::byte, kZeroDataBytes>{}); }

Value stackSpace(uint32_t bytes) {
  std::vector<uint32_t>& spaces = builder().function().stackSpaces;
  spaces.push_back(bytes);
  return Value(builder().program().make(Op::StackAddress, Scalar::I64, spaces.size() - 1));
}

Value atomicLoad(Scalar scalar, Value address) { return builder().add(Op::AtomicLoad, scalar, {address}); }

Value atomicUpdate(AtomicOp op, Value address, Value operand) {
  return builder().add(Op::AtomicUpdate, operand.type(), {address, operand}, static_cast<uint64_t>(op));
}

Value atomicCompareExchange(Value address, Value expected, Value desired) {
  unify({&expected, &desired});
  return builder().add(Op::AtomicCompareExchange, desired.type(), {address, expected, desired});
}

void fence(FenceScope scope) { builder().add(Op::Fence, kVoid, {}, static_cast<uint64_t>(scope)); }

}  // namespace weir::jit
