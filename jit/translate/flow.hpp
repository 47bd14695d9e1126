#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "jit/ir/control.hpp"

/// Runs the control flow of kLanes invocations as the control flow of one thread.
///
/// Blocks are generated once each, in an order in which only loops go backwards. Lanes that take an edge wait at its
/// target, with a mask and their own values of all variables. A uniform branch is a real branch; a divergent one leaves
/// lanes waiting at both targets; and a block where no lane waits is jumped over. A store needs no mask, since values
/// are blended where lanes meet again. So a value stays uniform until lanes with different values do meet, even in
/// divergent code, and the types of the values are the uniformity analysis.
namespace weir::jit {

/// A place where lanes can wait. Places are generated in increasing order.
using Place = uint64_t;
/// Where lanes go that have been discarded.
inline constexpr Place kNowhere = ~Place{0};

/// Some lanes, and what each variable holds for them. A cell is empty while it is undefined or dead.
struct LaneState {
  Value mask;
  std::vector<Value> cells;
  bool mayBeEmpty = false;

  Value cell(size_t index) const { return index < cells.size() ? cells[index] : Value(); }
};

/// What changes from one iteration of a loop to the next. That is only known at the loop's end, so a loop starts out
/// assuming that nothing does, and the routine is generated again until its assumptions hold.
struct LoopShape {
  using Cells = std::map<uint32_t, Type>;

  bool maskChanges = false;
  Cells cells;
  std::map<Place, Cells> exits;  ///< Places where lanes collect while others go round again.
};

class Flow {
 public:
  /// `mask` must not be empty.
  explicit Flow(Value mask);

  /// The lanes in the block being generated.
  LaneState& active() { return active_; }

  /// Starts the code for the lanes that wait at `place`, or returns false if none can. Unless `harmless`, that code
  /// only runs with at least one lane.
  bool enter(Place place, bool harmless = false);

  /// Notes that the active lanes are likely to meet again at `place`, which the current block must dominate.
  void expectReunion(Place place);

  struct Edge {
    Value condition;  ///< The conditions of a block's edges exclude each other, and one of them holds.
    Place target;
    std::vector<Value> cells;
  };
  /// Ends the block being generated.
  void leave(std::vector<Edge> edges);

  /// Makes a loop of the active block and all that `body` generates, which repeats for lanes that reach `latch`.
  /// `isTemporary` says which cells are never read before they are set in the same iteration.
  /// Returns false if it had to widen `shape`, in which case the code is useless.
  bool loop(Place latch, LoopShape& shape, FunctionRef<bool(uint32_t cell)> isTemporary, FunctionRef<void()> body);

 private:
  using Waiting = std::map<Place, LaneState>;

  /// One way in which the thread can have come. All lanes wait somewhere on each path.
  struct Path {
    Block block;
    Waiting waiting;
  };

  struct Reunion {
    Value mask;
    bool mayBeEmpty;
    std::vector<std::pair<Place, Value>> others;
  };

  static Waiting join(std::span<const Path> paths);
  static void wait(Waiting& waiting, Place place, LaneState state);
  static size_t cellsIn(const Waiting& waiting);
  void suspend(Block block, Waiting waiting);
  void recognizeReunion(Place place);

  Value allLanes_;
  LaneState active_;
  Waiting waiting_;                       ///< The other lanes on the current path.
  std::multimap<Place, Path> suspended_;  ///< By the first place at which their lanes wait.
  std::map<Place, Reunion> reunions_;
  size_t waitingCells_ = 0;
  size_t copiedCells_ = 0;
};

}  // namespace weir::jit
