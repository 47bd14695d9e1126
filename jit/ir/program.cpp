#include "jit/ir/program.hpp"

#include <algorithm>

#include "base/assert.hpp"

namespace weir::jit::ir {
namespace {

constexpr size_t kMaxInstructions = size_t{1} << 23;

}  // namespace

bool contains(const Loop* outer, const Loop* inner) {
  while (inner != outer && inner != nullptr) inner = inner->parent;
  return inner == outer;
}

void Block::jumpTo(Block& target) {
  targets = {&target, nullptr};
  target.predecessors.push_back(this);
}

void Block::branchTo(Instruction& taken, Block& ifTrue, Block& ifFalse) {
  WEIR_ASSERT(&ifTrue != &ifFalse);
  condition = &taken;
  targets = {&ifTrue, &ifFalse};
  for (Block* target : targets) target->predecessors.push_back(this);
}

void Function::append(Block& block) {
  block.index = blocks.size();
  blocks.push_back(&block);
}

void Function::renumber() {
  for (uint32_t position = 0; position < blocks.size(); ++position) blocks[position]->index = position;
}

size_t Function::size() const {
  size_t instructions = 0;
  for (const Block* block : blocks) instructions += block->phis.size() + block->code.size() + 1;
  return instructions;
}

Function& Program::addFunction(bool isShader, std::span<const Type> parameters) {
  Function& function = functions.emplace_back(Function{static_cast<uint32_t>(functions.size()), isShader});
  for (const Type type : parameters) function.arguments.push_back(make(Op::Argument, type, function.arguments.size()));
  function.append(newBlock());
  return function;
}

Variable& Program::newVariable(Variable variable) {
  variable.id = variables_.size();
  return variables_.emplace_back(std::move(variable));
}

Instruction* Program::make(Op op, Type type, uint64_t immediate) {
  if (++instructionCount_ > kMaxInstructions) compileError("the generated code is too large");
  return new (memory_.allocate(sizeof(Instruction), alignof(Instruction)))
      Instruction{.op = op, .type = type, .immediate = immediate, .operands = std::pmr::vector<Instruction*>(&memory_)};
}

Instruction* Program::make(Function& function, Block& block, Op op, Type type, Operands operands, uint64_t immediate) {
  Instruction* instruction = make(op, type, immediate);
  instruction->id = function.valueCount++;
  instruction->block = &block;
  instruction->operands.assign(operands.begin(), operands.end());
  return instruction;
}

Instruction* Program::interned(Op op, Type type, uint64_t immediate) {
  constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
  const uint64_t kind =
      uint64_t{type.lanes} << 16 | static_cast<uint64_t>(type.scalar) << 8 | static_cast<uint64_t>(op);
  Instruction*& known = interned_[{immediate + kind * kGoldenRatio, kind}];
  if (known == nullptr) known = make(op, type, immediate);
  return known;
}

Instruction* Program::constant(Type type, uint64_t bits) {
  return interned(Op::Constant, type, bits & allBits(type.scalar));
}

Instruction* Program::constant(Scalar scalar, std::span<const uint64_t> lanes) {
  const Type type(scalar, lanes.size());
  if (std::ranges::count(lanes, lanes[0]) == std::ssize(lanes)) return constant(type, lanes[0]);
  return interned(Op::LaneConstants, type, addList(lanes));
}

uint64_t Program::addList(std::span<const uint64_t> list) {
  const auto [entry, isNew] = listNumbers_.try_emplace({list.begin(), list.end()}, lists_.size());
  if (isNew) lists_.push_back(&entry->first);
  return entry->second;
}

Effect Program::effectOf(const Instruction& instruction) const {
  switch (instruction.op) {
    case Op::Load:
      return MemoryAccess::unpack(instruction.immediate).kind == Access::Invariant ? Effect::None : Effect::Reads;
    case Op::Read: return instruction.variable->table.empty() ? Effect::Reads : Effect::None;
    case Op::LoadMasked:
    case Op::Gather: return Effect::Reads;
    case Op::Intrinsic: return intrinsics[instruction.immediate].effect;
    case Op::Phi:
    case Op::Result: return Effect::None;
    default: return instruction.op < Op::Load ? Effect::None : Effect::Writes;
  }
}

std::vector<std::array<uint32_t, 2>> edgeNumbers(const Function& function) {
  std::vector<std::array<uint32_t, 2>> numbers(function.blocks.size());
  for (const Block* block : function.blocks) {
    for (uint32_t edge = 0; edge < block->predecessors.size(); ++edge) {
      const Block& source = *block->predecessors[edge];
      numbers[source.index][source.targets[0] == block ? 0 : 1] = edge;
    }
  }
  return numbers;
}

void applyReplacements(Function& function) {
  const auto isReplaced = [](const Instruction* instruction) { return instruction->replacement != nullptr; };
  const auto resolve = [](Instruction*& operand) { operand = resolved(operand); };
  for (Block* block : function.blocks) {
    std::erase_if(block->phis, isReplaced);
    std::erase_if(block->code, isReplaced);
    for (Instruction* phi : block->phis) std::ranges::for_each(phi->operands, resolve);
    block->forEachUse(resolve);
  }
}

}  // namespace weir::jit::ir
