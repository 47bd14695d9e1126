#include "jit/analysis/liveness.hpp"
#include "jit/analysis/range.hpp"
#include "jit/analysis/uniformity.hpp"
#include "jit/ir/printer.hpp"
#include "tests/compiler/ir_test.hpp"

namespace weir::jit {
namespace {

using ir::Shape;

class UniformityTest : public IrTest {
 protected:
  Shape shapeOf(const ir::Instruction& result) {
    toSsa();
    const std::vector<Shape> arguments(kRoutineArguments);
    return ir::Uniformity(program, shader, ir::Dominators(shader), arguments).of(*result.operands[0]);
  }
};

TEST_F(UniformityTest, AJoinOnlyVariesAfterADivergentBranch) {
  const auto chosenBy = [&](Value condition) {
    ir::Variable& variable = array(1);
    ifThen(condition, [&] { write(variable, 0, unknown()); });
    return &output(read(variable, 0));
  };
  const ir::Instruction* divergent = chosenBy(laneIndices() < 3);
  const ir::Instruction* nested = nullptr;
  ifThen(laneIndices() < 9, [&] { nested = chosenBy(unknown() < 3); });
  EXPECT_EQ(shapeOf(*divergent), Shape::varying());
  EXPECT_TRUE(shapeOf(*nested).isUniform());
}

TEST_F(UniformityTest, ACounterIsUniformInsideADivergentLoopButNotAfterIt) {
  Value counter;
  const ir::Instruction* inside = nullptr;
  countTo(laneIndices(), [&](Value index) { inside = &output(counter = index); });
  const ir::Instruction& after = output(counter);
  EXPECT_TRUE(shapeOf(*inside).isUniform());
  EXPECT_EQ(shapeOf(after), Shape::varying());
}

TEST_F(UniformityTest, DivergenceTravelsRoundALoopThroughManyBranches) {
  constexpr int kLength = 30;
  ir::Variable& flags = array(kLength + 1);
  countTo(unknown() * 8, [&](Value) {
    for (int index = 0; index < kLength; ++index) ifThen(read(flags, index + 1) != 0, [&] { write(flags, index, 1); });
    write(flags, kLength, laneIndices() & 1);
  });
  EXPECT_EQ(shapeOf(output(read(flags, 0))), Shape::varying());
  expectResults([](int32_t lane) { return lane % 2; });
}

TEST_F(UniformityTest, StridesAndLaneBitsFollowArithmetic) {
  const Value index = unknown() * 32 + laneIndices();
  ir::Variable& carried = array(1);
  write(carried, 0, index);
  countTo(unknown(), [&](Value) { write(carried, 0, read(carried, 0) + 3); });
  const ir::Instruction& stepped = output(read(carried, 0) * 4);
  const ir::Instruction& row = output(unsignedDivide(index, 8) * 7);
  const ir::Instruction& column = output(unsignedRemainder(index, 4));
  const ir::Instruction& misaligned = output(unsignedDivide(index + 1, 8));
  EXPECT_EQ(shapeOf(stepped).stride, 4U);
  EXPECT_EQ(shapeOf(row), Shape::varying(8));
  EXPECT_EQ(shapeOf(column), Shape::varying(3));
  EXPECT_EQ(shapeOf(misaligned), Shape::varying());
  EXPECT_TRUE(shapeOf(output(index >> 4)).isUniform());
  expectResults([](int32_t) { return 10; });
}

using LivenessTest = IrTest;

TEST_F(LivenessTest, WhatALoopUsesLivesToItsEnd) {
  const Value outer = unknown() * 3;
  Value inner;
  Value later;
  countTo(9, [&](Value index) {
    inner = outer + index;
    output(inner);
    output(later = laneIndices() * 2);
  });
  ir::tidyBlocks(shader);
  const ir::Liveness liveness(shader);
  EXPECT_LT(liveness.of(*inner.get()).last, liveness.of(*later.get()).first);
  EXPECT_GT(liveness.of(*outer.get()).last, liveness.of(*later.get()).last);
}

TEST_F(LivenessTest, ArraysThatAreNeverLiveTogetherShareTheirRoom) {
  constexpr uint32_t kLength = 100;
  Value sum = 0;
  for (int copy = 0; copy < 10; ++copy) {
    ir::Variable& variable = array(kLength);
    write(variable, laneIndices(), sum + 1);
    sum = read(variable, laneIndices());
  }
  output(sum);
  expectResults([](int32_t) { return 10; });
  EXPECT_EQ(program.scratchBytes, kLength * kLanes * sizeof(int32_t));
}

using RangeTest = IrTest;

TEST_F(RangeTest, BoundsHoldAndGiveWayToWrapping) {
  const auto bound = [&](Value value) { return ir::upperBound(program, *value.get()); };
  EXPECT_EQ(bound((unknown() & 7) * 16 + unsignedRemainder(unknown(), 5)), 116U);
  EXPECT_EQ(bound(unsignedDivide(unsignedMin(unknown(), 99), 10) << 2), 36U);
  EXPECT_EQ(bound((unknown() & 7) + -1), UINT32_MAX);
  EXPECT_EQ(bound(unsignedShiftRight((unknown() & 7) * 0x40000000, 4)), UINT32_MAX >> 4);
}

using ValidatorTest = IrTest;

TEST_F(ValidatorTest, NamesEachBrokenRule) {
  ir::Instruction& sum = *(unknown() + 1).get();
  ifThen(unknown() < 2, [] {});
  const auto expectFault = [&](auto& field, auto wrong, const char* fault) {
    const auto right = std::exchange(field, wrong);
    EXPECT_NE(ir::findFault(program, shader).find(fault), std::string::npos) << fault;
    field = right;
  };
  expectFault(sum.type, Type(Scalar::F32), "wrong types");
  expectFault(sum.operands[1], &sum, "does not dominate");
  expectFault(sum.op, ir::Op::Permute, "out of place");
  expectFault(shader.blocks[0]->condition, &sum, "not a bool");
  expectFault(shader.blocks[1]->targets[0], nullptr, "wrong predecessors");
}

using PrinterTest = IrTest;

TEST_F(PrinterTest, ShowsBlocksValuesAndConstants) {
  ifThen(laneIndices() < -2, [&] { output(convert(laneIndices(), Scalar::F32) * 0.5F); });
  EXPECT_EQ(ir::print(program, shader), R"(shader function1(i64, i64, i64, i64)
block0:
  %0 = bool less lane_index, -2
  branch %0, block1, block2
block1:  ; from block0
  %1 = f32 convert lane_index
  %2 = f32 multiply %1, 0.5
  %3 = intrinsic output %2
  jump block2
block2:  ; from block0 block1
  return
)");
}

}  // namespace
}  // namespace weir::jit
