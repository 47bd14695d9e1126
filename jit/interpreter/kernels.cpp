#include "jit/interpreter/kernels.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstring>

#include "base/bits.hpp"
#include "base/simd.hpp"
#include "jit/interpreter/kernel_variants.hpp"
#include "jit/interpreter/x86.hpp"

// The kernels that move data and control.
namespace weir::jit::interpreter {
namespace {

using ir::AtomicOp;

/// A step with names for what its operands hold.
struct View {
  const Step& step;
  const Machine& machine;

  template <typename T>
  T* result() const {
    return machine.at<T>(step.result);
  }
  template <typename T>
  const T* lanes(size_t operand) const {
    return machine.at<T>(step.operands[operand]);
  }
  uint32_t word(size_t operand) const { return *lanes<uint32_t>(operand); }
  /// In integers, since the base may be 0.
  template <typename T = std::byte>
  T* address(int64_t offset = 0) const {
    return reinterpret_cast<T*>(*lanes<uint64_t>(0) + offset);
  }
};

template <typename T, uint32_t kCount>
void blend(T* __restrict result, const int32_t* condition, const T* ifTrue, const T* ifFalse) {
  for (uint32_t lane = 0; lane < kCount; ++lane)
    result[lane] = ifFalse[lane] ^ ((ifFalse[lane] ^ ifTrue[lane]) & T(condition[lane]));
}

template <typename T, uint32_t kCount>
void select(const Step& step, const Machine& machine) {
  const View view{step, machine};
  blend<T, kCount>(view.result<T>(), view.lanes<int32_t>(0), view.lanes<T>(1), view.lanes<T>(2));
}

/// 0 bytes stands for the step's own count.
template <uint32_t kBytes>
void move(void* to, const void* from, const Step& step) {
  using Wide = uint64_t __attribute__((vector_size(32), aligned(1), may_alias));
  if constexpr (kBytes >= sizeof(Wide)) {
    // The compiler's memcpy would use narrow stores, which a wide load cannot be forwarded from.
    for (size_t part = 0; part < kBytes / sizeof(Wide); ++part)
      static_cast<Wide*>(to)[part] = static_cast<const Wide*>(from)[part];
  } else {
    std::memcpy(to, from, kBytes != 0 ? kBytes : step.count);
  }
}

template <uint32_t kBytes>
void copy(const Step& step, const Machine& machine) {
  move<kBytes>(machine.at(step.result), machine.at(step.operands[0]), step);
}

template <uint32_t kBytes>
void load(const Step& step, const Machine& machine) {
  move<kBytes>(machine.at(step.result), View{step, machine}.address(step.immediate), step);
}

template <uint32_t kBytes>
void store(const Step& step, const Machine& machine) {
  move<kBytes>(View{step, machine}.address(step.immediate), machine.at(step.operands[1]), step);
}

void address(const Step& step, const Machine& machine) {
  *machine.at<std::byte*>(step.result) = machine.at(step.operands[0]);
}

template <typename T>
void broadcast(const Step& step, const Machine& machine) {
  const T scalar = *machine.at<T>(step.operands[0]);
  std::fill_n(machine.at<T>(step.result), kLanes, scalar);
}

template <typename T>
void lane(const Step& step, const Machine& machine) {
  const View view{step, machine};
  *view.result<T>() = view.lanes<T>(0)[view.word(1) & step.immediate];
}

template <typename T>
void setLane(const Step& step, const Machine& machine) {
  const View view{step, machine};
  view.result<T>()[view.word(0) & step.immediate] = *view.lanes<T>(1);
}

template <typename T>
void pick(T* __restrict result, const T* table, const uint32_t* indices) {
  for (uint32_t lane = 0; lane < kLanes; ++lane) result[lane] = table[indices[lane]];
}

template <typename T>
void permute(const Step& step, const Machine& machine) {
  const View view{step, machine};
  pick(view.result<T>(), view.lanes<T>(0), view.lanes<uint32_t>(1));
}

template <typename T>
void shuffle(const Step& step, const Machine& machine) {
  const View view{step, machine};
  const std::array sources{view.lanes<T>(0), view.lanes<T>(1) - step.immediate};
  const auto* indices = view.lanes<uint32_t>(2);
  T* result = view.result<T>();
  for (uint32_t lane = 0; lane < kLanes; ++lane) result[lane] = sources[indices[lane] >= step.immediate][indices[lane]];
}

[[WEIR_WIDE_VECTORS]] void permuteWords(const Step& step, const Machine& machine) {
  permuteSixteen(machine.at(step.result), machine.at(step.operands[0]), machine.at(step.operands[1]));
}

void joinQuarters(const Step& step, const Machine& machine) {
  using Half = int32_t __attribute__((vector_size(32)));
  const std::array parts{step.operands[0], step.operands[1], step.operands[2], step.immediate};
  for (size_t half = 0; half < 2; ++half) {
    machine.at<Half>(step.result)[half] = __builtin_shufflevector(
        *machine.at<simd::Int4>(parts[2 * half]), *machine.at<simd::Int4>(parts[2 * half + 1]), 0, 1, 2, 3, 4, 5, 6, 7);
  }
}

uint32_t bitsOf(const Step& step, const std::byte* mask) {
  uint32_t bits = 0;
  for (uint32_t lane = 0; lane < kLanes; lane += 4)
    bits |= simd::signBits(readUnaligned<simd::Int4>(mask + 4 * lane)) << lane;
  return bits & lowBits(step.count);
}

void maskBits(const Step& step, const Machine& machine) {
  *machine.at<uint32_t>(step.result) = bitsOf(step, machine.at(step.operands[0]));
}

void maskFromBits(const Step& step, const Machine& machine) {
  const View view{step, machine};
  const uint32_t bits = view.word(0);
  auto* result = view.result<uint32_t>();
  for (uint32_t lane = 0; lane < kLanes; ++lane) result[lane] = -(bits >> lane & 1);
}

template <typename T>
void loadMasked(const Step& step, const Machine& machine) {
  const View view{step, machine};
  const uint32_t mask = bitsOf(step, machine.at(step.operands[1]));
  if (mask == lowBits(kLanes)) return move<sizeof(T) * kLanes>(view.result<T>(), view.address(), step);
  std::fill_n(view.result<T>(), kLanes, 0);
  for (const uint32_t lane : SetBits(mask)) view.result<T>()[lane] = readUnaligned<T>(view.address(lane * sizeof(T)));
}

template <typename T>
void storeMasked(const Step& step, const Machine& machine) {
  const View view{step, machine};
  const uint32_t mask = bitsOf(step, machine.at(step.operands[2]));
  if (mask == lowBits(kLanes)) return move<sizeof(T) * kLanes>(view.address(), view.lanes<T>(1), step);
  for (const uint32_t lane : SetBits(mask)) writeUnaligned(view.address(lane * sizeof(T)), view.lanes<T>(1)[lane]);
}

template <typename T, typename Offset>
void gatherLanes(T* __restrict result, uint64_t base, const Offset* offsets) {
  for (uint32_t lane = 0; lane < kLanes; ++lane)
    result[lane] = readUnaligned<T>(reinterpret_cast<const void*>(base + offsets[lane]));
}

template <typename T, typename Offset>
void gather(const Step& step, const Machine& machine) {
  const View view{step, machine};
  gatherLanes(view.result<T>(), *view.lanes<uint64_t>(0), view.lanes<Offset>(1));
}

template <typename T, typename Offset>
void gatherMasked(const Step& step, const Machine& machine) {
  const View view{step, machine};
  const uint32_t mask = bitsOf(step, machine.at(step.operands[2]));
  if (mask == lowBits(kLanes)) return gather<T, Offset>(step, machine);
  std::fill_n(view.result<T>(), kLanes, 0);
  for (const uint32_t lane : SetBits(mask))
    view.result<T>()[lane] = readUnaligned<T>(view.address(view.lanes<Offset>(1)[lane]));
}

template <typename T, typename Offset>
void scatter(const Step& step, const Machine& machine) {
  const View view{step, machine};
  const uint64_t base = *view.lanes<uint64_t>(0);
  const auto* offsets = view.lanes<Offset>(1);
  const auto* values = view.lanes<T>(2);
  for (const uint32_t lane : SetBits(bitsOf(step, machine.at(step.immediate))))
    writeUnaligned(reinterpret_cast<void*>(base + offsets[lane]), values[lane]);
}

template <typename T>
T updated(AtomicOp op, T old, T operand) {
  using Signed = std::make_signed_t<T>;
  using Float = std::conditional_t<sizeof(T) == 4, float, double>;
  switch (op) {
    case AtomicOp::Add: return old + operand;
    case AtomicOp::Subtract: return old - operand;
    case AtomicOp::And: return old & operand;
    case AtomicOp::Or: return old | operand;
    case AtomicOp::Xor: return old ^ operand;
    case AtomicOp::Min: return std::min<Signed>(old, operand);
    case AtomicOp::Max: return std::max<Signed>(old, operand);
    case AtomicOp::UnsignedMin: return std::min(old, operand);
    case AtomicOp::UnsignedMax: return std::max(old, operand);
    case AtomicOp::FloatAdd: return std::bit_cast<T>(std::bit_cast<Float>(old) + std::bit_cast<Float>(operand));
    default: return operand;
  }
}

template <typename T, Action kAction>
void atomic(const Step& step, const Machine& machine) {
  const View view{step, machine};
  const std::atomic_ref<T> memory(*view.address<T>());
  T old = kAction == Action::CompareExchange ? *view.lanes<T>(1) : memory.load();
  if constexpr (kAction == Action::CompareExchange) memory.compare_exchange_strong(old, *view.lanes<T>(2));
  if constexpr (kAction == Action::AtomicUpdate) {
    while (!memory.compare_exchange_weak(old, updated(static_cast<AtomicOp>(step.immediate), old, *view.lanes<T>(1))))
      continue;
  }
  *view.result<T>() = old;
}

void fence(const Step& /*step*/, const Machine& /*machine*/) { std::atomic_thread_fence(std::memory_order_seq_cst); }

void callHost(const Step& step, const Machine& machine) {
  const View view{step, machine};
  const auto argument = [&](size_t index) { return *machine.at<uint64_t>(view.lanes<Slot>(1)[index]); };
  // Integers and pointers go in registers, so a function ignores those that it does not take.
  const auto function = *view.lanes<uint64_t (*)(uint64_t, uint64_t, uint64_t, uint64_t, uint64_t)>(0);
  *view.result<uint64_t>() = function(argument(0), argument(1), argument(2), argument(3), argument(4));
}

const Step* goOn(const Step* step, uint32_t distance, Machine& machine) {
  machine.stepsRun += step->count;
  return step + static_cast<int32_t>(distance);
}

const Step* call(const Step* step, Machine& machine) {
  *machine.at<FrameHeader>(step->operands[0]) = {step + 1, machine.bases[0]};
  machine.bases[0] += step->operands[0];
  return goOn(step, step->immediate, machine);
}

const Step* leave(const Step* step, Machine& machine) {
  const FrameHeader header = *machine.at<FrameHeader>(0);
  machine.bases[0] = header.callerBase;
  machine.stepsRun += step->count;
  return header.returnTo;
}

const Step* jump(const Step* step, Machine& machine) { return goOn(step, step->immediate, machine); }

const Step* branch(const Step* step, Machine& machine) {
  // As a branch it is predicted, and the steps after it need not wait for the condition.
  if (*machine.at<uint32_t>(step->operands[0]) != 0) {
    asm volatile("");
    return goOn(step, step->immediate, machine);
  }
  return goOn(step, step->operands[1], machine);
}

template <uint32_t kBytes>
Kernel moveKernel(Action action) {
  if (action == Action::Copy) return vectorKernel<copy<kBytes>>();
  return action == Action::Load ? vectorKernel<load<kBytes>>() : vectorKernel<store<kBytes>>();
}

Kernel moveKernel(const KernelKey& key) {
  switch (key.bytes) {
    case 1: return moveKernel<1>(key.action);
    case 2: return moveKernel<2>(key.action);
    case 4: return moveKernel<4>(key.action);
    case 8: return moveKernel<8>(key.action);
    case 16: return moveKernel<16>(key.action);
    case 32: return moveKernel<32>(key.action);
    case 64: return moveKernel<64>(key.action);
    case 128: return moveKernel<128>(key.action);
    default: return moveKernel<0>(key.action);
  }
}

template <typename T, typename Offset>
Kernel offsetKernel(Action action) {
  if (action == Action::Scatter) return &baseline<scatter<T, Offset>>;
  return action == Action::Gather ? vectorKernel<gather<T, Offset>>() : vectorKernel<gatherMasked<T, Offset>>();
}

template <typename T>
Kernel elementKernel(const KernelKey& key) {
  using Atomic = std::conditional_t<sizeof(T) == 8, uint64_t, uint32_t>;
  switch (key.action) {
    case Action::Select: return key.lanes == 1 ? &baseline<select<T, 1>> : vectorKernel<select<T, kLanes>>();
    case Action::Broadcast: return vectorKernel<broadcast<T>>();
    case Action::Lane: return &baseline<lane<T>>;
    case Action::SetLane: return &baseline<setLane<T>>;
    case Action::Permute:
      return sizeof(T) == 4 && key.lanes <= kLanes && hasWideVectors() ? &wide<permuteWords>
                                                                       : vectorKernel<permute<T>>();
    case Action::Shuffle: return vectorKernel<shuffle<T>>();
    case Action::LoadMasked: return vectorKernel<loadMasked<T>>();
    case Action::StoreMasked: return vectorKernel<storeMasked<T>>();
    case Action::AtomicLoad: return &baseline<atomic<Atomic, Action::AtomicLoad>>;
    case Action::AtomicUpdate: return &baseline<atomic<Atomic, Action::AtomicUpdate>>;
    case Action::CompareExchange: return &baseline<atomic<Atomic, Action::CompareExchange>>;
    default:
      return key.operand == Scalar::I64 ? offsetKernel<T, int64_t>(key.action) : offsetKernel<T, int32_t>(key.action);
  }
}

}  // namespace

Kernel kernelFor(const KernelKey& key) {
  switch (key.action) {
    case Action::LaneWise: return arithmeticKernelFor(key);
    case Action::Copy:
    case Action::Load:
    case Action::Store: return moveKernel(key);
    case Action::Address: return &baseline<address>;
    case Action::JoinQuarters: return vectorKernel<joinQuarters>();
    case Action::MaskBits: return vectorKernel<maskBits>();
    case Action::MaskFromBits: return vectorKernel<maskFromBits>();
    case Action::Fence: return &baseline<fence>;
    case Action::CallHost: return &baseline<callHost>;
    case Action::Call: return &call;
    case Action::Jump: return &jump;
    case Action::Branch: return &branch;
    case Action::Return: return &leave;
    default: break;
  }
  switch (laneBytes(key.scalar)) {
    case 1: return elementKernel<uint8_t>(key);
    case 2: return elementKernel<uint16_t>(key);
    case 4: return elementKernel<uint32_t>(key);
    default: return elementKernel<uint64_t>(key);
  }
}

}  // namespace weir::jit::interpreter
