#include "jit/ir/memory.hpp"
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

/// The lanes take their turns in order.
void translateAtomic(Translator& translator, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  const Pointer pointer = translator.pointer(instruction[0]);
  const Scalar scalar = pointer.pointee->scalar();
  const auto update = updateOf(op);
  const bool isSupported = pointer.info.space == Space::Memory && pointer.pointee->isScalar() && bitWidth(scalar) >= 32;
  if (!isSupported || (update && update != AtomicOp::Exchange && isFloat(scalar) != (update == AtomicOp::FloatAdd))) {
    compileError("Weir has no such atomic for this pointer");
  }
  const Value addresses = addressOf(pointer);
  const Value lanes = op == spv::OpAtomicLoad ? translator.activeLanes() : translator.writingLanes();
  const Variable results(zero(varying(scalar)));
  forEachLane(lanes & isInBounds(translator, pointer, 0, bitWidth(scalar) / 8), [&](Value index) {
    const auto operand = [&](size_t position) {
      return bitcast(lane(translator.scalar(instruction[position]), index), scalar);
    };
    const Value address = lane(addresses, index);
    Value old;
    if (update) {
      const bool byOne = op == spv::OpAtomicIIncrement || op == spv::OpAtomicIDecrement;
      old = atomicUpdate(*update, address, byOne ? fromBits(scalar, 1) : operand(3));
    } else {
      old = op == spv::OpAtomicLoad ? atomicLoad(scalar, address)
                                    : atomicCompareExchange(address, operand(5), operand(4));
    }
    results.set(withLane(results.get(), index, old));
  });
  if (op != spv::OpAtomicStore) translator.define(instruction, {results.get()});
}

}  // namespace

bool translateSynchronization(Translator& translator, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  if (updateOf(op) || op == spv::OpAtomicLoad || op == spv::OpAtomicCompareExchange) {
    translateAtomic(translator, instruction);
    return true;
  }
  if (op != spv::OpMemoryBarrier && op != spv::OpControlBarrier) return false;
  // x86 keeps acquires and releases in order by itself.
  compilerFence();
  const Stage stage = translator.shader().stage();
  const bool hasFibers =
      translator.shader().traits().usesBarriers && (stage == Stage::Compute || stage == Stage::TessControl);
  if (op == spv::OpControlBarrier && hasFibers &&
      translator.module().constantWord(instruction[0]) != spv::ScopeSubgroup) {
    const Value worker = translator.context().worker;
    call(WEIR_LOAD_MEMBER(I64, worker, WorkerAbi, barrier), {WEIR_LOAD_MEMBER(I64, worker, WorkerAbi, fibers)});
  }
  return true;
}

}  // namespace weir::jit
