#pragma once

#include <functional>

#include "jit/analysis/shape.hpp"
#include "jit/emit/value.hpp"

namespace weir::jit {

/// A shader's value in the routine.
struct LaneValue {
  Value value;
  ir::Shape shape;
  Value first;  ///< Lane 0 as a scalar, if the shape has a stride.
};

/// What an intrinsic's code is made from.
class IntrinsicCall {
 public:
  IntrinsicCall(Value mask, std::span<const LaneValue> operands, std::vector<std::pair<uint32_t, Value>>& spaces)
      : mask_(mask), operands_(operands), spaces_(spaces) {}

  /// The active lanes. There is at least one.
  Value mask() const { return mask_; }
  std::span<const LaneValue> operands() const { return operands_; }
  /// Stack space that other intrinsics use too, so it keeps nothing.
  Value temporarySpace(uint32_t bytes) const;

 private:
  Value mask_;
  std::span<const LaneValue> operands_;
  std::vector<std::pair<uint32_t, Value>>& spaces_;
};

/// Generates an intrinsic's code in the routine, and gives its results.
using Lowering = std::function<Components(const IntrinsicCall&)>;

}  // namespace weir::jit
