#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "jit/ir/op.hpp"
#include "jit/ir/type.hpp"

/// The quick tier. A step works on up to kLanes lanes, which repays the cost of dispatching it.
namespace weir::jit::interpreter {

/// Values live in the frame or among the code's constants. A vector has room for at least kLanes lanes, and a Bool is
/// four bytes with all bits set or none.
constexpr uint32_t laneBytes(Scalar scalar) { return scalar == Scalar::Bool ? 4 : bitWidth(scalar) / 8; }

/// A byte offset into the frame, or kConstants plus one into the constants.
using Slot = uint32_t;
inline constexpr Slot kConstants = 1U << 31;

/// Each comment gives the operands, and after a semicolon the immediate.
enum class Action : uint8_t {
  LaneWise,         ///< as the Op has them
  Select,           ///< condition, if true, if false
  Copy,             ///< source
  Address,          ///< a slot
  Broadcast,        ///< scalar
  Lane,             ///< vector, index; the mask for the index
  SetLane,          ///< index, element; the mask for the index
  Permute,          ///< vector, indices
  Shuffle,          ///< first, second, indices; the lanes in each
  JoinQuarters,     ///< three parts of 16 bytes; the slot of the fourth
  MaskBits,         ///< mask
  MaskFromBits,     ///< bits
  Load,             ///< address; an offset
  Store,            ///< address, value; an offset
  LoadMasked,       ///< address, mask
  StoreMasked,      ///< address, value, mask
  Gather,           ///< base, offsets
  GatherMasked,     ///< base, offsets, mask
  Scatter,          ///< base, offsets, value; the mask's slot
  AtomicLoad,       ///< address
  AtomicUpdate,     ///< address, operand; an AtomicOp
  CompareExchange,  ///< address, expected, desired
  Fence,
  CallHost,  ///< address, a list of kHostArguments slots
  Call,      ///< the bytes in the caller's frame; how many steps on the callee starts
  Jump,      ///< ; how many steps on
  Branch,    ///< condition, how many steps on if it is false; and if it is true
  Return,
};

inline constexpr size_t kHostArguments = 5;

/// Picks a step's kernel.
struct KernelKey {
  Action action;
  ir::Op op = ir::Op::Constant;
  Scalar scalar = Scalar::I32;   ///< Of the result, or of what is stored.
  Scalar operand = Scalar::I32;  ///< Of an Op's operands, or of offsets.
  uint16_t lanes = 1;
  uint16_t bytes = 0;  ///< That a Copy, a Load or a Store moves.
};

struct Machine;
struct Step;
/// Each goes straight on to the next step's, up to one that changes the flow. That returns the next step, or null.
using Kernel = const Step* (*)(const Step*, Machine&);

struct Step {
  /// Code is stored with keys, and loaded with kernels.
  union {
    KernelKey key;
    Kernel kernel;
  };
  Slot result = 0;
  std::array<Slot, 3> operands{};
  uint32_t immediate = 0;
  uint16_t count = 0;  ///< The key's bytes, or else its lanes. For a change of flow, the steps since the last one.
  uint16_t unused = 0;
};

struct Machine {
  /// What to add to a slot of the frame, and to one of the constants.
  std::array<uintptr_t, 2> bases;
  uint32_t stepsRun = 0;

  template <typename T = std::byte>
  [[gnu::always_inline]] T* at(Slot slot) const {
    return reinterpret_cast<T*>(bases[slot / kConstants] + slot);
  }
};

/// A frame starts with this, and then has the function's arguments.
struct FrameHeader {
  const Step* returnTo;
  uintptr_t callerBase;
};

}  // namespace weir::jit::interpreter
