#include "jit/ir/value.hpp"

#include <llvm/IR/IntrinsicsX86.h>

#include <array>

#include <llvm/IR/IntrinsicInst.h>
#include "base/error.hpp"
#include "base/settings.hpp"
#include "jit/ir/half.hpp"
#include "jit/ir/session.hpp"

namespace weir::jit {
namespace {

using llvm::CmpInst;
using llvm::Instruction;
namespace intrinsic = llvm::Intrinsic;

constexpr uint32_t kCurrentRounding = 4;

Value integerOnly(Value a) {
  if (isFloat(a.scalar())) compileError("an operand is not an integer");
  return a;
}

Value floatOnly(Value a) {
  if (!isFloat(a.scalar())) compileError("an operand is not a float");
  return a;
}

bool isZero(Value a) { return a.constantBits() == 0; }

bool isAllOnes(Value a) {
  const auto* constant = llvm::dyn_cast<llvm::Constant>(a.get());
  return constant != nullptr && constant->isAllOnesValue();
}

/// Drops operations that do nothing. Masks and offsets are full of them, and the quick tier would keep them.
Value simplified(Instruction::BinaryOps op, Value a, Value b) {
  switch (op) {
    case Instruction::Or:
      if (isAllOnes(a)) return a;
      if (isAllOnes(b)) return b;
      [[fallthrough]];
    case Instruction::Add:
    case Instruction::Xor:
      if (isZero(a)) return b;
      [[fallthrough]];
    case Instruction::Sub:
    case Instruction::Shl:
    case Instruction::LShr:
    case Instruction::AShr: return isZero(b) ? a : Value();
    case Instruction::And:
      if (isZero(a) || isAllOnes(b)) return a;
      return isZero(b) || isAllOnes(a) ? b : Value();
    case Instruction::Mul:
      if (isZero(a) || b.constantBits() == 1) return a;
      return isZero(b) || a.constantBits() == 1 ? b : Value();
    default: return {};
  }
}

Value integerOp(Instruction::BinaryOps op, Value a, Value b) {
  unify({&a, &b});
  const Value shortcut = simplified(op, integerOnly(a), b);
  return shortcut.exists() ? shortcut : Value(builder().CreateBinOp(op, a.get(), b.get()));
}

Value numberOp(Instruction::BinaryOps forIntegers, Instruction::BinaryOps forFloats, Value a, Value b) {
  unify({&a, &b});
  return isFloat(a.scalar()) ? Value(builder().CreateBinOp(forFloats, a.get(), b.get())) : integerOp(forIntegers, a, b);
}

Value compare(CmpInst::Predicate forIntegers, CmpInst::Predicate forFloats, Value a, Value b) {
  unify({&a, &b});
  return Value(builder().CreateCmp(isFloat(a.scalar()) ? forFloats : forIntegers, a.get(), b.get()));
}

Value unaryIntrinsic(intrinsic::ID id, Value a) { return Value(builder().CreateUnaryIntrinsic(id, a.get())); }

Value integerMinOrMax(intrinsic::ID id, Value a, Value b) {
  unify({&a, &b});
  // The builder folds no intrinsic, and a clamped constant index should stay a constant.
  if (!a.constantBits() || !b.constantBits())
    return Value(builder().CreateBinaryIntrinsic(id, integerOnly(a).get(), b.get()));
  return select(Value(builder().CreateICmp(llvm::MinMaxIntrinsic::getPredicate(id), integerOnly(a).get(), b.get())), a,
                b);
}

/// For the intrinsics with a flag that would make one input poison.
Value totalIntrinsic(intrinsic::ID id, Value a) {
  return Value(builder().CreateIntrinsic(id, {a.get()->getType()}, {integerOnly(a).get(), builder().getFalse()}));
}

Value convertNumber(Value a, Scalar scalar, bool isSigned) {
  llvm::Type* type = llvmType({scalar, a.lanes()});
  return Value(builder().CreateCast(llvm::CastInst::getCastOpcode(a.get(), isSigned, type, isSigned), a.get(), type));
}

uint32_t floatsInRegister() { return 4U << static_cast<uint32_t>(settings().cpu); }

/// Written as a select, LLVM may fold it into its neighbours and then fail to find the instruction again.
Value floatMinOrMax(bool isMax, Value a, Value b) {
  const uint32_t lanes = a.lanes();
  if (a.scalar() != Scalar::F32 || lanes < 4 || (a.constantBits() && b.constantBits()))
    return select(isMax ? a > b : a < b, a, b);
  if (lanes > floatsInRegister()) {
    const auto half = [&](uint32_t first) {
      return floatMinOrMax(isMax, slice(a, first, lanes / 2), slice(b, first, lanes / 2));
    };
    return concatenate(std::array{half(0), half(lanes / 2)});
  }
  constexpr std::array kMin{intrinsic::x86_sse_min_ps, intrinsic::x86_avx_min_ps_256, intrinsic::x86_avx512_min_ps_512};
  constexpr std::array kMax{intrinsic::x86_sse_max_ps, intrinsic::x86_avx_max_ps_256, intrinsic::x86_avx512_max_ps_512};
  llvm::SmallVector<llvm::Value*> operands{a.get(), b.get()};
  if (lanes == 16) operands.push_back(builder().getInt32(kCurrentRounding));
  return Value(builder().CreateIntrinsic((isMax ? kMax : kMin)[lanes / 8], {}, operands));
}

llvm::Type* halfTypeLike(Value a) { return a.get()->getType()->getWithNewType(builder().getHalfTy()); }

}  // namespace

uint32_t bitWidth(Scalar scalar) {
  constexpr std::array<uint32_t, 7> kWidths{1, 8, 16, 32, 64, 32, 64};
  return kWidths[static_cast<size_t>(scalar)];
}

Scalar integerOfWidth(uint32_t bits) {
  switch (bits) {
    case 1: return Scalar::Bool;
    case 8: return Scalar::I8;
    case 16: return Scalar::I16;
    case 32: return Scalar::I32;
    case 64: return Scalar::I64;
    default: compileError("no type has " + std::to_string(bits) + " bits");
  }
}

void compileError(const std::string& message) { throw Error(VK_ERROR_UNKNOWN, message); }

Value::Value(int32_t literal) : value_(builder().getInt32(literal)) {}
Value::Value(uint32_t literal) : value_(builder().getInt32(literal)) {}
Value::Value(int64_t literal) : value_(builder().getInt64(literal)) {}
Value::Value(uint64_t literal) : value_(builder().getInt64(literal)) {}
Value::Value(float literal) : value_(llvm::ConstantFP::get(builder().getContext(), llvm::APFloat(literal))) {}
Value::Value(double literal) : value_(llvm::ConstantFP::get(builder().getContext(), llvm::APFloat(literal))) {}

llvm::Value* Value::get() const {
  if (value_ == nullptr) compileError("an operand has no value");
  return value_;
}

Type Value::type() const {
  const llvm::Type* type = get()->getType();
  uint32_t laneCount = 1;
  if (const auto* vector = llvm::dyn_cast<llvm::FixedVectorType>(type)) {
    laneCount = vector->getNumElements();
    type = vector->getElementType();
  }
  if (type->isIntegerTy()) return {integerOfWidth(type->getIntegerBitWidth()), laneCount};
  return {type->isFloatTy() ? Scalar::F32 : Scalar::F64, laneCount};
}

std::optional<uint64_t> Value::constantBits() const {
  const auto* constant = llvm::dyn_cast<llvm::Constant>(get());
  if (constant != nullptr && constant->getType()->isVectorTy()) constant = constant->getSplatValue();
  if (const auto* integer = llvm::dyn_cast_or_null<llvm::ConstantInt>(constant)) return integer->getZExtValue();
  if (const auto* real = llvm::dyn_cast_or_null<llvm::ConstantFP>(constant)) {
    return real->getValue().bitcastToAPInt().getZExtValue();
  }
  return std::nullopt;
}

Value boolean(bool value) { return Value(builder().getInt1(value)); }

Value fromBits(Type type, uint64_t bits) {
  const uint32_t width = bitWidth(type.scalar);
  const Value integer(builder().getIntN(width, bits & (~uint64_t{0} >> (64 - width))));
  return broadcast(bitcast(integer, type.scalar), type.lanes);
}

Value numberLike(Value model, double number) {
  if (isFloat(model.scalar())) return Value(llvm::ConstantFP::get(model.get()->getType(), number));
  // Only a float instruction that was given integers asks for a number like infinity.
  const bool fitsInteger = number >= -0x1p63 && number < 0x1p63;
  if (!fitsInteger) compileError("an operand is not a float");
  return fromBits(model.type(), static_cast<int64_t>(number));
}

Value undefined(Type type) { return Value(llvm::UndefValue::get(llvmType(type))); }

Value operator+(Value a, Value b) { return numberOp(Instruction::Add, Instruction::FAdd, a, b); }
Value operator-(Value a, Value b) { return numberOp(Instruction::Sub, Instruction::FSub, a, b); }
Value operator*(Value a, Value b) { return numberOp(Instruction::Mul, Instruction::FMul, a, b); }
Value operator/(Value a, Value b) { return numberOp(Instruction::SDiv, Instruction::FDiv, a, b); }
Value operator%(Value a, Value b) { return integerOp(Instruction::SRem, a, b); }
Value operator-(Value a) { return isFloat(a.scalar()) ? Value(builder().CreateFNeg(a.get())) : zero(a.type()) - a; }
Value operator&(Value a, Value b) { return integerOp(Instruction::And, a, b); }
Value operator|(Value a, Value b) { return integerOp(Instruction::Or, a, b); }
Value operator^(Value a, Value b) { return integerOp(Instruction::Xor, a, b); }
Value operator~(Value a) { return a ^ fromBits(a.type(), ~uint64_t{0}); }
Value operator<<(Value a, Value count) { return integerOp(Instruction::Shl, a, count); }
Value operator>>(Value a, Value count) { return integerOp(Instruction::AShr, a, count); }
Value unsignedShiftRight(Value a, Value count) { return integerOp(Instruction::LShr, a, count); }
Value unsignedDivide(Value a, Value b) { return integerOp(Instruction::UDiv, a, b); }
Value unsignedRemainder(Value a, Value b) { return integerOp(Instruction::URem, a, b); }

Value operator==(Value a, Value b) { return compare(CmpInst::ICMP_EQ, CmpInst::FCMP_OEQ, a, b); }
Value operator!=(Value a, Value b) { return compare(CmpInst::ICMP_NE, CmpInst::FCMP_UNE, a, b); }
Value operator<(Value a, Value b) { return compare(CmpInst::ICMP_SLT, CmpInst::FCMP_OLT, a, b); }
Value operator<=(Value a, Value b) { return compare(CmpInst::ICMP_SLE, CmpInst::FCMP_OLE, a, b); }
Value unsignedLess(Value a, Value b) { return compare(CmpInst::ICMP_ULT, CmpInst::FCMP_OLT, a, b); }
Value isNan(Value a) { return Value(builder().CreateFCmpUNO(floatOnly(a).get(), a.get())); }

Value select(Value condition, Value ifTrue, Value ifFalse) {
  unify({&ifTrue, &ifFalse});
  if (ifTrue.sameAs(ifFalse)) return ifTrue;
  if (const auto known = condition.constantBits()) return broadcast(*known != 0 ? ifTrue : ifFalse, condition.lanes());
  const uint32_t lanes = std::max(condition.lanes(), ifTrue.lanes());
  const Type type{ifTrue.scalar(), lanes};
  return Value(builder().CreateSelect(expect(broadcast(condition, lanes), {Scalar::Bool, lanes}).get(),
                                      expect(broadcast(ifTrue, lanes), type).get(), broadcast(ifFalse, lanes).get()));
}

Value min(Value a, Value b) {
  unify({&a, &b});
  return isFloat(a.scalar()) ? floatMinOrMax(false, a, b) : integerMinOrMax(intrinsic::smin, a, b);
}

Value max(Value a, Value b) {
  unify({&a, &b});
  return isFloat(a.scalar()) ? floatMinOrMax(true, a, b) : integerMinOrMax(intrinsic::smax, a, b);
}

Value unsignedMin(Value a, Value b) { return integerMinOrMax(intrinsic::umin, a, b); }
Value unsignedMax(Value a, Value b) { return integerMinOrMax(intrinsic::umax, a, b); }
Value abs(Value a) {
  return isFloat(a.scalar()) ? unaryIntrinsic(intrinsic::fabs, a) : totalIntrinsic(intrinsic::abs, a);
}
Value sqrt(Value a) { return unaryIntrinsic(intrinsic::sqrt, floatOnly(a)); }
Value floor(Value a) { return unaryIntrinsic(intrinsic::floor, floatOnly(a)); }
Value ceil(Value a) { return unaryIntrinsic(intrinsic::ceil, floatOnly(a)); }
Value truncate(Value a) { return unaryIntrinsic(intrinsic::trunc, floatOnly(a)); }
Value roundEven(Value a) { return unaryIntrinsic(intrinsic::roundeven, floatOnly(a)); }

Value mulAdd(Value a, Value b, Value c) {
  unify({&a, &b, &c});
  if (!isFloat(a.scalar()) || settings().cpu == CpuLevel::Sse4) return a * b + c;
  return Value(builder().CreateIntrinsic(intrinsic::fma, {a.get()->getType()}, {a.get(), b.get(), c.get()}));
}

Value countOnes(Value a) { return unaryIntrinsic(intrinsic::ctpop, integerOnly(a)); }
Value countLeadingZeros(Value a) { return totalIntrinsic(intrinsic::ctlz, a); }
Value countTrailingZeros(Value a) { return totalIntrinsic(intrinsic::cttz, a); }
Value reverseBits(Value a) { return unaryIntrinsic(intrinsic::bitreverse, integerOnly(a)); }

Value bitcast(Value a, Scalar scalar) { return reshape(a, {scalar, a.lanes()}); }

Value reshape(Value a, Type type) {
  if (bitWidth(a.scalar()) * a.lanes() != bitWidth(type.scalar) * type.lanes) compileError("a cast changes the size");
  return Value(builder().CreateBitCast(a.get(), llvmType(type)));
}

Value convert(Value a, Scalar scalar) { return convertNumber(a, scalar, true); }
Value convertUnsigned(Value a, Scalar scalar) { return convertNumber(a, scalar, false); }

Value roundToInt(Value a) {
  const uint32_t lanes = expect(a, {Scalar::F32, a.lanes()}).lanes();

  if (lanes < 4 || llvm::isa<llvm::Constant>(a.get())) return convert(roundEven(a), Scalar::I32);
  if (lanes > floatsInRegister()) {
    return concatenate(std::array{roundToInt(slice(a, 0, lanes / 2)), roundToInt(slice(a, lanes / 2, lanes / 2))});
  }
  if (lanes < 16) {
    const intrinsic::ID id = lanes == 4 ? intrinsic::x86_sse2_cvtps2dq : intrinsic::x86_avx_cvt_ps2dq_256;
    return Value(builder().CreateIntrinsic(id, {}, {a.get()}));
  }

  return Value(builder().CreateIntrinsic(
      intrinsic::x86_avx512_mask_cvtps2dq_512, {},
      {a.get(), zero({Scalar::I32, lanes}).get(), builder().getInt16(0xffff), builder().getInt32(kCurrentRounding)}));
}

Value halfToFloat(Value bits) {
  bits = convertUnsigned(integerOnly(bits), Scalar::I16);
  if (settings().cpu == CpuLevel::Sse4) return halfToFloatByBits(bits);
  llvm::Value* half = builder().CreateBitCast(bits.get(), halfTypeLike(bits));
  return Value(builder().CreateFPExt(half, llvmType({Scalar::F32, bits.lanes()})));
}

Value floatToHalf(Value a) {
  expect(a, {Scalar::F32, a.lanes()});
  if (settings().cpu == CpuLevel::Sse4) return floatToHalfByBits(a);
  llvm::Value* half = builder().CreateFPTrunc(a.get(), halfTypeLike(a));
  return Value(builder().CreateBitCast(half, llvmType({Scalar::I16, a.lanes()})));
}

}  // namespace weir::jit
