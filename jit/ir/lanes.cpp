#include <llvm/IR/IntrinsicsX86.h>

#include <numeric>
#include <vector>

#include "base/settings.hpp"
#include "jit/ir/memory.hpp"
#include "jit/ir/session.hpp"
#include "jit/ir/value.hpp"

namespace weir::jit {
namespace {

std::vector<int> countingFrom(uint32_t first, uint32_t count) {
  std::vector<int> indices(count);
  std::iota(indices.begin(), indices.end(), static_cast<int>(first));
  return indices;
}

llvm::Value* packedMask(Value mask) {
  return builder().CreateBitCast(expect(mask, {Scalar::Bool, mask.lanes()}).get(), builder().getIntNTy(mask.lanes()));
}

}  // namespace

Value constantVector(std::span<const int32_t> elements) {
  const std::vector<uint32_t> words(elements.begin(), elements.end());
  return Value(llvm::ConstantDataVector::get(builder().getContext(), words));
}

Value laneIndices(uint32_t lanes) { return constantVector(countingFrom(0, lanes)); }

Value broadcast(Value a, uint32_t lanes) {
  return a.isUniform() && lanes > 1 ? Value(builder().CreateVectorSplat(lanes, a.get())) : a;
}

Value lane(Value a, Value index) {
  if (a.isUniform()) return a;
  return Value(builder().CreateExtractElement(a.get(), expect(index, Scalar::I32).get()));
}

Value withLane(Value vector, Value index, Value element) {
  return Value(builder().CreateInsertElement(vector.get(), expect(element, vector.scalar()).get(), index.get()));
}

Value Shuffle::operator()(Value a, Value b, std::span<const int> lanes) const {
  unify({&a, &b});
  const llvm::ArrayRef<int> indices(lanes.data(), lanes.size());
  const Value result(builder().CreateShuffleVector(broadcast(a).get(), broadcast(b).get(), indices));
  return lanes.size() == 1 ? Value(builder().CreateExtractElement(result.get(), uint64_t{0})) : result;
}

Value Shuffle::operator()(Value a, std::span<const int> lanes) const {
  return a.isUniform() ? a : shuffle(a, undefined(a.type()), lanes);
}

Value spreadInQuads(Value value, int corner) {
  return shuffle(value, lanePattern([=](uint32_t index) { return index / 4 * 4 + corner; }));
}

Value swapLanes(Value value, uint32_t flippedBits) {
  return shuffle(value, lanePattern([=](uint32_t index) { return index ^ flippedBits; }));
}

Value permute(Value table, Value indices) {
  if (table.isUniform()) return table;
  indices = indices & (kLanes - 1);
  if (indices.isUniform()) return lane(table, indices);
  const Scalar scalar = table.scalar();
  if (scalar == Scalar::Bool) return (unsignedShiftRight(maskBits(table), indices) & 1) != 0;
  if (bitWidth(scalar) < 32) return convert(permute(convert(table, Scalar::I32), indices), scalar);
  if (settings().cpu == CpuLevel::Avx512 && bitWidth(scalar) == 32) {
    llvm::Value* words = bitcast(table, Scalar::I32).get();
    return bitcast(
        Value(builder().CreateIntrinsic(llvm::Intrinsic::x86_avx512_permvar_si_512, {}, {words, indices.get()})),
        scalar);
  }
  const uint32_t bytes = bitWidth(scalar) / 8;
  const Value spilled = stackSpace(bytes * kLanes);
  store(spilled, table);
  return gather(scalar, spilled, indices * bytes);
}

Value slice(Value a, uint32_t first, uint32_t count) {
  if (first == 0 && count == a.lanes()) return a;
  return count == 1 ? lane(a, first) : shuffle(a, countingFrom(first, count));
}

Value concatenate(std::span<const Value> parts) {
  if (parts.size() == 1) return parts[0];
  if (parts[0].isUniform()) {
    Value result = undefined({parts[0].scalar(), static_cast<uint32_t>(parts.size())});
    for (uint32_t index = 0; index < parts.size(); ++index) result = withLane(result, index, parts[index]);
    return result;
  }
  const Value low = concatenate(parts.first(parts.size() / 2));
  const Value high = concatenate(parts.subspan(parts.size() / 2));
  return shuffle(low, high, countingFrom(0, low.lanes() * 2));
}

Value maskBits(Value mask) { return Value(builder().CreateZExt(packedMask(broadcast(mask)), builder().getInt32Ty())); }

Value maskFromBits(Value bits, uint32_t lanes) {
  llvm::Value* packed = builder().CreateZExtOrTrunc(bits.get(), builder().getIntNTy(lanes));
  return Value(builder().CreateBitCast(packed, llvmType({Scalar::Bool, lanes})));
}

Value any(Value mask) {
  if (const auto known = mask.constantBits()) return boolean(*known != 0);
  return mask.isUniform() ? mask : Value(builder().CreateIsNotNull(packedMask(mask)));
}

Value all(Value mask) {
  if (const auto known = mask.constantBits()) return boolean(*known != 0);
  if (mask.isUniform()) return mask;
  llvm::Value* packed = packedMask(mask);
  return Value(builder().CreateICmpEQ(packed, llvm::Constant::getAllOnesValue(packed->getType())));
}

}  // namespace weir::jit
