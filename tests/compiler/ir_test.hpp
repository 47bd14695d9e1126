#pragma once

#include <gtest/gtest.h>

#include <algorithm>

#include "base/assert.hpp"
#include "jit/analysis/validator.hpp"
#include "jit/emit/builder.hpp"
#include "jit/emit/control.hpp"
#include "jit/emit/memory.hpp"
#include "jit/interpreter/interpreter.hpp"
#include "jit/passes/passes.hpp"
#include "jit/vectorize/vectorizer.hpp"

namespace weir::jit {

/// A test builds a shader function with the operations on Values, and then looks at it or runs it.
class IrTest : public testing::Test {
 protected:
  using Results = std::array<int32_t, kLanes>;

  IrTest() { checksInvariants = true; }
  void TearDown() override { EXPECT_EQ(ir::findFault(program, shader), ""); }

  /// A uniform value that no pass can know. It is 5 when the shader runs.
  static Value unknown() { return convert(argument(3), Scalar::I32); }

  ir::Variable& array(uint32_t length) {
    const bool isListed = length <= ir::Variable::kMaxListedScalars;
    return program.newVariable({.components = length, .scalars = std::vector(isListed ? length : 0, Scalar::I32)});
  }
  static Value read(ir::Variable& variable, Value index) {
    return builder().access(ir::Op::Read, Scalar::I32, variable, {index}, {0, 1});
  }
  static void write(ir::Variable& variable, Value index, Value value) {
    builder().access(ir::Op::Write, kVoid, variable, {index, value}, {0, 1});
  }

  /// Runs `body` with 0, 1, ... for as long as the next is below `end`, and at least once.
  void countTo(Value end, FunctionRef<void(Value)> body) {
    ir::Variable& counter = array(1);
    write(counter, 0, 0);
    doWhile([&] {
      const Value index = read(counter, 0);
      body(index);
      write(counter, 0, index + 1);
      return index + 1 < end;
    });
  }

  /// Gives the invocation its result.
  ir::Instruction& output(Value value) {
    program.intrinsics.push_back({"output"});
    lowerings_.emplace_back([](const IntrinsicCall& call) {
      storeMasked(argument(0), call.operands()[0].value, call.mask());
      return Components();
    });
    return *builder().add(ir::Op::Intrinsic, kVoid, {value}, lowerings_.size() - 1).get();
  }

  /// The passes that bring what a test built into SSA form.
  void toSsa() {
    ir::tidyBlocks(shader);
    ir::closeLoops(program, shader);
    ir::promoteVariables(program, shader);
  }

  size_t count(ir::Op op) const {
    size_t found = 0;
    for (const ir::Block* block : shader.blocks)
      found += std::ranges::count(op == ir::Op::Phi ? block->phis : block->code, op, &ir::Instruction::op);
    return found;
  }
  size_t loopCount() const { return std::ranges::count_if(shader.blocks, &ir::Block::isLoopHeader); }

  /// Runs the shader as it is now, and compares each lane's result with the model's.
  void expectResults(FunctionRef<int32_t(int32_t lane)> model) {
    ASSERT_EQ(ir::findFault(program, shader), "");
    const Builder::Resumed inRoutine(routineBuilder_);
    vectorize(std::array{&shader}, lowerings_, boolean(true));
    ir::optimizeRoutine(program, routine_);
    const interpreter::Bytecode code = interpreter::assemble(program);
    ScratchBuffer scratch;
    Results results{};
    const auto address = [](const void* pointer) { return reinterpret_cast<uint64_t>(pointer); };
    interpreter::Interpreter(code.bytes)
        .run({address(results.data()), 0, address(scratch.reserve(*program.scratchBytes + code.header.frameBytes)), 5},
             [](uint32_t) {});
    for (int32_t lane = 0; lane < std::ssize(results); ++lane) EXPECT_EQ(results[lane], model(lane)) << "lane " << lane;
  }

  ir::Program program;

 private:
  std::vector<Type> parameters_{kRoutineArguments, Scalar::I64};
  ir::Function& routine_ = program.addFunction(false, parameters_);
  Builder routineBuilder_{program, routine_, Tier::Quick};
  std::vector<Lowering> lowerings_;

 protected:
  ir::Function& shader = program.addFunction(true, parameters_);

 private:
  Builder shaderBuilder_{shader};
};

}  // namespace weir::jit
