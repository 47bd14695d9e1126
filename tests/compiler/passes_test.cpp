#include "tests/compiler/ir_test.hpp"

namespace weir::jit {
namespace {

using ir::Op;

using TidyBlocksTest = IrTest;

TEST_F(TidyBlocksTest, JoinsChainsAndDissolvesALoopThatNeverRepeats) {
  doWhile([&] {
    output(laneIndices());
    return boolean(false);
  });
  ir::tidyBlocks(shader);
  EXPECT_EQ(shader.blocks.size(), 1U);
  EXPECT_EQ(shader.blocks[0]->loop, nullptr);
  expectResults([](int32_t lane) { return lane; });
}

using CloseLoopsTest = IrTest;

TEST_F(CloseLoopsTest, EachLaneKeepsTheValueOfItsOwnLastIteration) {
  Value last;
  countTo(laneIndices(), [&](Value index) { last = index * 10; });
  output(last);
  ir::tidyBlocks(shader);
  EXPECT_NE(ir::findFault(program, shader), "");
  toSsa();
  expectResults([](int32_t lane) { return std::max(lane - 1, 0) * 10; });
}

using PromoteVariablesTest = IrTest;

TEST_F(PromoteVariablesTest, OnlyLiveComponentsThatDifferGetPhis) {
  ir::Variable& variable = array(3);
  write(variable, 1, 7);
  ifThen(laneIndices() < 4, [&] {
    write(variable, 2, laneIndices());
    write(variable, 0, read(variable, 2) + 1);
  });
  output(read(variable, 0) + read(variable, 1));
  toSsa();
  EXPECT_EQ(count(Op::Read) + count(Op::Write), 0U);
  EXPECT_EQ(count(Op::Phi), 1U);
  expectResults([](int32_t lane) { return (lane < 4 ? lane + 1 : 0) + 7; });
}

TEST_F(PromoteVariablesTest, AVariableThatIsIndexedStays) {
  ir::Variable& variable = array(40);
  countTo(40, [&](Value index) { write(variable, index, index * laneIndices()); });
  output(read(variable, laneIndices() + 20));
  toSsa();
  EXPECT_EQ(count(Op::Read), 1U);
  expectResults([](int32_t lane) { return (lane + 20) * lane; });
}

using FindTablesTest = IrTest;

TEST_F(FindTablesTest, OnlyAVariableWithOneSetOfConstantsBecomesATable) {
  ir::Variable& fixed = array(8);
  ir::Variable& changed = array(8);
  for (int index = 0; index < 8; ++index) {
    for (ir::Variable* variable : {&fixed, &changed}) write(*variable, index, index * index);
  }
  ifThen(laneIndices() == 3, [&] { write(changed, 3, 100); });
  output(read(fixed, laneIndices() & 7) + read(changed, laneIndices() & 7));
  toSsa();
  ir::findTables(program, shader);
  EXPECT_FALSE(fixed.table.empty());
  EXPECT_EQ(count(Op::Write), 9U);
  expectResults([](int32_t lane) { return lane == 3 ? 109 : 2 * (lane % 8) * (lane % 8); });
}

using ExpandIndexingTest = IrTest;

TEST_F(ExpandIndexingTest, ASmallArrayEndsUpInValues) {
  ir::Variable& variable = array(4);
  write(variable, 2, 9);
  write(variable, laneIndices() & 3, unknown());
  output(read(variable, laneIndices() >> 2));
  ir::expandIndexing(program, shader);
  toSsa();
  EXPECT_EQ(count(Op::Read) + count(Op::Write), 0U);
  expectResults([](int32_t lane) { return lane % 4 == lane / 4 ? 5 : lane / 4 == 2 ? 9 : 0; });
}

using SimplifyTest = IrTest;

TEST_F(SimplifyTest, FoldsBranchesThatPromotionMadeConstant) {
  ir::Variable& variable = array(1);
  write(variable, 0, 2);
  ifThenElse(read(variable, 0) > 1, [&] { write(variable, 0, 30); }, [&] { write(variable, 0, unknown()); });
  const ir::Instruction& result = output(read(variable, 0) + 1);
  toSsa();
  ir::simplify(program, shader);
  EXPECT_EQ(shader.blocks.size(), 1U);
  EXPECT_EQ(result.operands[0]->constantBits(), 31U);
}

TEST_F(SimplifyTest, SharesComputationsOnlyDownTheDominatorTree) {
  const auto product = [] { return laneIndices() * unknown(); };
  ifThen(laneIndices() < 3, [&] { output(product()); });
  output(product() + product());
  toSsa();
  ir::simplify(program, shader);
  EXPECT_EQ(count(Op::Multiply), 2U);
  expectResults([](int32_t lane) { return 10 * lane; });
}

TEST_F(SimplifyTest, SharesReadsOnlyUpToTheNextWrite) {
  ir::Variable& variable = array(64);
  write(variable, laneIndices(), 1);
  const Value before = read(variable, laneIndices()) + read(variable, laneIndices());
  write(variable, unknown(), 10);
  output(before + read(variable, laneIndices()));
  ir::simplify(program, shader);
  EXPECT_EQ(count(Op::Read), 2U);
  expectResults([](int32_t lane) { return lane == 5 ? 12 : 3; });
}

using FoldOffsetsTest = IrTest;

TEST_F(FoldOffsetsTest, TakesTheConstantsThatFit) {
  const ir::Instruction& near = *load(Scalar::I32, argument(0) + 8 + 4).get();
  const ir::Instruction& behind = *load(Scalar::I32, argument(0) + -4).get();
  ir::foldOffsets(shader);
  EXPECT_EQ(near.operands[0], argument(0).get());
  EXPECT_EQ(ir::MemoryAccess::unpack(near.immediate).offset, 12U);
  EXPECT_EQ(behind.operands[0]->op, Op::Add);
}

using RemoveDeadCodeTest = IrTest;

TEST_F(RemoveDeadCodeTest, DropsDeadCyclesAndUnreadVariables) {
  ir::Variable& product = array(1);
  ir::Variable& unread = array(64);
  countTo(unknown(), [&](Value index) {
    write(product, 0, read(product, 0) * 3);
    write(unread, index, index);
    output(index);
  });
  toSsa();
  ir::removeDeadCode(program, shader);
  EXPECT_EQ(count(Op::Multiply) + count(Op::Write), 0U);
  expectResults([](int32_t) { return 4; });
}

class UnrollLoopsTest : public IrTest {
 protected:
  /// Sums the products of the lane and each index, with `weight` more instructions in each iteration.
  void buildSum(Value end, int weight, ir::UnrollHint hint = ir::UnrollHint::None) {
    ir::Variable& sum = array(1);
    countTo(end, [&](Value index) {
      builder().loop->hint = hint;
      Value term = index * laneIndices();
      for (int step = 0; step < weight; ++step) term = term + 1;
      write(sum, 0, read(sum, 0) + term - weight);
    });
    output(read(sum, 0));
    toSsa();
  }

  bool unroll(size_t budget = SIZE_MAX) {
    const bool found = ir::unrollLoops(program, shader, budget);
    ir::simplify(program, shader);
    return found;
  }
};

TEST_F(UnrollLoopsTest, ASmallConstantLoopGoesWithinTheBudget) {
  buildSum(6, 0);
  EXPECT_FALSE(unroll(10));
  EXPECT_TRUE(unroll());
  EXPECT_EQ(shader.blocks.size(), 1U);
  expectResults([](int32_t lane) { return 15 * lane; });
}

TEST_F(UnrollLoopsTest, ALoopOfUnknownLengthStays) {
  buildSum(unknown(), 0, ir::UnrollHint::Unroll);
  EXPECT_FALSE(unroll());
}

TEST_F(UnrollLoopsTest, AHeavyLoopNeedsTheHint) {
  buildSum(40, 100);
  EXPECT_FALSE(unroll());
  shader.blocks[1]->loop->hint = ir::UnrollHint::Unroll;
  EXPECT_TRUE(unroll());
  expectResults([](int32_t lane) { return 780 * lane; });
}

TEST_F(UnrollLoopsTest, TheOtherHintIsHonoured) {
  buildSum(2, 0, ir::UnrollHint::DontUnroll);
  EXPECT_FALSE(unroll());
}

TEST_F(UnrollLoopsTest, NestedLoopsBringTheirArrayIntoValuesAndKeepAnInnerLoop) {
  ir::Variable& sums = array(48);
  countTo(6, [&](Value row) {
    countTo(row + 1, [&](Value column) { write(sums, row * 8 + column, row + column + laneIndices()); });
  });
  countTo(2, [&](Value row) {
    countTo(laneIndices(), [&](Value) { write(sums, row, read(sums, row) + read(sums, 45)); });
  });
  output(read(sums, 0) + read(sums, 1));
  ir::optimizeShader(program, shader);
  EXPECT_EQ(count(Op::Read) + count(Op::Write), 0U);
  EXPECT_EQ(loopCount(), 2U);
  expectResults([](int32_t lane) { return lane + 2 * std::max(lane, 1) * (10 + lane); });
}

}  // namespace
}  // namespace weir::jit
