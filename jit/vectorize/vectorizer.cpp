#include "jit/vectorize/vectorizer.hpp"

#include <algorithm>
#include <memory>

#include "base/assert.hpp"
#include "jit/emit/builder.hpp"
#include "jit/emit/memory.hpp"
#include "jit/vectorize/lane_flow.hpp"
#include "jit/vectorize/scratch.hpp"

namespace weir::jit {
namespace {

using ir::Instruction;
using ir::Op;
using ir::Shape;

// A function that is called takes the routine's arguments, these two, and then those of its shader function.
constexpr uint32_t kFrameArgument = kRoutineArguments;
constexpr uint32_t kMaskArgument = kRoutineArguments + 1;
constexpr uint32_t kAddedArguments = 2;

/// Functions that are called find the imports at the start of scratch memory.
constexpr uint32_t kImportBytes = kLanes * sizeof(uint64_t);

Value importAddress(uint64_t number) { return argument(2) + number * kImportBytes; }
Scalar storedAs(Scalar scalar) { return scalar == Scalar::Bool ? Scalar::I32 : scalar; }

struct Callee {
  std::vector<Shape> arguments;  ///< Over all of its calls.
  ir::Function* routine = nullptr;
};

/// What the functions of one shader share.
struct Context {
  ir::Program& program;
  std::span<const Lowering> lowerings;
  ScratchLayout scratch;
  std::unordered_map<uint64_t, Callee> callees;
};

class FunctionVectorizer : public LaneValues {
 public:
  FunctionVectorizer(Context& context, const ir::Function& function, std::vector<Shape> arguments)
      : context_(context),
        function_(function),
        arguments_(std::move(arguments)),
        dominators_(function),
        uniformity_(context.program, function, dominators_, arguments_),
        values_(function.valueCount) {}

  /// Tells the functions that this one calls what they get.
  void noteCalls() const {
    for (const ir::Block* block : function_.blocks) {
      for (const Instruction* call : block->code) {
        if (call->op != Op::Call) continue;
        std::vector<Shape>& shapes = context_.callees[call->immediate].arguments;
        shapes.resize(call->operands.size());
        for (size_t index = 0; index < shapes.size(); ++index) {
          if (!uniformity_.of(*call->operands[index]).isUniform()) shapes[index] = Shape::varying();
        }
      }
    }
  }

  void generateEntry(Value lanes) { generateBody(lanes, argument(2) + context_.scratch.sharedBytes()); }

  void generateCallee() {
    isCalled_ = true;
    generateBody(argument(kMaskArgument), argument(kFrameArgument));
  }

  LaneValue of(const Instruction& value) override {
    if (value.block != nullptr) return values_[value.id];
    const Value lanes = outsideValue(value);
    return {lanes, uniformity_.of(value), value.op == Op::LaneIndex ? 0 : lanes};
  }

  void definePhi(const Instruction& phi, Value value) override { define(phi, value); }

  void generate(const Instruction& instruction, Value mask) override {
    const auto operand = [&](size_t index) { return of(*instruction.operands[index]).value; };
    switch (instruction.op) {
      case Op::Declare: return;
      case Op::Read: return define(instruction, context_.scratch.read(instruction, frame_, operand(0)));
      case Op::Write: return context_.scratch.write(instruction, frame_, operand(0), operand(1), mask);
      case Op::Call: return generateCall(instruction, mask);
      case Op::Intrinsic: return generateIntrinsic(instruction, mask);
      case Op::Result: {
        const Value result = results_.at(instruction.operands[0]).at(instruction.immediate);
        return define(instruction, expect(result, {instruction.type.scalar, result.lanes()}));
      }
      case Op::Load:
        return define(instruction, operand(0).isUniform()
                                       ? loadInvariant(instruction.type, operand(0))
                                       : gather(instruction.type.scalar, uint64_t{0}, operand(0), mask));
      default: return define(instruction, laneWise(instruction));
    }
  }

 private:
  void generateBody(Value lanes, Value frame) {
    frame_ = frame;
    LaneFlow(function_, dominators_, uniformity_, *this).generate(lanes);
  }

  Value outsideValue(const Instruction& value) const {
    const auto position = static_cast<uint32_t>(value.immediate);
    switch (value.op) {
      case Op::LaneIndex: return laneIndices();
      case Op::Argument: return argument(position < kRoutineArguments ? position : position + kAddedArguments);
      case Op::Import: {
        const Value imported(context_.program.imports[position]);
        if (!isCalled_) return imported;
        return convertUnsigned(load({storedAs(imported.scalar()), imported.lanes()}, importAddress(position)),
                               imported.scalar());
      }
      default: return Value(context_.program.interned(value.op, value.type, value.immediate));
    }
  }

  /// A value with a stride is worked out for lane 0 alone. Its vector is dropped later if nothing needs it.
  void define(const Instruction& instruction, Value value) {
    const Shape shape = uniformity_.of(instruction);
    if (!shape.stride) {
      values_[instruction.id] = {value, shape, {}};
      return;
    }
    const Value first = lane(value, 0);
    values_[instruction.id] = {shape.isUniform() ? first : first + laneIndices() * *shape.stride, shape, first};
  }

  Value laneWise(const Instruction& instruction) {
    const bool onlyFirst = uniformity_.of(instruction).stride.has_value();
    Components operands;
    uint32_t lanes = 1;
    for (const Instruction* operand : instruction.operands) {
      const LaneValue known = of(*operand);
      operands.push_back(onlyFirst && known.shape.stride ? known.first : known.value);
      lanes = std::max(lanes, operands.back().lanes());
    }
    for (Value& operand : operands) operand = broadcast(operand, lanes);
    return builder().add(instruction.op, {instruction.type.scalar, lanes}, operands);
  }

  void generateIntrinsic(const Instruction& instruction, Value mask) {
    std::vector<LaneValue> operands;
    for (const Instruction* operand : instruction.operands) operands.push_back(of(*operand));
    results_[&instruction] = context_.lowerings[instruction.immediate]({mask, operands, spaces_});
  }

  void generateCall(const Instruction& call, Value mask) {
    const ir::Function& callee = *context_.callees.at(call.immediate).routine;
    Components operands;
    for (const Instruction* operand : call.operands) operands.push_back(of(*operand).value);
    operands.insert(operands.begin() + kRoutineArguments, {frame_ + context_.scratch.frameBytes(function_), mask});
    for (size_t index = 0; index < operands.size(); ++index)
      operands[index] = broadcast(operands[index], callee.arguments[index]->type.lanes);
    builder().add(Op::Call, kVoid, operands, callee.index);
  }

  Context& context_;
  const ir::Function& function_;
  std::vector<Shape> arguments_;
  ir::Dominators dominators_;
  ir::Uniformity uniformity_;
  std::vector<LaneValue> values_;
  std::unordered_map<const Instruction*, Components> results_;
  std::vector<std::pair<uint32_t, Value>> spaces_;
  Value frame_;
  bool isCalled_ = false;
};

ir::Function& declareCallee(ir::Program& program, const ir::Function& shader, std::span<const Shape> arguments) {
  std::vector<Type> parameters;
  parameters.reserve(arguments.size());
  for (size_t index = 0; index < arguments.size(); ++index)
    parameters.emplace_back(shader.arguments[index]->type.scalar, arguments[index].isUniform() ? 1 : kLanes);
  parameters.insert(parameters.begin() + kRoutineArguments, {Scalar::I64, varying(Scalar::Bool)});
  return program.addFunction(false, parameters);
}

void storeImportsOf(ir::Function& function, std::vector<bool>& isStored) {
  const auto keep = [&](const Instruction* operand) {
    if (operand->op != Op::Import || isStored[operand->immediate]) return;
    isStored[operand->immediate] = true;
    const Value imported(builder().program().imports[operand->immediate]);
    store(importAddress(operand->immediate), convertUnsigned(imported, storedAs(imported.scalar())));
  };
  for (ir::Block* block : function.blocks) {
    for (const Instruction* phi : block->phis) std::ranges::for_each(phi->operands, keep);
    block->forEachUse(keep);
  }
}

}  // namespace

void vectorize(std::span<ir::Function* const> functions, std::span<const Lowering> lowerings, Value lanes) {
  ir::Program& program = builder().program();
  WEIR_ASSERT(!program.scratchBytes);
  const uint32_t importBytes = functions.size() > 1 ? program.imports.size() * kImportBytes : 0;
  Context context{program, lowerings, ScratchLayout(functions, importBytes)};
  program.scratchBytes = context.scratch.totalBytes();

  FunctionVectorizer entry(context, *functions[0], std::vector<Shape>(kRoutineArguments));
  entry.noteCalls();
  std::vector<bool> isStored(program.imports.size());
  std::vector<std::pair<std::unique_ptr<FunctionVectorizer>, ir::Function*>> called;
  for (ir::Function* function : functions.subspan(1)) {
    // All of its calls may have turned out to be dead.
    const auto found = context.callees.find(function->index);
    if (found == context.callees.end()) continue;
    Callee& callee = found->second;
    callee.routine = &declareCallee(program, *function, callee.arguments);
    called.emplace_back(std::make_unique<FunctionVectorizer>(context, *function, callee.arguments), callee.routine);
    called.back().first->noteCalls();
    storeImportsOf(*function, isStored);
  }

  entry.generateEntry(lanes);
  for (const auto& [vectorizer, routine] : called) {
    const Builder code(*routine);
    vectorizer->generateCallee();
  }
}

}  // namespace weir::jit
