#include <algorithm>
#include <utility>

#include "jit/emit/control.hpp"
#include "jit/spirv/limits.hpp"
#include "jit/translate/access.hpp"
#include "jit/translate/guards.hpp"
#include "jit/translate/instructions.hpp"

// The Translator's walk through a function's blocks.
namespace weir::jit {
namespace {

using spirv::BasicBlock;
using spirv::Id;
using spirv::Instruction;

bool hasNoEffect(spv::Op op) {
  return op == spv::OpNop || op == spv::OpLine || op == spv::OpNoLine || op == spv::OpSelectionMerge ||
         op == spv::OpLoopMerge;
}

ir::UnrollHint hintOf(const BasicBlock& header) {
  if ((header.loopControl & spv::LoopControlDontUnrollMask) != 0) return ir::UnrollHint::DontUnroll;
  return (header.loopControl & spv::LoopControlUnrollMask) != 0 ? ir::UnrollHint::Unroll : ir::UnrollHint::None;
}

/// The selectors from `first` up to the next range's go to `target`.
struct CaseRange {
  uint64_t first;
  ir::Block* target;
};

/// A binary search, so that lanes only visit the cases that they take.
void dispatch(Value selector, std::span<const CaseRange> ranges) {
  if (ranges.size() == 1) return jump(*ranges[0].target);
  const std::array halves{ranges.first(ranges.size() / 2), ranges.subspan(ranges.size() / 2)};
  const auto startOf = [](std::span<const CaseRange> half) { return half.size() == 1 ? half[0].target : &newBlock(); };
  const std::array starts{startOf(halves[0]), startOf(halves[1])};
  branch(unsignedLess(selector, fromBits(selector.scalar(), halves[1][0].first)), *starts[0], *starts[1]);
  for (size_t half = 0; half < halves.size(); ++half) {
    if (halves[half].size() == 1 || starts[half]->predecessors.empty()) continue;
    continueIn(*starts[half]);
    dispatch(selector, halves[half]);
  }
}

}  // namespace

void Translator::translateBody(Frame& frame) {
  if (++nesting_ > spirv::kMaxNesting) compileError("loops and calls nest too deeply");
  Frame* const caller = std::exchange(frame_, &frame);
  const std::vector<BasicBlock>& blocks = frame.function->blocks;
  frame.blocks.resize(blocks.size());
  frame.exit = &newBlock();
  jump(*(frame.blocks[0] = &newBlock()));
  for (; frame.position < blocks.size(); ++frame.position) {
    while (!frame.loops.empty() && frame.loops.back().merge == frame.position) closeLoop();
    ir::Block* start = frame.blocks[frame.position];
    if (start == nullptr || start->predecessors.empty()) continue;
    start->loop = builder().loop;
    if (!std::ranges::all_of(start->predecessors,
                             [&](const ir::Block* source) { return ir::contains(start->loop, source->loop); }))
      compileError("a branch goes into the middle of a loop");
    continueIn(*start);
    translateBlock(blocks[frame.position]);
  }
  continueIn(*frame.exit);
  frame_ = caller;
  --nesting_;
}

void Translator::openLoop(const BasicBlock& header) {
  const uint32_t merge = frame_->function->positionOf(header.merge);
  if (merge <= frame_->position || (!frame_->loops.empty() && merge > frame_->loops.back().merge))
    compileError("a loop is not structured");
  if (++nesting_ > spirv::kMaxNesting) compileError("loops and calls nest too deeply");
  ir::Loop& loop = builder().program().newLoop({builder().loop, nullptr, hintOf(header)});
  builder().loop = &loop;
  loop.header = &newBlock();
  frame_->loops.push_back({frame_->position, merge, &loop, &newBlock()});
  jump(*loop.header);
  continueIn(*loop.header);
  watchTime(*this);
}

void Translator::closeLoop() {
  const OpenLoop& open = frame_->loops.back();
  continueIn(*open.latch);
  jump(*open.loop->header);
  builder().loop = open.loop->parent;
  frame_->loops.pop_back();
  --nesting_;
}

void Translator::translateBlock(const BasicBlock& block) {
  if (block.continueTarget != 0) openLoop(block);
  for (const Instruction& instruction : block.instructions) {
    instruction_ = &instruction;
    spirv::blaming(instruction, [&] {
      &instruction == &block.instructions.back() ? translateTerminator(block) : translateInstruction(instruction);
    });
  }
}

void Translator::translateInstruction(const Instruction& instruction) {
  switch (instruction.op()) {
    case spv::OpVariable:
      if (frame_->position != 0 || resultType(instruction).storage != spv::StorageClassFunction)
        compileError("it is out of place");
      return define(instruction, declareVariable({instruction.result(), &resultType(instruction),
                                                  instruction.size() > 1 ? instruction[1] : 0}));
    case spv::OpPhi: {
      const auto carrier = frame_->phis.find(instruction.result());
      if (carrier == frame_->phis.end()) compileError("no branch leads to it");
      Operand value = load(*this, carrier->second.variable);
      if (!isAggregate(*value.type)) value.pointer = carrier->second.pointer;
      return define(instruction, std::move(value));
    }
    case spv::OpFunctionCall: return translateCall(instruction);
    case spv::OpDemoteToHelperInvocation: return write(*live_, boolean(false), {});
    case spv::OpIsHelperInvocationEXT: return define(instruction, {~isLive()});
    case spv::OpEmitVertex: return stage_.emitVertex(*this, 0);
    case spv::OpEndPrimitive: return stage_.endPrimitive(*this, 0);
    case spv::OpEmitStreamVertex: return stage_.emitVertex(*this, module().constantWord(instruction[0]));
    case spv::OpEndStreamPrimitive: return stage_.endPrimitive(*this, module().constantWord(instruction[0]));
    default: break;
  }
  constexpr std::array kFamilies{
      translateAccess,   translateComposite, translateArithmetic, translateIntegerOperation, translateConversion,
      translateExtended, translateImage,     translateSubgroup,   translateSynchronization};
  if (!hasNoEffect(instruction.op()) &&
      std::ranges::none_of(kFamilies, [&](auto family) { return family(*this, instruction); })) {
    compileError("Weir does not support this instruction");
  }
}

/// A phi's variable is only read at the start of its block, so writing it on the way to another does no harm.
void Translator::assignPhis(const BasicBlock& source) {
  for (const auto& [phi, value] : source.phiInputs) {
    const Operand& incoming = operand(value);
    const auto [carrier, isNew] = frame_->phis.try_emplace(phi->result());
    if (isNew) carrier->second.variable = variableFor(resultType(*phi));
    // A null pointer says nothing of the others.
    if (carrier->second.pointer == PointerInfo()) carrier->second.pointer = incoming.pointer;
    store(*this, carrier->second.variable, incoming);
  }
}

ir::Block& Translator::targetOf(Id label) {
  const uint32_t position = frame_->function->positionOf(label);
  if (position > frame_->position) {
    ir::Block*& start = frame_->blocks[position];
    if (start == nullptr) start = &newBlock();
    return *start;
  }
  const auto open = std::ranges::find(frame_->loops, position, &OpenLoop::header);
  if (open == frame_->loops.end()) compileError("it goes back, and not to a loop's header");
  return *open->latch;
}

void Translator::translateSwitch(const BasicBlock& block) {
  const Instruction& instruction = block.instructions.back();
  const Value selector = scalar(instruction[0]);
  const uint64_t largest = allBits(selector.scalar());
  std::map<uint64_t, ir::Block*> starts{{0, &targetOf(instruction[1])}};
  for (const spirv::SwitchCase& choice : block.cases) {
    starts[choice.literal & largest] = &targetOf(choice.target);
    if ((choice.literal & largest) != largest)
      starts.try_emplace((choice.literal & largest) + 1, &targetOf(instruction[1]));
  }
  std::vector<CaseRange> ranges;
  for (const auto& [first, target] : starts) {
    if (ranges.empty() || ranges.back().target != target) ranges.push_back({first, target});
  }
  dispatch(selector, ranges);
}

void Translator::translateTerminator(const BasicBlock& block) {
  const Instruction& instruction = block.instructions.back();
  assignPhis(block);
  switch (instruction.op()) {
    case spv::OpBranch: return jump(targetOf(instruction[0]));
    case spv::OpBranchConditional: {
      ir::Block& ifTrue = targetOf(instruction[1]);
      return branch(scalar(instruction[0]), ifTrue, targetOf(instruction[2]));
    }
    case spv::OpSwitch: return translateSwitch(block);
    case spv::OpReturnValue:
      if (frame_->result.variable.pointee == nullptr) compileError("its function returns nothing");
      store(*this, frame_->result.variable, operand(instruction[0]));
      frame_->result.pointer = operand(instruction[0]).pointer;
      [[fallthrough]];
    case spv::OpReturn: return jump(*frame_->exit);
    case spv::OpUnreachable: return;
    default: return write(*terminated_, boolean(true), {});
  }
}

}  // namespace weir::jit
