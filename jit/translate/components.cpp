#include <algorithm>

#include "jit/translate/instructions.hpp"

// Helpers on lists of components that several families of instructions share.
namespace weir::jit {

Value componentOf(const Components& values, size_t index) {
  if (index >= values.size()) compileError("an operand has too few components");
  return values[index];
}

Components partOf(const Components& values, size_t first, size_t count) {
  if (first + count > values.size()) compileError("an operand has too few components");
  const auto part = std::span(values).subspan(first, count);
  return {part.begin(), part.end()};
}

Components joined(Components first, const Components& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Components eachOf(const Components& a, const Components& b, const Components& c,
                  FunctionRef<Value(Value, Value, Value)> operation) {
  Components result(std::max({a.size(), b.size(), c.size()}));
  for (size_t index = 0; index < result.size(); ++index) {
    const auto pick = [index](const Components& values) { return componentOf(values, values.size() == 1 ? 0 : index); };
    result[index] = operation(pick(a), pick(b), pick(c));
  }
  return result;
}

Components eachOf(const Components& a, const Components& b, FunctionRef<Value(Value, Value)> operation) {
  return eachOf(a, b, b, [operation](Value x, Value y, Value) { return operation(x, y); });
}

Components eachOf(const Components& a, FunctionRef<Value(Value)> operation) {
  return eachOf(a, a, a, [operation](Value x, Value, Value) { return operation(x); });
}

Value dot(const Components& a, const Components& b) {
  Value sum = componentOf(a, 0) * componentOf(b, 0);
  for (size_t index = 1; index < a.size(); ++index) sum = mulAdd(a[index], componentOf(b, index), sum);
  return sum;
}

Components regroupBits(const Components& values, Scalar scalar) {
  const uint32_t fromWidth = bitWidth(componentOf(values, 0).scalar());
  const uint32_t toWidth = bitWidth(scalar);
  const Scalar integer = integerOfWidth(toWidth);
  Components result;
  for (size_t index = 0; index < values.size(); ++index) {
    const Value bits = bitcast(values[index], integerOfWidth(fromWidth));
    for (uint32_t shift = 0; shift + toWidth <= fromWidth; shift += toWidth) {
      result.push_back(convertUnsigned(unsignedShiftRight(bits, shift), integer));
    }
    if (fromWidth >= toWidth) continue;
    const auto shift = static_cast<uint32_t>(index * fromWidth % toWidth);
    if (shift == 0) result.push_back(zero(integer));
    result.back() = result.back() | (convertUnsigned(bits, integer) << shift);
  }
  return eachOf(result, [scalar](Value bits) { return bitcast(bits, scalar); });
}

}  // namespace weir::jit
