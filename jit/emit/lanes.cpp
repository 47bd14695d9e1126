#include <numeric>
#include <vector>

#include "base/assert.hpp"
#include "base/bits.hpp"
#include "jit/emit/builder.hpp"

namespace weir::jit {
namespace {

using ir::Op;

std::vector<int> countingFrom(uint32_t first, uint32_t count) {
  std::vector<int> indices(count);
  std::iota(indices.begin(), indices.end(), static_cast<int>(first));
  return indices;
}

}  // namespace

Value constantVector(std::span<const int32_t> elements) {
  std::vector<uint64_t> lanes;
  for (const int32_t element : elements) lanes.push_back(static_cast<uint32_t>(element));
  return Value(builder().program().constant(Scalar::I32, lanes));
}

Value laneIndices(uint32_t lanes) {
  if (builder().function().isShader) return Value(builder().program().interned(Op::LaneIndex, Scalar::I32, 0));
  return constantVector(countingFrom(0, lanes));
}

Value broadcast(Value a, uint32_t lanes) {
  return a.isUniform() && lanes > 1 ? builder().add(Op::Broadcast, {a.scalar(), lanes}, {a}) : a;
}

Value lane(Value a, Value index) {
  return a.isUniform() ? a : builder().add(Op::Lane, a.scalar(), {a, expect(index, Scalar::I32)});
}

Value withLane(Value vector, Value index, Value element) {
  return builder().add(Op::WithLane, vector.type(), {vector, index, expect(element, vector.scalar())});
}

Value Shuffle::operator()(Value a, Value b, std::span<const int> lanes) const {
  unify({&a, &b});
  a = broadcast(a);
  b = broadcast(b);
  if (lanes.size() == 1) return lane(lanes[0] < static_cast<int>(a.lanes()) ? a : b, lanes[0] % a.lanes());
  const std::vector<uint64_t> list(lanes.begin(), lanes.end());
  return builder().add(Op::Shuffle, Type(a.scalar(), lanes.size()), {a, b}, builder().program().addList(list));
}

Value Shuffle::operator()(Value a, std::span<const int> lanes) const {
  return a.isUniform() ? a : shuffle(a, a, lanes);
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
  return builder().add(Op::Permute, table.type(), {table, indices});
}

Value slice(Value a, uint32_t first, uint32_t count) {
  if (first == 0 && count == a.lanes()) return a;
  return count == 1 ? lane(a, first) : shuffle(a, countingFrom(first, count));
}

Value concatenate(std::span<const Value> parts) {
  WEIR_ASSERT(std::has_single_bit(parts.size()));
  if (parts.size() == 1) return parts[0];
  return builder().add(Op::Concatenate, Type(parts[0].scalar(), parts[0].lanes() * parts.size()), parts);
}

Value maskBits(Value mask) {
  return builder().add(Op::MaskBits, Scalar::I32, {broadcast(expect(mask, {Scalar::Bool, mask.lanes()}))});
}

Value maskFromBits(Value bits, uint32_t lanes) {
  return builder().add(Op::MaskFromBits, {Scalar::Bool, lanes}, {convertUnsigned(bits, Scalar::I32)});
}

Value any(Value mask) { return mask.isUniform() ? mask : maskBits(mask) != 0; }
Value all(Value mask) { return mask.isUniform() ? mask : maskBits(mask) == lowBits(mask.lanes()); }

}  // namespace weir::jit
