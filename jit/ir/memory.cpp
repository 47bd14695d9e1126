#include "jit/ir/memory.hpp"

#include <llvm/IR/PatternMatch.h>

#include "jit/ir/session.hpp"

namespace weir::jit {
namespace {

constexpr auto kOrdering = llvm::AtomicOrdering::SequentiallyConsistent;
constexpr uint32_t kCacheLine = 64;

Value addressOf(llvm::Value* pointer) {
  // An instruction even for a global, so that an address is never mistaken for a literal.
  return Value(builder().Insert(new llvm::PtrToIntInst(pointer, builder().getInt64Ty())));
}

/// Rebuilds `base + constant` as pointer arithmetic, which LLVM can reason about.
llvm::Value* pointerTo(Value address) {
  namespace pattern = llvm::PatternMatch;
  llvm::Value* base = nullptr;
  llvm::ConstantInt* offset = nullptr;
  llvm::Value* integer = expect(address, Scalar::I64).get();
  if (pattern::match(integer, pattern::m_Add(pattern::m_Value(base), pattern::m_ConstantInt(offset)))) {
    return builder().CreatePtrAdd(pointerTo(Value(base)), offset);
  }
  if (pattern::match(integer, pattern::m_PtrToInt(pattern::m_Value(base)))) return base;
  return builder().CreateIntToPtr(integer, builder().getPtrTy());
}

llvm::Value* lanePointers(Value base, Value offsets) { return builder().CreatePtrAdd(pointerTo(base), offsets.get()); }

llvm::Value* maskFor(Value mask, uint32_t lanes) {
  return expect(broadcast(mask.exists() ? mask : boolean(true), lanes), {Scalar::Bool, lanes}).get();
}

/// Loads are cheaper than extracting lanes.
Value spill(Value lanes) {
  const uint32_t laneBytes = bitWidth(lanes.scalar()) / 8;
  const Value spilled = stackSpace(laneBytes * kLanes);
  // In pieces, since Intel's CPUs forward nothing from the upper half of a 64-byte store to a scalar load.
  constexpr uint32_t kPieceBytes = 32;
  const uint32_t lanesInPiece = kPieceBytes / laneBytes;
  for (uint32_t first = 0; first < kLanes; first += lanesInPiece) {
    storeApart(spilled + first * laneBytes, slice(lanes, first, lanesInPiece));
  }
  return spilled;
}

Value spilledLane(Value spilled, Scalar scalar, uint32_t index) {
  return load(scalar, spilled + index * bitWidth(scalar) / 8);
}

llvm::Align naturalAlignment(Value value) { return llvm::Align(bitWidth(value.scalar()) / 8); }

llvm::AtomicRMWInst::BinOp llvmOp(AtomicOp op) {
  using Rmw = llvm::AtomicRMWInst;
  constexpr std::array kOps{Rmw::Xchg, Rmw::Add, Rmw::Sub,  Rmw::And,  Rmw::Or,  Rmw::Xor,
                            Rmw::Min,  Rmw::Max, Rmw::UMin, Rmw::UMax, Rmw::FAdd};
  return kOps[static_cast<size_t>(op)];
}

}  // namespace

Value offsetAddress(Value base, Value offset) { return base + convertUnsigned(offset, Scalar::I64); }

Value load(Type type, Value address) {
  return Value(builder().CreateAlignedLoad(llvmType(type), pointerTo(address), llvm::Align(1)));
}

Value loadInvariant(Type type, Value address) {
  const Value result = load(type, address);
  llvm::cast<llvm::LoadInst>(result.get())
      ->setMetadata(llvm::LLVMContext::MD_invariant_load, llvm::MDNode::get(builder().getContext(), {}));
  return result;
}

void store(Value address, Value value) {
  builder().CreateAlignedStore(value.get(), pointerTo(address), llvm::Align(1));
}

void storeApart(Value address, Value value) {
  constexpr bool kIsVolatile = true;
  builder().CreateAlignedStore(value.get(), pointerTo(address), llvm::Align(1), kIsVolatile);
}

void prefetch(Value address) {
  const Value forReading = 0;
  const Value intoAllLevels = 3;
  const Value asData = 1;
  builder().CreateIntrinsic(llvm::Intrinsic::prefetch, {builder().getPtrTy()},
                            {pointerTo(address), forReading.get(), intoAllLevels.get(), asData.get()});
}

Value loadMasked(Scalar scalar, Value address, Value mask) {
  const Type type{scalar, mask.lanes()};
  if (mask.constantBits() == 1) return load(type, address);
  return Value(
      builder().CreateMaskedLoad(llvmType(type), pointerTo(address), llvm::Align(1), mask.get(), zero(type).get()));
}

void storeMasked(Value address, Value value, Value mask) {
  value = broadcast(value, mask.lanes());
  if (mask.constantBits() == 1) return store(address, value);
  builder().CreateMaskedStore(value.get(), pointerTo(address), llvm::Align(1), maskFor(mask, value.lanes()));
}

Value gather(Scalar scalar, Value base, Value offsets, Value mask) {
  if (offsets.isUniform() && !mask.exists()) return load(scalar, base + convert(offsets, Scalar::I64));
  offsets = broadcast(offsets, mask.exists() && !mask.isUniform() ? mask.lanes() : kLanes);
  // A gather instruction takes longer than the loads that it stands for.
  if (!mask.exists() && offsets.lanes() == kLanes && currentTier() == Tier::Optimized) {
    const Value spilled = spill(offsets);
    std::array<Value, kLanes> loaded;
    for (uint32_t index = 0; index < kLanes; ++index)
      loaded[index] = load(scalar, base + convert(spilledLane(spilled, offsets.scalar(), index), Scalar::I64));
    return concatenate(loaded);
  }
  const Type type{scalar, offsets.lanes()};
  return Value(builder().CreateMaskedGather(llvmType(type), lanePointers(base, offsets), llvm::Align(1),
                                            maskFor(mask, type.lanes), zero(type).get()));
}

void scatter(Value base, Value offsets, Value value, Value mask) {
  offsets = broadcast(offsets);
  builder().CreateMaskedScatter(broadcast(value, offsets.lanes()).get(), lanePointers(base, offsets), llvm::Align(1),
                                maskFor(mask, offsets.lanes()));
}

LaneAddresses laneAddresses(Value base, Value offsets) {
  offsets = broadcast(offsets);
  const Value spilled = spill(offsets);
  LaneAddresses addresses{base, offsets};
  for (uint32_t index = 0; index < kLanes; ++index)
    addresses.each[index] = offsetAddress(base, spilledLane(spilled, offsets.scalar(), index));
  return addresses;
}

Value constantData(std::span<const std::byte> bytes) {
  llvm::Module& module = Session::current().module();
  llvm::Constant* contents = llvm::ConstantDataArray::get(
      module.getContext(), llvm::ArrayRef(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()));
  for (llvm::GlobalVariable& existing : module.globals()) {
    if (existing.getInitializer() == contents) return addressOf(&existing);
  }
  auto* data = new llvm::GlobalVariable(module, contents->getType(), true, llvm::GlobalValue::PrivateLinkage, contents);
  data->setAlignment(llvm::Align(kCacheLine));
  return addressOf(data);
}

Value zeroData() { return constantData(std::array<std::byte, kCacheLine>{}); }

Value stackSpace(uint32_t bytes) {
  llvm::AllocaInst* space = Session::current().allocate(llvm::ArrayType::get(builder().getInt8Ty(), bytes));
  space->setAlignment(llvm::Align(kCacheLine));
  return addressOf(space);
}

Value atomicLoad(Scalar scalar, Value address) {
  llvm::LoadInst* result =
      builder().CreateAlignedLoad(llvmType(scalar), pointerTo(address), llvm::Align(bitWidth(scalar) / 8));
  result->setAtomic(kOrdering);
  return Value(result);
}

Value atomicUpdate(AtomicOp op, Value address, Value operand) {
  return Value(
      builder().CreateAtomicRMW(llvmOp(op), pointerTo(address), operand.get(), naturalAlignment(operand), kOrdering));
}

Value atomicCompareExchange(Value address, Value expected, Value desired) {
  unify({&expected, &desired});
  llvm::Value* result = builder().CreateAtomicCmpXchg(pointerTo(address), expected.get(), desired.get(),
                                                      naturalAlignment(desired), kOrdering, kOrdering);
  return Value(builder().CreateExtractValue(result, 0));
}

void compilerFence() { builder().CreateFence(kOrdering, llvm::SyncScope::SingleThread); }

}  // namespace weir::jit
