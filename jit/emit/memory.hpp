#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "jit/emit/value.hpp"
#include "jit/ir/op.hpp"

/// Memory access in generated code. Nothing needs to be aligned, except for atomics.
namespace weir::jit {

/// `base` plus an unsigned offset of any width.
Value offsetAddress(Value base, Value offset);

Value load(Type type, Value address);
/// For memory that does not change while the routine runs, so that the load can be shared and hoisted.
Value loadInvariant(Type type, Value address);
void store(Value address, Value value);
/// A store that stays one instruction. LLVM would merge it with its neighbours, at the price of many shuffles.
void storeApart(Value address, Value value);
void prefetch(Value address);

/// Consecutive elements. Lanes outside the mask touch no memory and read as zero.
Value loadMasked(Scalar scalar, Value address, Value mask);
void storeMasked(Value address, Value value, Value mask);

/// Lane i is at `base + offsets[i]`, where the offsets are signed I32 or I64, and `base` is uniform.
/// An empty mask means every lane.
Value gather(Scalar scalar, Value base, Value offsets, Value mask = {});
void scatter(Value base, Value offsets, Value value, Value mask = {});

/// An address for each lane, in two forms. The quick tier only has the first.
struct LaneAddresses {
  Value base;
  Value offsets;
  std::array<Value, kLanes> each;
};
/// Four varying I32 values.
using Words = std::array<Value, 4>;

/// `base + offsets[i]` for unsigned offsets. Lanes whose numbers agree in `laneBits` have the same one.
LaneAddresses laneAddresses(Value base, Value offsets, uint32_t laneBits = kLanes - 1);
/// `base + i * stride`.
LaneAddresses stridedAddresses(Value base, Value stride);

/// Reads `count` (1 to 4) consecutive words for each lane and transposes them. Much cheaper than `count` gathers.
/// It may read four words for fewer; device memory and records are padded for that.
Words loadTransposed(const LaneAddresses& addresses, Value offset, uint32_t count = 4);
/// The reverse. Lanes are written in order.
void storeTransposed(const LaneAddresses& addresses, Value offset, const Words& words, uint32_t count = 4);

/// Whether kLanes records of that many words, one after another, are best moved by the next two functions.
bool movesWholeVectors(size_t wordsInRecord);
/// Gives a varying I32 for each word.
std::vector<Value> loadInterleaved(Value address, uint32_t wordsInRecord);
void storeInterleaved(Value address, std::span<const Value> words, Value mask);

/// The address of a read-only copy of `bytes`, kept with the code.
Value constantData(std::span<const std::byte> bytes);
inline constexpr uint32_t kZeroDataBytes = 64;
/// The address of zeros, for lanes that have nothing to read.
Value zeroData();
/// The address of cache-line aligned space in the routine's frame.
Value stackSpace(uint32_t bytes);

using ir::AtomicOp;
using ir::FenceScope;

// Atomics are uniform, sequentially consistent, and return the old value.
Value atomicLoad(Scalar scalar, Value address);
Value atomicUpdate(AtomicOp op, Value address, Value operand);
Value atomicCompareExchange(Value address, Value expected, Value desired);

void fence(FenceScope scope);

}  // namespace weir::jit

/// Loads a member of a C++ struct that generated code only reads.
#define WEIR_LOAD_MEMBER(scalar, address, Struct, member) \
  ::weir::jit::loadInvariant(::weir::jit::Scalar::scalar, (address) + offsetof(Struct, member))
