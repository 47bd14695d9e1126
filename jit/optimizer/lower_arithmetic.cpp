#include "jit/optimizer/lower_arithmetic.hpp"

#include "jit/optimizer/architecture.hpp"

namespace weir::jit::optimizer {
namespace {

using ir::Op;
using llvm::Value;
using Builder = llvm::IRBuilder<>;
namespace intrinsic = llvm::Intrinsic;

Value* convert(Builder& builder, Value* value, llvm::Type* element, bool isSigned) {
  llvm::Type* type = value->getType()->getWithNewType(element);
  return builder.CreateCast(llvm::CastInst::getCastOpcode(value, isSigned, type, isSigned), value, type);
}

/// CPUs have no vector integer division, but doubles divide 32-bit integers exactly.
Value* divide(Builder& builder, Value* a, Value* b, bool isSigned) {
  const bool isNative =
      llvm::isa<llvm::Constant>(b) || !a->getType()->isVectorTy() || a->getType()->getScalarSizeInBits() == 64;
  if (isNative) return isSigned ? builder.CreateSDiv(a, b) : builder.CreateUDiv(a, b);
  Value* dividend = convert(builder, a, builder.getDoubleTy(), isSigned);
  Value* quotient = builder.CreateFDiv(dividend, convert(builder, b, builder.getDoubleTy(), isSigned));
  return convert(builder, quotient, a->getType()->getScalarType(), isSigned);
}

Value* floatMinOrMax(Builder& builder, bool isMax, Value* a, Value* b) {
  Value* native = a->getType()->getScalarType()->isFloatTy() ? architecture::minOrMax(builder, isMax, a, b) : nullptr;
  return native != nullptr
             ? native
             : builder.CreateSelect(isMax ? builder.CreateFCmpOGT(a, b) : builder.CreateFCmpOLT(a, b), a, b);
}

Value* floatOperation(Builder& builder, Op op, llvm::ArrayRef<Value*> operands) {
  Value* a = operands.front();
  Value* b = operands.back();
  switch (op) {
    case Op::Negate: return builder.CreateFNeg(a);
    case Op::Abs: return builder.CreateUnaryIntrinsic(intrinsic::fabs, a);
    case Op::Sqrt: return builder.CreateUnaryIntrinsic(intrinsic::sqrt, a);
    case Op::Floor: return builder.CreateUnaryIntrinsic(intrinsic::floor, a);
    case Op::Ceil: return builder.CreateUnaryIntrinsic(intrinsic::ceil, a);
    case Op::Truncate: return builder.CreateUnaryIntrinsic(intrinsic::trunc, a);
    case Op::RoundEven: return builder.CreateUnaryIntrinsic(intrinsic::roundeven, a);
    case Op::Add: return builder.CreateFAdd(a, b);
    case Op::Subtract: return builder.CreateFSub(a, b);
    case Op::Multiply: return builder.CreateFMul(a, b);
    case Op::Divide: return builder.CreateFDiv(a, b);
    case Op::Min:
    case Op::Max: return floatMinOrMax(builder, op == Op::Max, a, b);
    case Op::MulAdd: return builder.CreateIntrinsic(intrinsic::fma, {a->getType()}, operands);
    case Op::Equal: return builder.CreateFCmpOEQ(a, b);
    case Op::NotEqual: return builder.CreateFCmpUNE(a, b);
    case Op::Less: return builder.CreateFCmpOLT(a, b);
    default: return builder.CreateFCmpOLE(a, b);
  }
}

Value* integerOperation(Builder& builder, Op op, Value* a, Value* b) {
  // These have a flag that would make one input poison.
  const auto total = [&](intrinsic::ID id) {
    return builder.CreateIntrinsic(id, {a->getType()}, {a, builder.getFalse()});
  };
  switch (op) {
    case Op::Abs: return total(intrinsic::abs);
    case Op::CountOnes: return builder.CreateUnaryIntrinsic(intrinsic::ctpop, a);
    case Op::CountLeadingZeros: return total(intrinsic::ctlz);
    case Op::CountTrailingZeros: return total(intrinsic::cttz);
    case Op::ReverseBits: return builder.CreateUnaryIntrinsic(intrinsic::bitreverse, a);
    case Op::Add: return builder.CreateAdd(a, b);
    case Op::Subtract: return builder.CreateSub(a, b);
    case Op::Multiply: return builder.CreateMul(a, b);
    case Op::Divide:
    case Op::UnsignedDivide: return divide(builder, a, b, op == Op::Divide);
    case Op::UnsignedRemainder:
      return llvm::isa<llvm::Constant>(b) ? builder.CreateURem(a, b)
                                          : builder.CreateSub(a, builder.CreateMul(divide(builder, a, b, false), b));
    case Op::And: return builder.CreateAnd(a, b);
    case Op::Or: return builder.CreateOr(a, b);
    case Op::Xor: return builder.CreateXor(a, b);
    case Op::ShiftLeft: return builder.CreateShl(a, b);
    case Op::ShiftRight: return builder.CreateAShr(a, b);
    case Op::UnsignedShiftRight: return builder.CreateLShr(a, b);
    case Op::Min: return builder.CreateBinaryIntrinsic(intrinsic::smin, a, b);
    case Op::Max: return builder.CreateBinaryIntrinsic(intrinsic::smax, a, b);
    case Op::UnsignedMin: return builder.CreateBinaryIntrinsic(intrinsic::umin, a, b);
    case Op::UnsignedMax: return builder.CreateBinaryIntrinsic(intrinsic::umax, a, b);
    case Op::Equal: return builder.CreateICmpEQ(a, b);
    case Op::NotEqual: return builder.CreateICmpNE(a, b);
    case Op::Less: return builder.CreateICmpSLT(a, b);
    case Op::LessOrEqual: return builder.CreateICmpSLE(a, b);
    default: return builder.CreateICmpULT(a, b);
  }
}

}  // namespace

llvm::Type* llvmType(llvm::LLVMContext& context, Type type) {
  if (type == kVoid) return llvm::Type::getVoidTy(context);
  llvm::Type* element = llvm::Type::getIntNTy(context, bitWidth(type.scalar));
  if (isFloat(type.scalar))
    element = type.scalar == Scalar::F32 ? llvm::Type::getFloatTy(context) : llvm::Type::getDoubleTy(context);
  return type.lanes == 1 ? element : llvm::FixedVectorType::get(element, type.lanes);
}

Value* lowerLaneWise(Builder& builder, const ir::Instruction& instruction, llvm::ArrayRef<Value*> operands) {
  llvm::Type* type = llvmType(builder.getContext(), instruction.type);
  Value* a = operands[0];
  switch (instruction.op) {
    case Op::Convert:
    case Op::ConvertUnsigned: return convert(builder, a, type->getScalarType(), instruction.op == Op::Convert);
    case Op::RoundToInt: {
      Value* native = architecture::roundToInt(builder, a);
      return native != nullptr ? native
                               : builder.CreateFPToSI(builder.CreateUnaryIntrinsic(intrinsic::roundeven, a), type);
    }
    case Op::HalfToFloat:
      return builder.CreateFPExt(builder.CreateBitCast(a, type->getWithNewType(builder.getHalfTy())), type);
    case Op::FloatToHalf:
      return builder.CreateBitCast(builder.CreateFPTrunc(a, type->getWithNewType(builder.getHalfTy())), type);
    case Op::Select: return builder.CreateSelect(a, operands[1], operands[2]);
    case Op::Reshape: return builder.CreateBitCast(a, type);
    default: break;
  }
  return a->getType()->isFPOrFPVectorTy() ? floatOperation(builder, instruction.op, operands)
                                          : integerOperation(builder, instruction.op, a, operands.back());
}

}  // namespace weir::jit::optimizer
