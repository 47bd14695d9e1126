#include "jit/emit/memory.hpp"
#include "jit/stages/calls.hpp"
#include "jit/translate/access.hpp"
#include "jit/translate/instructions.hpp"

// Atomics and barriers.
namespace weir::jit {
namespace {

using spirv::Instruction;

std::optional<AtomicOp> updateOf(spv::Op op) {
  switch (op) {
    case spv::OpAtomicStore:
    case spv::OpAtomicExchange: return AtomicOp::Exchange;
    case spv::OpAtomicIIncrement:
    case spv::OpAtomicIAdd: return AtomicOp::Add;
    case spv::OpAtomicIDecrement:
    case spv::OpAtomicISub: return AtomicOp::Subtract;
    case spv::OpAtomicSMin: return AtomicOp::Min;
    case spv::OpAtomicUMin: return AtomicOp::UnsignedMin;
    case spv::OpAtomicSMax: return AtomicOp::Max;
    case spv::OpAtomicUMax: return AtomicOp::UnsignedMax;
    case spv::OpAtomicAnd: return AtomicOp::And;
    case spv::OpAtomicOr: return AtomicOp::Or;
    case spv::OpAtomicXor: return AtomicOp::Xor;
    case spv::OpAtomicFAddEXT: return AtomicOp::FloatAdd;
    default: return std::nullopt;
  }
}

/// The lanes take their turns in order. After the pointer, the operands are the new value and the expected one.
Value eachLaneAtomically(spv::Op op, const Shader& shader, const Lanes& lanes, const Pointer& pointer) {
  const Scalar scalar = pointer.pointee->scalar();
  const Value addresses = addressOf(pointer);
  const Value mask = op == spv::OpAtomicLoad ? lanes.active() : lanes.writing();
  const Variable results(zero(varying(scalar)));
  forEachLane(mask & isInBounds(shader, lanes, pointer, 0, bitWidth(scalar) / 8), [&](Value index) {
    const auto operand = [&](size_t position) { return lane(lanes[3 + position], index); };
    const Value address = lane(addresses, index);
    Value old;
    if (const auto update = updateOf(op)) {
      old = atomicUpdate(*update, address, operand(0));
    } else {
      old = op == spv::OpAtomicLoad ? atomicLoad(scalar, address)
                                    : atomicCompareExchange(address, operand(1), operand(0));
    }
    results.set(withLane(results.get(), index, old));
  });
  return results.get();
}

void translateAtomic(Translator& translator, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  const Pointer pointer = translator.pointer(instruction[0]);
  const Scalar scalar = pointer.pointee->scalar();
  const auto update = updateOf(op);
  const bool isSupported = pointer.info.space == Space::Memory && pointer.pointee->isScalar() && bitWidth(scalar) >= 32;
  const bool onlyMovesBits = op == spv::OpAtomicLoad || update == AtomicOp::Exchange;
  if (!isSupported || (!onlyMovesBits && isFloat(scalar) != (update == AtomicOp::FloatAdd)))
    compileError("Weir has no such atomic for this pointer");

  Components operands = pointer.components();
  const auto add = [&](size_t position) {
    operands.push_back(bitcast(translator.scalar(instruction[position]), scalar));
  };
  if (op == spv::OpAtomicIIncrement || op == spv::OpAtomicIDecrement) {
    operands.push_back(fromBits(scalar, 1));
  } else if (op == spv::OpAtomicCompareExchange) {
    add(4);
    add(5);
  } else if (update) {
    add(3);
  }
  const Components old = translator.acrossLanes(
      {"atomic"}, operands, {{scalar}}, [op, &shader = translator.shader(), pointer](const Lanes& lanes) {
        return Components{eachLaneAtomically(op, shader, lanes, pointerIn(lanes, pointer))};
      });
  if (op != spv::OpAtomicStore) translator.define(instruction, old);
}

/// One thread runs a whole workgroup, so only a wider scope concerns other threads.
FenceScope fenceScopeOf(const spirv::Module& module, spirv::Id scope, spirv::Id semantics) {
  constexpr uint32_t kSharedStorage =
      uint32_t{spv::MemorySemanticsUniformMemoryMask} | spv::MemorySemanticsImageMemoryMask;
  const uint32_t reach = module.constantWord(scope);
  const bool isWide = reach == spv::ScopeDevice || reach == spv::ScopeQueueFamily || reach == spv::ScopeCrossDevice;
  return isWide && (module.constantWord(semantics) & kSharedStorage) != 0 ? FenceScope::System : FenceScope::Thread;
}

}  // namespace

bool translateSynchronization(Translator& translator, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  if (updateOf(op) || op == spv::OpAtomicLoad || op == spv::OpAtomicCompareExchange) {
    translateAtomic(translator, instruction);
    return true;
  }
  if (op != spv::OpMemoryBarrier && op != spv::OpControlBarrier) return false;
  const size_t scope = op == spv::OpControlBarrier ? 1 : 0;
  const FenceScope fenceScope = fenceScopeOf(translator.module(), instruction[scope], instruction[scope + 1]);
  const Stage stage = translator.shader().stage();
  const bool hasFibers =
      translator.shader().traits().usesBarriers && (stage == Stage::Compute || stage == Stage::TessControl);
  const bool waits = op == spv::OpControlBarrier && hasFibers &&
                     translator.module().constantWord(instruction[0]) != spv::ScopeSubgroup;
  translator.acrossLanes(waits ? "barrier" : "fence", {}, [fenceScope, waits](const Lanes&) {
    fence(fenceScope);
    if (waits)
      call(WEIR_LOAD_MEMBER(I64, workerAbi(), WorkerAbi, barrier),
           {WEIR_LOAD_MEMBER(I64, workerAbi(), WorkerAbi, fibers)});
  });
  return true;
}

}  // namespace weir::jit
