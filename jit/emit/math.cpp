#include "jit/emit/math.hpp"

#include <limits>
#include <numbers>

// The polynomials interpolate their functions at Chebyshev nodes.
namespace weir::jit {
namespace {

constexpr float kInfinity = std::numeric_limits<float>::infinity();
constexpr float kNan = std::numeric_limits<float>::quiet_NaN();
constexpr float kPi = std::numbers::pi_v<float>;
constexpr float kLn2 = std::numbers::ln2_v<float>;
constexpr float kLog2E = std::numbers::log2e_v<float>;
constexpr int kMantissaBits = 23;

/// Adding this rounds a small float to an integer, and leaves that integer in the low bits of the sum.
constexpr float kRoundingBias = 0x1.8p23F;

/// (-1)^turns * sin(x - (turns + offset) * pi), where `biasedTurns` is turns + kRoundingBias.
Value reducedSine(Value x, Value biasedTurns, float offset) {
  const Value turns = biasedTurns - kRoundingBias + offset;
  // Pi in three pieces, short enough for the products to be exact.
  Value angle = mulAdd(turns, -3.140625F, x);
  angle = mulAdd(turns, -9.67502593994140625e-4F, angle);
  angle = mulAdd(turns, -1.509957990978376e-7F, angle);
  // Huge arguments do not reduce, but must still give a result between -1 and 1. NaN passes through.
  angle = min(kPi * 0.5001F, max(kPi * -0.5001F, angle));
  const Value square = angle * angle;
  const Value tail =
      polynomial(square, {-0.1666666666, 0.008333332769, -0.0001984108656, 2.753646356e-06, -2.408019042e-08});
  const Value sine = mulAdd(angle * square, tail, angle);
  return bitcast(bitcast(sine, Scalar::I32) ^ (bitcast(biasedTurns, Scalar::I32) << 31), Scalar::F32);
}

/// For ratios from 0 to 1.
Value atanOfFraction(Value x) {
  const Value square = x * x;
  return mulAdd(x * square,
                polynomial(square, {-0.333333231, 0.1999868117, -0.1425704493, 0.1086575908, -0.08009681718,
                                    0.04891432155, -0.02002674765, 0.003866738916}),
                x);
}

/// sqrt(1 - x^2), accurate near 1.
Value otherLeg(Value x) { return sqrt((1.0F - x) * (1.0F + x)); }

}  // namespace

Value copySign(Value magnitude, Value sign) {
  const uint32_t width = bitWidth(magnitude.scalar());
  const Scalar integer = integerOfWidth(width);
  const Value signBit = bitcast(sign, integer) & fromBits(integer, uint64_t{1} << (width - 1));
  return bitcast(bitcast(abs(magnitude), integer) | signBit, magnitude.scalar());
}

Value polynomial(Value x, std::initializer_list<double> coefficients) {
  Value sum = numberLike(x, *std::rbegin(coefficients));
  for (auto coefficient = std::rbegin(coefficients) + 1; coefficient != std::rend(coefficients); ++coefficient) {
    sum = mulAdd(sum, x, numberLike(x, *coefficient));
  }
  return sum;
}

Value exp2(Value x) {
  // The ends of this range give 0 and infinity. NaN passes through.
  x = min(128.0F, max(-127.0F, x));
  const Value whole = floor(x);
  const Value scale = bitcast(bitcast(whole + (kRoundingBias + 127), Scalar::I32) << kMantissaBits, Scalar::F32);
  return polynomial(x - whole,
                    {1, 0.6931471709, 0.2402272042, 0.05549602356, 0.009652195055, 0.001269216608, 0.0002081791502}) *
         scale;
}

Value log2(Value x) {
  const Value tiny = x < 0x1p-126F;
  const Value bits = bitcast(select(tiny, x * 0x1p24F, x), Scalar::I32);
  // Splits x into 2^exponent * (1 + fraction), with 1 + fraction between sqrt(1/2) and sqrt(2).
  constexpr int kSqrtHalfBits = 0x3f3504f3;
  const Value exponent = (bits - kSqrtHalfBits) >> kMantissaBits;
  const Value fraction = bitcast(bits - (exponent << kMantissaBits), Scalar::F32) - 1.0F;
  const Value whole = convert(select(tiny, exponent - 24, exponent), Scalar::F32);
  const Value result =
      mulAdd(fraction,
             polynomial(fraction, {1.442695004, -0.7213474682, 0.4809107535, -0.3606932681, 0.2879032609, -0.2391698814,
                                   0.2160782255, -0.2058618805, 0.1231096846}),
             whole);
  return select(x > 0.0F, select(x < kInfinity, result, x), select(x == 0.0F, -kInfinity, kNan));
}

Value exp(Value x) { return exp2(x * kLog2E); }
Value log(Value x) { return log2(x) * kLn2; }

Value pow(Value x, Value y) {
  // Undefined in Vulkan for x = 0, but shaders expect 1.
  return select(y == 0.0F, 1.0F, exp2(y * log2(x)));
}

Value sin(Value x) { return reducedSine(x, mulAdd(x, 1 / kPi, kRoundingBias), 0); }
Value cos(Value x) { return reducedSine(x, mulAdd(x, 1 / kPi, 0.5F) + kRoundingBias, -0.5F); }
Value tan(Value x) { return sin(x) / cos(x); }
Value asin(Value x) { return atan2(x, otherLeg(x)); }
Value acos(Value x) { return atan2(otherLeg(x), x); }
Value atan(Value x) { return atan2(x, 1.0F); }

Value atan2(Value y, Value x) {
  const Value steep = abs(y) > abs(x);
  const Value larger = select(steep, abs(y), abs(x));
  Value angle = atanOfFraction(select(steep, abs(x), abs(y)) / select(larger == 0.0F, 1.0F, larger));
  angle = select(steep, kPi / 2 - angle, angle);
  return copySign(select(bitcast(x, Scalar::I32) < 0, kPi - angle, angle), y);
}

Value sinh(Value x) {
  const Value half = exp(abs(x)) * 0.5F;
  const Value series = x * polynomial(x * x, {1, 1.0 / 6, 1.0 / 120, 1.0 / 5040});
  return select(abs(x) < 0.5F, series, copySign(half - 0.25F / half, x));
}

Value cosh(Value x) {
  const Value half = exp(abs(x)) * 0.5F;
  return half + 0.25F / half;
}

Value tanh(Value x) {
  const Value series = x * polynomial(x * x, {1, -1.0 / 3, 2.0 / 15, -17.0 / 315, 62.0 / 2835});
  return select(abs(x) < 0.25F, series, copySign(1.0F - 2.0F / (exp(abs(x) * 2.0F) + 1.0F), x));
}

Value asinh(Value x) { return copySign(log(abs(x) + sqrt(mulAdd(x, x, 1.0F))), x); }
Value acosh(Value x) { return log(x + sqrt(mulAdd(x, x, -1.0F))); }
Value atanh(Value x) { return log((1.0F + x) / (1.0F - x)) * 0.5F; }

}  // namespace weir::jit
