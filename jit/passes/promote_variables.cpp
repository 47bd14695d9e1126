#include <algorithm>
#include <unordered_set>
#include <utility>

#include "jit/analysis/dominators.hpp"
#include "jit/passes/passes.hpp"

// Phis go on the iterated dominance frontiers of each component's writes, and a walk down the tree then renames.
namespace weir::jit::ir {
namespace {

/// If a cell's first access overwrites it and dominates the others, it is dead outside of what that block dominates.
/// That prunes most phis without a walk for each cell.
class Scope {
 public:
  void note(const Dominators& dominators, const Block& block, bool overwrites) {
    if (top_ == nullptr) {
      top_ = &block;
      startsAfresh_ = overwrites;
    }
    startsAfresh_ = startsAfresh_ && dominators.dominates(*top_, block);
  }

  bool excludes(const Dominators& dominators, const Block& join) const {
    return startsAfresh_ && (&join == top_ || !dominators.dominates(*top_, join));
  }

 private:
  const Block* top_ = nullptr;
  bool startsAfresh_ = false;
};

/// One component of a variable.
struct Cell {
  Type type;
  std::vector<Block*> writers;
  std::vector<Block*> readers;  ///< The blocks that read it before they write it.
  Scope declared;
  Scope used;                    ///< Without the declarations, which SPIR-V puts at the top of a function.
  Instruction* value = nullptr;  ///< While renaming.
};

class Promoter {
 public:
  Promoter(Program& program, Function& function) : program_(program), function_(function), dominators_(function) {}

  void run() {
    findCells();
    if (cells_.empty()) return;
    findAccesses();
    placePhis();
    rename();
    applyReplacements(function_);
  }

 private:
  void findCells() {
    for (const Block* block : function_.blocks) {
      for (const Instruction* access : block->code) {
        if (access->variable == nullptr) continue;
        const bool isIndexed = access->op != Op::Declare && !access->operands[0]->constantBits();
        if (isIndexed || access->variable->isShared || !access->variable->table.empty())
          staying_.insert(access->variable);
      }
    }
    std::unordered_map<uint64_t, uint32_t> numbers;
    cellOfAccess_.resize(function_.valueCount);
    for (const Block* block : function_.blocks) {
      for (const Instruction* access : block->code) {
        if (!isPromoted(*access) || access->op == Op::Declare) continue;
        const uint32_t component = VariableAccess::unpack(access->immediate).first + access->operands[0]->immediate;
        const Type type = (access->op == Op::Read ? access : access->operands[1])->type;
        const auto [number, isNew] =
            numbers.try_emplace(uint64_t{access->variable->id} << 32 | component, cells_.size());
        if (isNew) {
          cells_.push_back({type});
          cellsOfVariable_[access->variable].push_back(number->second);
        }
        if (cells_[number->second].type != type) compileError("a variable is accessed with two types");
        cellOfAccess_[access->id] = number->second;
      }
    }
  }

  bool isPromoted(const Instruction& access) const {
    return access.variable != nullptr && !staying_.contains(access.variable);
  }

  std::span<const uint32_t> cellsOf(const Instruction& access) {
    return access.op == Op::Declare ? std::span(cellsOfVariable_[access.variable])
                                    : std::span(&cellOfAccess_[access.id], 1);
  }

  void findAccesses() {
    for (Block* block : dominators_.preorder()) {
      for (const Instruction* access : block->code) {
        if (!isPromoted(*access)) continue;
        for (const uint32_t number : cellsOf(*access)) note(cells_[number], *block, access->op);
      }
    }
  }

  void note(Cell& cell, Block& block, Op op) const {
    cell.declared.note(dominators_, block, op != Op::Read);
    if (op != Op::Declare) cell.used.note(dominators_, block, op == Op::Write);
    const auto lists = [&](const std::vector<Block*>& blocks) { return !blocks.empty() && blocks.back() == &block; };
    if (lists(cell.writers)) return;
    if (op != Op::Read) cell.writers.push_back(&block);
    if (op == Op::Read && !lists(cell.readers)) cell.readers.push_back(&block);
  }

  /// Marks the blocks at whose start the cell is live. It gives up on a long life, so that the time stays linear.
  bool markLiveBlocks(uint32_t number) {
    constexpr size_t kEdgesForAccess = 16;
    const Cell& cell = cells_[number];
    for (const Block* writer : cell.writers) marks_[writer->index].writes = number;
    std::vector<Block*> pending = cell.readers;
    for (const Block* reader : pending) marks_[reader->index].isLive = number;
    for (size_t edges = 0; !pending.empty();) {
      const Block* block = pending.back();
      pending.pop_back();
      edges += block->predecessors.size();
      if (edges > kEdgesForAccess * (cell.writers.size() + cell.readers.size())) return false;
      for (Block* source : block->predecessors) {
        Marks& marks = marks_[source->index];
        if (marks.writes != number && std::exchange(marks.isLive, number) != number) pending.push_back(source);
      }
    }
    return true;
  }

  std::vector<std::vector<Block*>> findFrontiers() const {
    std::vector<std::vector<Block*>> frontiers(function_.blocks.size());
    for (Block* block : function_.blocks) {
      for (const Block* runner : block->predecessors) {
        for (; runner != dominators_.parent(*block); runner = dominators_.parent(*runner)) {
          std::vector<Block*>& frontier = frontiers[runner->index];
          if (!frontier.empty() && frontier.back() == block) break;
          frontier.push_back(block);
        }
      }
    }
    return frontiers;
  }

  void placePhis() {
    const auto frontiers = findFrontiers();
    newPhis_.resize(function_.blocks.size());
    marks_.resize(function_.blocks.size());
    for (uint32_t number = 0; number < cells_.size(); ++number) {
      Cell& cell = cells_[number];
      const bool knowsLife = markLiveBlocks(number);
      while (!cell.writers.empty()) {
        const Block* writer = cell.writers.back();
        cell.writers.pop_back();
        for (Block* join : frontiers[writer->index]) {
          auto& phis = newPhis_[join->index];
          const bool isDead =
              knowsLife ? marks_[join->index].isLive != number
                        : cell.declared.excludes(dominators_, *join) || cell.used.excludes(dominators_, *join);
          if (isDead || (!phis.empty() && phis.back().first == number)) continue;
          Instruction* phi = program_.make(function_, *join, Op::Phi, cell.type, {});
          phi->operands.resize(join->predecessors.size());
          join->phis.push_back(phi);
          phis.emplace_back(number, phi);
          cell.writers.push_back(join);
        }
      }
    }
  }

  void rename() {
    const auto edges = edgeNumbers(function_);
    for (Cell& cell : cells_) cell.value = program_.constant(cell.type, 0);
    struct Change {
      const Block* block;
      Cell* cell;
      Instruction* before;
    };
    std::vector<Change> changes;
    for (Block* block : dominators_.preorder()) {
      for (; !changes.empty() && !dominators_.dominates(*changes.back().block, *block); changes.pop_back())
        changes.back().cell->value = changes.back().before;
      const auto set = [&](Cell& cell, Instruction* value) {
        changes.push_back({block, &cell, std::exchange(cell.value, value)});
      };

      for (const auto& [number, phi] : newPhis_[block->index]) set(cells_[number], phi);
      for (Instruction* access : block->code) {
        if (!isPromoted(*access)) continue;
        for (const uint32_t number : cellsOf(*access)) {
          Cell& cell = cells_[number];
          if (access->op == Op::Read) access->replacement = cell.value;
          if (access->op == Op::Write) set(cell, resolved(access->operands[1]));
          if (access->op == Op::Declare) set(cell, program_.constant(cell.type, 0));
        }
      }
      std::erase_if(block->code, [this](const Instruction* access) { return isPromoted(*access); });
      for (size_t way = 0; way < block->successors().size(); ++way) {
        for (const auto& [number, phi] : newPhis_[block->targets[way]->index])
          phi->operands[edges[block->index][way]] = cells_[number].value;
      }
    }
  }

  /// Each holds the last cell for which it was true.
  struct Marks {
    uint32_t writes = UINT32_MAX;
    uint32_t isLive = UINT32_MAX;
  };

  Program& program_;
  Function& function_;
  Dominators dominators_;
  std::vector<Marks> marks_;
  std::unordered_set<const Variable*> staying_;
  std::vector<Cell> cells_;
  std::vector<uint32_t> cellOfAccess_;
  std::unordered_map<const Variable*, std::vector<uint32_t>> cellsOfVariable_;
  std::vector<std::vector<std::pair<uint32_t, Instruction*>>> newPhis_;  ///< By block, each with its cell.
};

}  // namespace

void promoteVariables(Program& program, Function& function) { Promoter(program, function).run(); }

}  // namespace weir::jit::ir
