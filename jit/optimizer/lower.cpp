#include "jit/optimizer/lower.hpp"

#include <llvm/Analysis/VectorUtils.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>

#include "base/cpu.hpp"
#include "jit/optimizer/architecture.hpp"
#include "jit/optimizer/lower_arithmetic.hpp"

namespace weir::jit::optimizer {
namespace {

using ir::Instruction;
using ir::Op;
using llvm::Value;

constexpr auto kOrdering = llvm::AtomicOrdering::SequentiallyConsistent;

llvm::AtomicRMWInst::BinOp llvmOp(ir::AtomicOp op) {
  using Rmw = llvm::AtomicRMWInst;
  constexpr std::array kOps{Rmw::Xchg, Rmw::Add, Rmw::Sub,  Rmw::And,  Rmw::Or,  Rmw::Xor,
                            Rmw::Min,  Rmw::Max, Rmw::UMin, Rmw::UMax, Rmw::FAdd};
  return kOps[static_cast<size_t>(op)];
}

llvm::Function* declare(const ir::Function& function, llvm::Module& module) {
  llvm::SmallVector<llvm::Type*> parameters;
  for (const Instruction* argument : function.arguments)
    parameters.push_back(llvmType(module.getContext(), argument->type));
  const bool isEntry = function.index == 0;
  llvm::Function* declared =
      llvm::Function::Create(llvm::FunctionType::get(llvm::Type::getVoidTy(module.getContext()), parameters, false),
                             isEntry ? llvm::Function::ExternalLinkage : llvm::Function::InternalLinkage,
                             isEntry ? "routine" : "function" + std::to_string(function.index), module);
  declared->addFnAttr(llvm::Attribute::NoUnwind);
  declared->addFnAttr("prefer-vector-width", "512");
  declared->addFnAttr("min-legal-vector-width", "512");
  declared->addFnAttr("no-builtins");
  declared->addFnAttr("no-jump-tables", "true");
  return declared;
}

llvm::GlobalVariable* defineData(std::span<const std::byte> bytes, llvm::Module& module) {
  llvm::Constant* contents = llvm::ConstantDataArray::get(
      module.getContext(), llvm::ArrayRef(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()));
  auto* data = new llvm::GlobalVariable(module, contents->getType(), true, llvm::GlobalValue::PrivateLinkage, contents);
  data->setAlignment(llvm::Align(kCacheLineBytes));
  return data;
}

struct Globals {
  const ir::Program& program;
  std::vector<llvm::Function*> functions;
  std::vector<llvm::GlobalVariable*> data;
};

class FunctionLowering {
 public:
  FunctionLowering(const Globals& globals, const ir::Function& function)
      : globals_(globals),
        source_(function),
        function_(*globals.functions[function.index]),
        context_(function_.getContext()),
        prologue_(llvm::BasicBlock::Create(context_, "", &function_)),
        builder_(context_),
        values_(function.valueCount) {}

  void run() {
    std::vector<llvm::BasicBlock*> blocks(source_.blocks.size());
    for (llvm::BasicBlock*& block : blocks) block = llvm::BasicBlock::Create(context_, "", &function_);
    for (const ir::Block* block : source_.blocks) {
      builder_.SetInsertPoint(blocks[block->index]);
      for (const Instruction* instruction : block->code) values_[instruction->id] = lower(*instruction);
      const auto [first, second] = block->targets;
      if (block->condition != nullptr) {
        builder_.CreateCondBr(valueOf(*block->condition), blocks[first->index], blocks[second->index],
                              first->isRare ? llvm::MDBuilder(context_).createUnlikelyBranchWeights() : nullptr);
      } else if (first != nullptr) {
        builder_.CreateBr(blocks[first->index]);
      } else {
        builder_.CreateRetVoid();
      }
    }
    prologue_.CreateBr(blocks[0]);
  }

 private:
  llvm::Type* typeOf(Type type) const { return llvmType(context_, type); }

  llvm::Constant* constant(Type type, uint64_t bits) const {
    return llvm::ConstantExpr::getBitCast(
        llvm::ConstantInt::get(typeOf({integerOfWidth(bitWidth(type.scalar)), type.lanes}), bits), typeOf(type));
  }

  Value* stackSpace(uint32_t bytes) {
    llvm::AllocaInst* space = prologue_.CreateAlloca(llvm::ArrayType::get(prologue_.getInt8Ty(), bytes));
    space->setAlignment(llvm::Align(kCacheLineBytes));
    return space;
  }

  Value* valueOf(const Instruction& value) {
    if (value.block != nullptr) return values_[value.id];
    Value*& known = outsideValues_[&value];
    if (known == nullptr) known = outsideValue(value);
    return known;
  }

  Value* outsideValue(const Instruction& value) {
    const auto addressOf = [this](Value* pointer) {
      return prologue_.Insert(new llvm::PtrToIntInst(pointer, prologue_.getInt64Ty()));
    };
    switch (value.op) {
      case Op::Constant: return constant(value.type, value.immediate);
      case Op::LaneConstants: {
        llvm::SmallVector<llvm::Constant*> lanes;
        for (const uint64_t bits : globals_.program.list(value.immediate))
          lanes.push_back(constant(value.type.scalar, bits));
        return llvm::ConstantVector::get(lanes);
      }
      case Op::Argument: return function_.getArg(value.immediate);
      case Op::DataAddress: return addressOf(globals_.data[value.immediate]);
      case Op::StackAddress: return addressOf(stackSpace(source_.stackSpaces[value.immediate]));
      default: return llvm::UndefValue::get(typeOf(value.type));
    }
  }

  Value* pointerTo(Value* address, uint64_t offset = 0) {
    auto* cast = llvm::dyn_cast<llvm::PtrToIntInst>(address);
    Value* base = cast != nullptr ? cast->getOperand(0) : builder_.CreateIntToPtr(address, builder_.getPtrTy());
    return offset != 0 ? builder_.CreatePtrAdd(base, builder_.getInt64(offset)) : base;
  }

  /// Variables become values again in LLVM's first pass.
  Value* accessVariable(const Instruction& access, llvm::ArrayRef<Value*> operands) {
    llvm::Type* type = typeOf(access.variable->routineType);
    Value*& slot = variables_[access.variable];
    if (slot == nullptr) slot = prologue_.CreateAlloca(type);
    if (access.op == Op::Read) return builder_.CreateLoad(type, slot);
    return builder_.CreateStore(access.op == Op::Write ? operands[1] : llvm::UndefValue::get(type), slot);
  }

  Value* permute(Value* table, Value* indices) {
    llvm::Type* type = table->getType();
    if (type->getScalarSizeInBits() == 32) {
      if (Value* native = architecture::permute(builder_, builder_.CreateBitCast(table, indices->getType()), indices))
        return builder_.CreateBitCast(native, type);
    }
    Value* result = llvm::PoisonValue::get(type);
    for (uint32_t lane = 0; lane < kLanes; ++lane)
      result = builder_.CreateInsertElement(
          result, builder_.CreateExtractElement(table, builder_.CreateExtractElement(indices, lane)), lane);
    return result;
  }

  Value* acrossLanes(const Instruction& instruction, llvm::ArrayRef<Value*> operands) {
    llvm::Type* type = typeOf(instruction.type);
    const uint32_t width = instruction.operands[0]->type.lanes;
    const auto index = [&] { return builder_.CreateAnd(operands[1], std::bit_ceil(width) - 1); };
    switch (instruction.op) {
      case Op::Broadcast: return builder_.CreateVectorSplat(instruction.type.lanes, operands[0]);
      case Op::Lane: return builder_.CreateExtractElement(operands[0], index());
      case Op::WithLane: return builder_.CreateInsertElement(operands[0], operands[2], index());
      case Op::Shuffle: {
        const std::span<const uint64_t> lanes = globals_.program.list(instruction.immediate);
        const bool usesBoth =
            std::ranges::any_of(lanes, [width](uint64_t lane) { return lane != ir::kAnyLane && lane >= width; });
        return builder_.CreateShuffleVector(operands[0],
                                            usesBoth ? operands[1] : llvm::PoisonValue::get(operands[1]->getType()),
                                            llvm::SmallVector<int>(lanes.begin(), lanes.end()));
      }
      case Op::Concatenate: {
        if (width > 1) return llvm::concatenateVectors(builder_, operands);
        Value* result = llvm::PoisonValue::get(type);
        for (size_t lane = 0; lane < operands.size(); ++lane)
          result = builder_.CreateInsertElement(result, operands[lane], lane);
        return result;
      }
      case Op::Permute: return permute(operands[0], operands[1]);
      case Op::MaskBits:
        return builder_.CreateZExt(builder_.CreateBitCast(operands[0], builder_.getIntNTy(width)), type);
      default:
        return builder_.CreateBitCast(builder_.CreateTrunc(operands[0], builder_.getIntNTy(instruction.type.lanes)),
                                      type);
    }
  }

  Value* accessMemory(const Instruction& instruction, llvm::ArrayRef<Value*> operands) {
    llvm::Type* type = typeOf(instruction.type);
    const bool isPlain = instruction.op == Op::Load || instruction.op == Op::Store;
    const auto [access, offset] = ir::MemoryAccess::unpack(isPlain ? instruction.immediate : 0);
    Value* pointer = pointerTo(operands[0], offset);
    const llvm::Align unaligned(1);
    const llvm::MaybeAlign natural(bitWidth(instruction.type.scalar) / 8);
    switch (instruction.op) {
      case Op::Load: {
        llvm::LoadInst* load = builder_.CreateAlignedLoad(type, pointer, unaligned);
        if (access == ir::Access::Invariant)
          load->setMetadata(llvm::LLVMContext::MD_invariant_load, llvm::MDNode::get(context_, {}));
        return load;
      }
      case Op::Store: return builder_.CreateAlignedStore(operands[1], pointer, unaligned, access == ir::Access::Apart);
      case Op::Prefetch: {
        Value* forReading = builder_.getInt32(0);
        Value* intoAllLevels = builder_.getInt32(3);
        Value* asData = builder_.getInt32(1);
        return builder_.CreateIntrinsic(llvm::Intrinsic::prefetch, {builder_.getPtrTy()},
                                        {pointer, forReading, intoAllLevels, asData});
      }
      case Op::LoadMasked:
        return builder_.CreateMaskedLoad(type, pointer, unaligned, operands[1], llvm::Constant::getNullValue(type));
      case Op::StoreMasked: return builder_.CreateMaskedStore(operands[1], pointer, unaligned, operands[2]);
      case Op::Gather:
        return builder_.CreateMaskedGather(type, builder_.CreatePtrAdd(pointer, operands[1]), unaligned, operands[2],
                                           llvm::Constant::getNullValue(type));
      case Op::Scatter:
        return builder_.CreateMaskedScatter(operands[2], builder_.CreatePtrAdd(pointer, operands[1]), unaligned,
                                            operands[3]);
      case Op::AtomicLoad: {
        llvm::LoadInst* load = builder_.CreateAlignedLoad(type, pointer, natural);
        load->setAtomic(kOrdering);
        return load;
      }
      case Op::AtomicUpdate:
        return builder_.CreateAtomicRMW(llvmOp(static_cast<ir::AtomicOp>(instruction.immediate)), pointer, operands[1],
                                        natural, kOrdering);
      default:
        return builder_.CreateExtractValue(
            builder_.CreateAtomicCmpXchg(pointer, operands[1], operands[2], natural, kOrdering, kOrdering), 0);
    }
  }

  Value* lower(const Instruction& instruction) {
    llvm::SmallVector<Value*> operands;
    for (const Instruction* operand : instruction.operands) operands.push_back(valueOf(*operand));
    if (ir::isLaneWise(instruction.op)) return lowerLaneWise(builder_, instruction, operands);
    if (instruction.variable != nullptr) return accessVariable(instruction, operands);
    switch (instruction.op) {
      case Op::Fence: {
        const bool isLocal = static_cast<ir::FenceScope>(instruction.immediate) == ir::FenceScope::Thread;
        return builder_.CreateFence(kOrdering, isLocal ? llvm::SyncScope::SingleThread : llvm::SyncScope::System);
      }
      case Op::CallHost: {
        const llvm::SmallVector<llvm::Type*> parameters(operands.size() - 1, builder_.getInt64Ty());
        return builder_.CreateCall(llvm::FunctionType::get(typeOf(instruction.type), parameters, false),
                                   pointerTo(operands[0]), llvm::ArrayRef(operands).drop_front());
      }
      case Op::Call: return builder_.CreateCall(globals_.functions[instruction.immediate], operands);
      default:
        return instruction.op < Op::Load ? acrossLanes(instruction, operands) : accessMemory(instruction, operands);
    }
  }

  const Globals& globals_;
  const ir::Function& source_;
  llvm::Function& function_;
  llvm::LLVMContext& context_;
  llvm::IRBuilder<> prologue_;
  llvm::IRBuilder<> builder_;
  std::vector<Value*> values_;
  std::unordered_map<const Instruction*, Value*> outsideValues_;
  std::unordered_map<const ir::Variable*, Value*> variables_;
};

}  // namespace

void lower(const ir::Program& program, llvm::Module& module) {
  Globals globals{program};
  for (const ir::Function& function : program.functions)
    globals.functions.push_back(function.isShader ? nullptr : declare(function, module));
  for (const std::vector<std::byte>& bytes : program.data) globals.data.push_back(defineData(bytes, module));
  for (const ir::Function& function : program.functions) {
    if (!function.isShader) FunctionLowering(globals, function).run();
  }
}

}  // namespace weir::jit::optimizer
