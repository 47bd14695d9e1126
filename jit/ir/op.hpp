#pragma once

#include <cstdint>

namespace weir::jit::ir {

/// Each comment gives the operands, and after a semicolon what the immediate holds.
enum class Op : uint8_t {
  // These belong to no block, and are valid throughout a function.
  Constant,       ///< ; the bits of every lane
  LaneConstants,  ///< ; a list with the bits of each lane
  Undefined,
  Argument,      ///< ; its position
  DataAddress,   ///< ; a block of the program's data
  StackAddress,  ///< ; one of the function's stack spaces
  LaneIndex,     ///< In a shader, the invocation's lane.
  Import,        ///< In a shader, a value from the routine around it; one of the program's imports.

  // Lane by lane. ir/semantics.hpp defines them.
  Negate,
  Abs,
  Sqrt,
  Floor,
  Ceil,
  Truncate,
  RoundEven,
  CountOnes,
  CountLeadingZeros,
  CountTrailingZeros,
  ReverseBits,
  Add,
  Subtract,
  Multiply,
  Divide,
  UnsignedDivide,
  UnsignedRemainder,
  And,
  Or,
  Xor,
  ShiftLeft,
  ShiftRight,
  UnsignedShiftRight,
  Min,
  Max,
  UnsignedMin,
  UnsignedMax,
  MulAdd,
  Equal,
  NotEqual,
  Less,
  LessOrEqual,
  UnsignedLess,
  Convert,
  ConvertUnsigned,
  RoundToInt,
  HalfToFloat,
  FloatToHalf,
  Select,   ///< condition, if true, if false
  Reshape,  ///< The same bits as another type. In a shader, it keeps the one lane.

  // Across lanes.
  Broadcast,
  Lane,         ///< vector, index
  WithLane,     ///< vector, index, element
  Shuffle,      ///< first, second; a list of lanes, with kAnyLane for those that nothing reads
  Concatenate,  ///< a power of two of equal parts
  Permute,      ///< table, indices
  MaskBits,
  MaskFromBits,

  Load,                   ///< address; a MemoryAccess
  Store,                  ///< address, value; a MemoryAccess
  Prefetch,               ///< address
  LoadMasked,             ///< address, mask
  StoreMasked,            ///< address, value, mask
  Gather,                 ///< base, offsets, mask
  Scatter,                ///< base, offsets, value, mask
  AtomicLoad,             ///< address
  AtomicUpdate,           ///< address, operand; an AtomicOp
  AtomicCompareExchange,  ///< address, expected, desired
  Fence,                  ///< ; a FenceScope
  CallHost,               ///< address, arguments
  Call,                   ///< arguments; one of the program's functions

  // Variables. An offset that is not constant is a multiple of the step. Only a shader's variables have offsets.
  Declare,  ///< What the variable held is no longer needed.
  Read,     ///< offset; a VariableAccess
  Write,    ///< offset, value; a VariableAccess

  // Only in shaders.
  Phi,        ///< a value for each predecessor
  Intrinsic,  ///< any; one of the program's intrinsics
  Result,     ///< intrinsic; which of its results
};

const char* nameOf(Op op);
constexpr bool isLaneWise(Op op) { return op >= Op::Negate && op <= Op::Reshape; }
constexpr bool isComparison(Op op) { return op >= Op::Equal && op <= Op::UnsignedLess; }

inline constexpr uint64_t kAnyLane = ~uint64_t{0};

enum class Access : uint8_t {
  Plain,
  Invariant,  ///< The memory does not change while the routine runs, so the load can be shared and hoisted.
  Apart,      ///< The store stays one instruction.
};

struct MemoryAccess {
  Access kind = Access::Plain;
  uint32_t offset = 0;  ///< From the address.

  uint64_t pack() const { return uint64_t{offset} << 8 | static_cast<uint64_t>(kind); }
  static MemoryAccess unpack(uint64_t bits) {
    return {static_cast<Access>(bits & 0xff), static_cast<uint32_t>(bits >> 8)};
  }
};

enum class AtomicOp : uint8_t {
  Exchange,
  Add,
  Subtract,
  And,
  Or,
  Xor,
  Min,
  Max,
  UnsignedMin,
  UnsignedMax,
  FloatAdd,
};

enum class FenceScope : uint8_t {
  Thread,  ///< Keeps accesses in order within the thread, and costs no instruction.
  System,  ///< Other threads see them in that order too.
};

/// What an instruction does besides giving its result.
enum class Effect : uint8_t {
  None,
  Reads,   ///< Its result depends on memory, or on which lanes are active.
  Writes,  ///< It must run even if nothing uses its result.
};

}  // namespace weir::jit::ir
