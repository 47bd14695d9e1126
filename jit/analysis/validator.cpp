#include "jit/analysis/validator.hpp"

#include <algorithm>

#include "jit/analysis/dominators.hpp"
#include "jit/ir/printer.hpp"

namespace weir::jit::ir {
namespace {

bool hasRightTypes(const Program& program, const Instruction& instruction) {
  const auto& operands = instruction.operands;
  const Type type = instruction.type;
  const auto are = [&](std::initializer_list<Type> types) {
    return std::ranges::equal(operands, types, {}, &Instruction::type);
  };
  const auto allAre = [&](Type wanted) {
    return std::ranges::all_of(operands, [wanted](const Instruction* operand) { return operand->type == wanted; });
  };
  const auto at = [&](size_t index) { return index < operands.size() ? operands[index]->type : kVoid; };
  const auto maskFor = [](Type vector) { return Type(Scalar::Bool, vector.lanes); };
  const auto bits = [](Type of) { return bitWidth(of.scalar) * of.lanes; };
  constexpr Type kAddress = Scalar::I64;
  switch (instruction.op) {
    case Op::Select: return are({maskFor(type), type, type});
    case Op::Reshape: return operands.size() == 1 && bits(at(0)) == bits(type);
    case Op::Broadcast: return are({type.scalar}) && type.lanes > 1;
    case Op::Lane: return are({{type.scalar, at(0).lanes}, Scalar::I32}) && at(0).lanes > 1;
    case Op::WithLane: return are({type, Scalar::I32, type.scalar});
    case Op::Shuffle:
      return are({at(0), {type.scalar, at(0).lanes}}) && program.list(instruction.immediate).size() == type.lanes;
    case Op::Concatenate: return allAre({type.scalar, at(0).lanes}) && operands.size() * at(0).lanes == type.lanes;
    case Op::Permute: return are({type, varying(Scalar::I32)}) && type.lanes == kLanes;
    case Op::MaskBits: return are({maskFor(at(0))}) && type == Scalar::I32;
    case Op::MaskFromBits: return are({Scalar::I32}) && type == maskFor(type);
    case Op::Load:
    case Op::Prefetch:
    case Op::AtomicLoad: return are({kAddress});
    case Op::Store: return are({kAddress, at(1)}) && at(1).scalar != Scalar::Bool;
    case Op::LoadMasked: return are({kAddress, maskFor(type)});
    case Op::StoreMasked: return are({kAddress, at(1), maskFor(at(1))});
    case Op::Gather: return are({kAddress, {at(1).scalar, type.lanes}, maskFor(type)});
    case Op::Scatter: return are({kAddress, at(1), {at(2).scalar, at(1).lanes}, maskFor(at(1))});
    case Op::AtomicUpdate: return are({kAddress, type});
    case Op::AtomicCompareExchange: return are({kAddress, type, type});
    case Op::Call:
      return std::ranges::equal(operands, program.functions[instruction.immediate].arguments, {}, &Instruction::type,
                                &Instruction::type);
    case Op::Read: return are({Scalar::I32}) && instruction.variable != nullptr;
    case Op::Write: return are({Scalar::I32, at(1)}) && instruction.variable != nullptr;
    case Op::Phi: return allAre(type) && operands.size() == instruction.block->predecessors.size();
    case Op::Result: return operands.size() == 1 && operands[0]->op == Op::Intrinsic;
    default: break;
  }
  if (!isLaneWise(instruction.op)) return instruction.op > Op::Import;
  if (isComparison(instruction.op)) return are({at(0), at(0)}) && type == maskFor(at(0));
  if (instruction.op >= Op::Convert) return are({{at(0).scalar, type.lanes}});
  return allAre(type) && operands.size() == (instruction.op == Op::MulAdd ? 3U : instruction.op >= Op::Add ? 2U : 1U);
}

bool suits(const Function& function, const Instruction& instruction) {
  const Op op = instruction.op;
  if (!function.isShader) return op < Op::Phi;
  return instruction.type.lanes <= 1 && (isLaneWise(op) || op == Op::Load || op >= Op::Call);
}

const char* faultOfEdges(const Function& function, const Block& block, size_t incomingEdges) {
  const auto isListed = [&](const Block* other) {
    return other->index < function.blocks.size() && function.blocks[other->index] == other;
  };
  if (!isListed(&block) || !std::ranges::all_of(block.successors(), isListed))
    return "is not listed, or leads to a block that is not";
  const auto leadsHere = [&](const Block* source) {
    return isListed(source) && std::ranges::count(source->successors(), &block) == 1;
  };
  if (block.predecessors.size() != incomingEdges || !std::ranges::all_of(block.predecessors, leadsHere))
    return "has the wrong predecessors";
  const auto isEarlier = [&](const Block* source) { return source->index < block.index; };
  if (block.index != 0 && std::ranges::none_of(block.predecessors, isEarlier)) return "cannot be reached";
  if (block.condition != nullptr && block.condition->type != Scalar::Bool) return "has a condition that is not a bool";
  if (!function.isShader) return nullptr;

  if (!block.isLoopHeader()) {
    const auto isInside = [&](const Block* source) { return isEarlier(source) && contains(block.loop, source->loop); };
    return std::ranges::all_of(block.predecessors, isInside) ? nullptr
                                                             : "is entered from behind, or from outside its loop";
  }
  const auto jumpsFrom = [&](size_t edge, const Loop* loop) {
    return block.predecessors[edge]->condition == nullptr && block.predecessors[edge]->loop == loop;
  };
  const bool isWellFormed = incomingEdges == 2 && jumpsFrom(0, block.loop->parent) && jumpsFrom(1, block.loop);
  return isWellFormed ? nullptr : "lacks a preheader or a latch";
}

}  // namespace

std::string findFault(const Program& program, const Function& function) {
  std::unordered_map<const Block*, size_t> incomingEdges;
  for (const Block* block : function.blocks) {
    for (const Block* target : block->successors()) ++incomingEdges[target];
  }
  for (const Block* block : function.blocks) {
    if (const char* fault = faultOfEdges(function, *block, incomingEdges[block]))
      return "block" + std::to_string(block->index) + " " + fault;
  }

  const Dominators dominators(function);
  std::vector<const Instruction*> defined(function.valueCount);
  const auto isKnownIn = [&](const Instruction* value, const Block& block) {
    if (value->block == nullptr) return true;
    return value->id < defined.size() && defined[value->id] == value && dominators.reaches(*value, block);
  };
  for (const Block* block : function.blocks) {
    for (const auto* list : {&block->phis, &block->code}) {
      for (const Instruction* instruction : *list) {
        const char* fault = nullptr;
        const bool isPhi = instruction->op == Op::Phi;
        if (instruction->block != block || isPhi != (list == &block->phis) || !suits(function, *instruction)) {
          fault = " is out of place";
        } else if (!hasRightTypes(program, *instruction)) {
          fault = " has the wrong types";
        } else if (!isPhi && !std::ranges::all_of(instruction->operands,
                                                  [&](auto* operand) { return isKnownIn(operand, *block); })) {
          fault = " uses a value whose definition does not dominate it";
        }
        if (fault != nullptr) return "'" + print(program, *instruction) + "'" + fault;
        defined[instruction->id] = instruction;
      }
    }
    if (block->condition != nullptr && !isKnownIn(block->condition, *block))
      return "block" + std::to_string(block->index) + " has a condition whose definition does not dominate it";
  }
  for (const Block* block : function.blocks) {
    for (const Instruction* phi : block->phis) {
      for (size_t edge = 0; edge < phi->operands.size(); ++edge) {
        if (!isKnownIn(phi->operands[edge], *block->predecessors[edge]))
          return "'" + print(program, *phi) + "' uses a value whose definition does not dominate its edge";
      }
    }
  }
  return {};
}

}  // namespace weir::jit::ir
