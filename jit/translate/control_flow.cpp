#include <algorithm>

#include "jit/spirv/limits.hpp"
#include "jit/translate/guards.hpp"
#include "jit/translate/instructions.hpp"
#include "jit/translate/translator.hpp"

// The Translator's walk through calls, loops and blocks.
namespace weir::jit {
namespace {

using spirv::BasicBlock;
using spirv::Id;
using spirv::Instruction;

constexpr uint32_t kNoBlock = ~0U;

class NestingScope {
 public:
  explicit NestingScope(uint32_t& depth) : depth_(depth) {
    if (depth_ >= spirv::kMaxNesting) compileError("loops and calls nest too deeply");
    ++depth_;
  }
  ~NestingScope() { --depth_; }
  NestingScope(const NestingScope&) = delete;
  NestingScope& operator=(const NestingScope&) = delete;

 private:
  uint32_t& depth_;
};

bool hasNoEffect(spv::Op op) {
  return op == spv::OpNop || op == spv::OpLine || op == spv::OpNoLine || op == spv::OpSelectionMerge ||
         op == spv::OpLoopMerge;
}

bool onlyMovesComponents(spv::Op op) { return op >= spv::OpVectorShuffle && op <= spv::OpCopyObject; }

bool isCheapArithmetic(spv::Op op) {
  return (op >= spv::OpConvertFToU && op <= spv::OpBitcast) || (op >= spv::OpSNegate && op <= spv::OpFMul) ||
         op == spv::OpVectorTimesScalar || op == spv::OpDot || (op >= spv::OpAny && op <= spv::OpNot);
}

}  // namespace

// A callee's places come before all that its caller still has ahead.
Place Translator::Frame::placeOf(size_t position) const {
  return Place{spirv::kMaxNesting - depth} << 32 | (2 * position + 1);
}

Place Translator::Frame::latchOf(uint32_t header) const {
  return placeOf(function->positionOf(function->blocks[header].merge)) - 1;
}

std::optional<Operand> Translator::inlineCall(const spirv::Function& function, const spirv::DataType* resultType,
                                              Id callSite, std::span<const Id> arguments) {
  const NestingScope nesting(nesting_);
  Frame frame{.function = &function,
              .callPath = (frame_ != nullptr ? frame_->callPath : Hash()).with(callSite),
              .depth = frame_ != nullptr ? frame_->depth + 1 : 0};
  for (const Instruction& parameter : function.parameters) {
    if (parameter.op() != spv::OpFunctionParameter) continue;
    if (frame.definitions.size() == arguments.size()) compileError("an argument is missing");
    const Operand& value = operand(arguments[frame.definitions.size()]);
    frame.definitions[parameter.result()] = {value, nullptr, kNoBlock};
  }
  frame.resultCell = addCells(resultType != nullptr ? resultType->components : 0);
  frame.firstTemporary = addCells(0);
  for (const auto& result : function.longLivedResults)
    frame.cells[result.id] = addCells(module().type(result.type).components);
  frame.firstVariable = addCells(0);

  Frame* const caller = std::exchange(frame_, &frame);
  flow_.expectReunion(frame.returnPlace());
  translateBlock(0);
  translateBlocks(1, function.blocks.size());
  frame_ = caller;

  if (!flow_.enter(frame.returnPlace())) return std::nullopt;
  Operand result{resultType, resultType != nullptr ? readCells(frame.resultCell, *resultType) : Components(),
                 frame.resultPointer};
  flow_.active().cells.resize(frame.resultCell);
  return result;
}

void Translator::translateBlocks(uint32_t first, uint32_t end) {
  for (uint32_t position = first; position < end; ++position) {
    const BasicBlock& block = frame_->function->blocks[position];
    if (!flow_.enter(frame_->placeOf(position), isHarmless(block))) continue;
    if (block.continueTarget == 0) {
      translateBlock(position);
      continue;
    }
    const uint32_t merge = frame_->function->positionOf(block.merge);
    if (merge <= position || merge > end) compileError("a loop is not structured");
    translateLoop(position);
    position = merge - 1;
  }
}

void Translator::translateLoop(uint32_t header) {
  const NestingScope nesting(nesting_);
  const spirv::Function& function = *frame_->function;
  const BasicBlock& block = function.blocks[header];
  const uint32_t merge = function.positionOf(block.merge);
  const uint32_t continueTarget = function.positionOf(block.continueTarget);
  if (!function.blocks[merge].isContinueTarget) flow_.expectReunion(frame_->placeOf(merge));

  const auto isTemporary = [this](uint32_t index) {
    return index >= frame_->firstTemporary && index < frame_->firstVariable;
  };
  const auto body = [&] {
    if (continueTarget > header) flow_.expectReunion(frame_->placeOf(continueTarget));
    watchTime(*this);
    translateBlock(header);
    translateBlocks(header + 1, merge);
  };
  frame_->loopHeaders.push_back(header);
  LoopShape& shape = assumptions_.loops[frame_->callPath.with(block.label)];
  if (!flow_.loop(frame_->latchOf(header), shape, isTemporary, body)) assumptions_.held = false;
  frame_->loopHeaders.pop_back();
}

/// A block that computes little and touches no memory is cheaper to run for no lanes than to branch around, since that
/// branch is hard to predict.
bool Translator::isHarmless(const BasicBlock& block) const {
  constexpr uint32_t kMostOperations = 16;
  if (block.continueTarget != 0) return false;
  std::vector<Id> ownPointers;
  const auto isInCells = [&](Id id) {
    const auto local = frame_->definitions.find(id);
    const auto global = globals_.find(id);
    const Operand* known = local != frame_->definitions.end() ? &local->second.operand
                           : global != globals_.end()         ? &global->second
                                                              : nullptr;
    if (known == nullptr) return std::ranges::count(ownPointers, id) != 0;
    return known->pointer.variable != nullptr && !known->pointer.variable->inScratch && known->pointer.step == 0;
  };
  const auto goesForwards = [&](Id label) {
    return frame_->function->positionOf(label) > frame_->function->positionOf(block.label);
  };
  uint32_t operations = 0;
  return std::ranges::all_of(block.instructions, [&](const Instruction& instruction) {
    switch (instruction.op()) {
      case spv::OpAccessChain:
        ownPointers.push_back(instruction.result());
        return isInCells(instruction[0]) &&
               std::ranges::all_of(instruction.operands(1), [this](Id id) { return module().findConstant(id); });
      case spv::OpLoad:
      case spv::OpStore: return isInCells(instruction[0]);
      case spv::OpBranch: return goesForwards(instruction[0]);
      case spv::OpBranchConditional:
        return block.merge != 0 && goesForwards(instruction[1]) && goesForwards(instruction[2]);
      case spv::OpPhi:
      case spv::OpReturn:
      case spv::OpReturnValue:
      case spv::OpKill:
      case spv::OpTerminateInvocation:
      case spv::OpDemoteToHelperInvocation: return true;
      default: break;
    }
    if (hasNoEffect(instruction.op()) || onlyMovesComponents(instruction.op())) return true;
    operations += isCheapArithmetic(instruction.op()) ? resultType(instruction).components : kMostOperations + 1;
    return operations <= kMostOperations;
  });
}

void Translator::translateBlock(uint32_t position) {
  const BasicBlock& block = frame_->function->blocks[position];
  frame_->block = position;
  bool reachesEnd = true;
  for (const Instruction& instruction : block.instructions.first(block.instructions.size() - 1)) {
    spirv::blaming(instruction, [&] { reachesEnd = translateInstruction(instruction); });
    if (!reachesEnd) return;
  }
  if (block.merge != 0 && block.continueTarget == 0) {
    const uint32_t merge = frame_->function->positionOf(block.merge);
    if (!frame_->function->blocks[merge].isContinueTarget) flow_.expectReunion(frame_->placeOf(merge));
  }
  spirv::blaming(block.instructions.back(), [&] { translateTerminator(block); });
}

/// Returns false if no lane can get past it.
bool Translator::translateInstruction(const Instruction& instruction) {
  if (++size_ > spirv::kMaxInlinedSize) compileError("the shader is too large with its calls inlined");
  switch (instruction.op()) {
    case spv::OpVariable: {
      if (frame_->block != 0 || resultType(instruction).storage != spv::StorageClassFunction)
        compileError("it is out of place");
      const Operand variable = declareVariable(
          {instruction.result(), &resultType(instruction), instruction.size() > 1 ? instruction[1] : 0});
      frame_->definitions[instruction.result()] = {variable, nullptr, kNoBlock};
      return true;
    }
    case spv::OpPhi: {
      const auto incoming = frame_->definitions.find(instruction.result());
      if (incoming == frame_->definitions.end()) compileError("no branch leads to it");
      define(instruction, readCells(frame_->cells.at(instruction.result()), resultType(instruction)),
             incoming->second.operand.pointer);
      return true;
    }
    case spv::OpFunctionCall: {
      auto result = inlineCall(module().function(instruction[0]), &resultType(instruction), instruction.result(),
                               instruction.operands(1));
      if (result) define(instruction, std::move(result->values), result->pointer);
      return result.has_value();
    }
    case spv::OpDemoteToHelperInvocation: demote(); return true;
    case spv::OpIsHelperInvocationEXT: define(instruction, {~liveLanes()}); return true;
    case spv::OpEmitVertex: stage_.emitVertex(*this, 0); return true;
    case spv::OpEndPrimitive: stage_.endPrimitive(*this, 0); return true;
    case spv::OpEmitStreamVertex: stage_.emitVertex(*this, module().constantWord(instruction[0])); return true;
    case spv::OpEndStreamPrimitive: stage_.endPrimitive(*this, module().constantWord(instruction[0])); return true;
    default: break;
  }
  constexpr std::array kFamilies{
      translateAccess,   translateComposite, translateArithmetic, translateIntegerOperation, translateConversion,
      translateExtended, translateImage,     translateSubgroup,   translateSynchronization};
  if (!hasNoEffect(instruction.op()) &&
      std::ranges::none_of(kFamilies, [&](auto family) { return family(*this, instruction); })) {
    compileError("Weir does not support this instruction");
  }
  return true;
}

void Translator::assignPhis(const BasicBlock& target, std::vector<Value>& cells) {
  const Id from = frame_->function->blocks[frame_->block].label;
  for (const Instruction& phi : target.instructions) {
    if (phi.op() != spv::OpPhi) continue;
    for (size_t index = 0; index + 1 < phi.size(); index += 2) {
      if (phi[index + 1] != from) continue;
      const Operand& incoming = operand(phi[index]);
      if (incoming.values.size() != resultType(phi).components) compileError("a phi's operand has the wrong type");
      std::ranges::copy(incoming.values, cells.begin() + frame_->cells.at(phi.result()));
      frame_->definitions.try_emplace(phi.result(),
                                      Definition{{&resultType(phi), {}, incoming.pointer}, nullptr, kNoBlock});
    }
  }
}

Flow::Edge Translator::edgeTo(Id label, Value condition) {
  const spirv::Function& function = *frame_->function;
  const uint32_t target = function.positionOf(label);
  const bool goesBack = target <= frame_->block;
  if (goesBack && std::ranges::count(frame_->loopHeaders, target) == 0)
    compileError("it goes back, and not to a loop's header");

  Flow::Edge edge{condition, goesBack ? frame_->latchOf(target) : frame_->placeOf(target), flow_.active().cells};
  for (const spirv::LongLivedResult& result : function.longLivedResults) {
    if (goesBack || result.lastBlock < target) {
      std::fill_n(edge.cells.begin() + frame_->cells.at(result.id), module().type(result.type).components, Value());
    }
  }
  assignPhis(function.blocks[target], edge.cells);
  return edge;
}

void Translator::translateSwitch(const BasicBlock& block) {
  const Instruction& instruction = block.instructions.back();
  const Value selector = scalar(instruction[0]);
  const Id fallback = instruction[1];
  std::map<Id, Value> conditions;
  Value matched = boolean(false);
  for (const spirv::SwitchCase& choice : block.cases) {
    if (choice.target == fallback) continue;
    const Value matches = selector == fromBits(selector.scalar(), choice.literal);
    Value& condition = conditions.try_emplace(choice.target, boolean(false)).first->second;
    condition = condition | matches;
    matched = matched | matches;
  }
  if (conditions.size() * flow_.active().cells.size() > spirv::kMaxWaitingCells)
    compileError("the shader has too many branches for its variables");
  std::vector<Flow::Edge> edges;
  edges.reserve(conditions.size() + 1);
  for (const auto& [target, condition] : conditions) edges.push_back(edgeTo(target, condition));
  edges.push_back(edgeTo(fallback, ~matched));
  flow_.leave(std::move(edges));
}

void Translator::translateTerminator(const BasicBlock& block) {
  const Instruction& instruction = block.instructions.back();
  const Value always = boolean(true);
  switch (instruction.op()) {
    case spv::OpBranch: return flow_.leave({edgeTo(instruction[0], always)});
    case spv::OpBranchConditional: {
      // Only true constants decide here: a value that looks constant may rest on an assumption about a loop.
      if (module().findConstant(instruction[0]) != nullptr) {
        return flow_.leave({edgeTo(instruction[module().constantWord(instruction[0]) != 0 ? 1 : 2], always)});
      }
      const Value condition = scalar(instruction[0]);
      return flow_.leave({edgeTo(instruction[1], condition), edgeTo(instruction[2], ~condition)});
    }
    case spv::OpSwitch: return translateSwitch(block);
    case spv::OpReturn:
    case spv::OpReturnValue: {
      std::vector<Value> cells = flow_.active().cells;
      cells.resize(frame_->firstTemporary);
      if (instruction.op() == spv::OpReturnValue) {
        const Operand& result = operand(instruction[0]);
        if (result.values.size() != frame_->firstTemporary - frame_->resultCell)
          compileError("its value has the wrong type");
        std::ranges::copy(result.values, cells.begin() + frame_->resultCell);
        frame_->resultPointer = result.pointer;
      }
      return flow_.leave({{always, frame_->returnPlace(), std::move(cells)}});
    }
    default: return flow_.leave({{always, kNowhere, {}}});
  }
}

}  // namespace weir::jit
