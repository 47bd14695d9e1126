#include <algorithm>

#include "jit/analysis/dominators.hpp"
#include "jit/ir/fold.hpp"
#include "jit/passes/passes.hpp"

namespace weir::jit::ir {
namespace {

// The most that a loop may weigh once it is unrolled.
constexpr size_t kPlainWeight = 600;
constexpr size_t kIndexingWeight = 4000;  ///< Its arrays can then live in registers.
constexpr size_t kHintedWeight = 20000;
constexpr size_t kIntrinsicWeight = 8;

using Blocks = std::span<Block* const>;

class Unroller {
 public:
  Unroller(Program& program, Function& function)
      : program_(program),
        function_(function),
        dominators_(function),
        edges_(edgeNumbers(function)),
        values_(function.valueCount) {}

  bool run(size_t& budget) {
    const std::vector<Block*> original = function_.blocks;
    std::unordered_map<const Block*, size_t> chosen;
    size_t firstChosen = original.size();
    for (size_t index = original.size(); index-- > 0;) {
      const Block& header = *original[index];
      if (!header.isLoopHeader() || dominators_.end(header) > firstChosen) continue;
      if (const auto passes = countPasses(bodyOf(header), budget)) {
        chosen[&header] = *passes;
        firstChosen = index;
      }
    }
    if (chosen.empty()) return false;

    // The original blocks stay in the list until tidying finds that nothing leads to them.
    std::vector<Block*> blocks;
    for (Block* block : original) {
      if (const auto found = chosen.find(block); found != chosen.end()) unroll(bodyOf(*block), found->second, blocks);
      blocks.push_back(block);
    }
    function_.blocks = std::move(blocks);
    function_.renumber();
    tidyBlocks(function_);
    return true;
  }

 private:
  Blocks bodyOf(const Block& header) const {
    return Blocks(function_.blocks).subspan(header.index, dominators_.end(header) - header.index);
  }

  /// How often the header runs, if that is known and the loop is worth unrolling.
  std::optional<size_t> countPasses(Blocks body, size_t& budget) {
    const UnrollHint hint = body[0]->loop->hint;
    if (hint == UnrollHint::DontUnroll) return std::nullopt;
    size_t weight = 0;
    size_t limit = hint == UnrollHint::Unroll ? kHintedWeight : kPlainWeight;
    for (const Block* block : body) {
      weight += 1 + block->phis.size();
      for (const Instruction* instruction : block->code) {
        weight += instruction->op == Op::Intrinsic ? kIntrinsicWeight : 1;
        if (isIndexing(*instruction)) limit = std::max(limit, kIndexingWeight);
      }
      if (weight > kHintedWeight) return std::nullopt;
    }
    const size_t mostIterations = std::min(limit, budget) / weight;
    for (size_t pass = 0; pass <= mostIterations; ++pass) {
      evaluate(body, pass == 0 ? 0 : 1);
      const std::optional<bool> goesRound = reachesLatch(*body[0]);
      if (!goesRound) break;
      if (*goesRound) continue;
      budget -= pass * weight;
      return pass + 1;
    }
    return std::nullopt;
  }

  static bool isIndexing(const Instruction& access) {
    return (access.op == Op::Read || access.op == Op::Write) && access.variable->table.empty() &&
           !access.operands[0]->constantBits();
  }

  /// What stands for `value` in the current pass. While evaluating, that is null unless it is a constant.
  Instruction* current(Blocks body, Instruction* value) const {
    const bool isInside =
        value->block != nullptr && value->id < values_.size() && value->block->index - body[0]->index < body.size();
    return isInside ? values_[value->id] : value;
  }

  /// Gives all of the header's phis their values along an edge at once.
  void enter(Blocks body, size_t edge) {
    std::vector<Instruction*> incoming;
    for (const Instruction* phi : body[0]->phis) incoming.push_back(current(body, phi->operands[edge]));
    for (size_t index = 0; index < incoming.size(); ++index) values_[body[0]->phis[index]->id] = incoming[index];
  }

  void evaluate(Blocks body, size_t edge) {
    enter(body, edge);
    std::vector<Instruction*> operands;
    for (const Block* block : body) {
      for (const Instruction* phi : block->phis) {
        if (block != body[0]) values_[phi->id] = nullptr;
      }
      for (const Instruction* instruction : block->code) {
        operands.clear();
        for (Instruction* operand : instruction->operands) operands.push_back(current(body, operand));
        const bool isKnown =
            std::ranges::all_of(operands, [](auto* operand) { return operand != nullptr && operand->constantBits(); });
        values_[instruction->id] = isKnown ? fold(program_, instruction->op, instruction->type, operands) : nullptr;
      }
    }
  }

  /// False if a branch on the way to the latch is known to go elsewhere, and empty if none is known at all.
  std::optional<bool> reachesLatch(const Block& header) const {
    std::optional<bool> result;
    for (const Block* block = header.predecessors[1]; block != &header; block = dominators_.parent(*block)) {
      const Block& parent = *dominators_.parent(*block);
      if (block->predecessors.size() != 1 || block->predecessors[0] != &parent || parent.condition == nullptr) continue;
      const Instruction* condition = current(bodyOf(header), parent.condition);
      if (condition == nullptr || !condition->constantBits()) continue;
      if (parent.targets[condition->immediate != 0 ? 0 : 1] != block) return false;
      result = true;
    }
    return result;
  }

  void unroll(Blocks body, size_t passes, std::vector<Block*>& blocks) {
    const Block& header = *body[0];
    Block* before = header.predecessors[0];
    for (size_t pass = 0; pass < passes; ++pass) {
      enter(body, pass == 0 ? 0 : 1);
      const std::vector<Block*> copies = copyBlocks(body);
      connect(body, copies);
      before->jumpTo(*copies[0]);
      before = copies[header.predecessors[1]->index - header.index];
      blocks.insert(blocks.end(), copies.begin(), copies.end());
    }
  }

  std::vector<Block*> copyBlocks(Blocks body) {
    std::vector<Block*> copies;
    std::unordered_map<const Loop*, Loop*> loops{{body[0]->loop, body[0]->loop->parent}};
    for (const Block* block : body) {
      Block& copy = *copies.emplace_back(&program_.newBlock());
      copy.index = UINT32_MAX;
      if (block != body[0] && block->isLoopHeader())
        loops[block->loop] = &program_.newLoop({loops.at(block->loop->parent), &copy, block->loop->hint});
      copy.loop = loops.at(block->loop);
      const auto copyOf = [&](const Instruction* instruction) {
        Instruction* made = program_.make(function_, copy, instruction->op, instruction->type, instruction->operands,
                                          instruction->immediate);
        made->variable = instruction->variable;
        return values_[instruction->id] = made;
      };
      if (block != body[0]) std::ranges::transform(block->phis, std::back_inserter(copy.phis), copyOf);
      std::ranges::transform(block->code, std::back_inserter(copy.code), copyOf);
      copy.condition = block->condition;
    }
    return copies;
  }

  /// The copy of the latch is left without a successor.
  void connect(Blocks body, Blocks copies) {
    const auto copyOf = [&](const Block* block) {
      const uint32_t place = block->index - body[0]->index;
      return place < body.size() ? copies[place] : nullptr;
    };
    const auto remap = [&](Instruction*& operand) { operand = current(body, operand); };
    for (const Block* block : body) {
      Block& copy = *copyOf(block);
      for (Instruction* phi : copy.phis) std::ranges::for_each(phi->operands, remap);
      copy.forEachUse(remap);
      if (block != body[0]) std::ranges::transform(block->predecessors, std::back_inserter(copy.predecessors), copyOf);
      for (size_t way = 0; way < block->successors().size(); ++way) {
        Block* target = block->targets[way];
        if (target == body[0]) continue;
        copy.targets[way] = copyOf(target) != nullptr ? copyOf(target) : target;
        if (copyOf(target) != nullptr) continue;
        target->predecessors.push_back(&copy);
        for (Instruction* phi : target->phis)
          phi->operands.push_back(current(body, phi->operands[edges_[block->index][way]]));
      }
    }
  }

  Program& program_;
  Function& function_;
  Dominators dominators_;
  std::vector<std::array<uint32_t, 2>> edges_;
  std::vector<Instruction*> values_;
};

}  // namespace

bool unrollLoops(Program& program, Function& function, size_t& budget) {
  return Unroller(program, function).run(budget);
}

}  // namespace weir::jit::ir
