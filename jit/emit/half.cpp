#include "jit/emit/half.hpp"

namespace weir::jit {
namespace {

constexpr int kMantissaShift = 13;
constexpr int kExponentRebias = (127 - 15) << 23;
constexpr int kFloatInfinity = 0x7f800000;
constexpr int kHalfInfinity = 0x7c00;
constexpr int kHalfQuietBit = 0x200;

}  // namespace

Value halfToFloatByBits(Value bits) {
  const Value word = convertUnsigned(bits, Scalar::I32);
  const Value magnitude = word & 0x7fff;
  const Value denormal = bitcast(convert(magnitude, Scalar::F32) * 0x1p-24F, Scalar::I32);
  const Value quieted = select(magnitude > kHalfInfinity, magnitude | kHalfQuietBit, magnitude);
  Value result = select(magnitude < 0x400, denormal, (magnitude << kMantissaShift) + kExponentRebias);
  result = select(magnitude >= kHalfInfinity, (quieted << kMantissaShift) | kFloatInfinity, result);
  return bitcast(result | ((word & 0x8000) << 16), Scalar::F32);
}

Value floatToHalfByBits(Value a) {
  const Value word = bitcast(a, Scalar::I32);
  const Value magnitude = word & 0x7fffffff;
  // Adding one half lines a denormal's bits up at the bottom of the mantissa, already rounded.
  const Value denormal = bitcast(abs(a) + 0.5F, Scalar::I32) - 0x3f000000;
  const Value odd = (magnitude >> kMantissaShift) & 1;
  const Value normal = (magnitude - kExponentRebias + 0xfff + odd) >> kMantissaShift;
  const Value nan = ((magnitude >> kMantissaShift) & 0x3ff) | (kHalfInfinity | kHalfQuietBit);
  Value result = select(abs(a) < 0x1p-14F, denormal, min(normal, kHalfInfinity));
  result = select(magnitude > kFloatInfinity, nan, result);
  return convert(result | ((word >> 16) & 0x8000), Scalar::I16);
}

}  // namespace weir::jit
