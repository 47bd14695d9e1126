#pragma once

#include <functional>

#include "jit/vectorize/intrinsics.hpp"

namespace weir::jit {

/// What the code for one of a shader's intrinsics sees. Here, unlike in the shader, values are vectors.
class Lanes {
 public:
  /// The call's last operand says which lanes are live.
  explicit Lanes(const IntrinsicCall& call) : call_(call) {}

  Value active() const { return call_.mask(); }
  /// The active lanes that are neither helpers nor demoted.
  Value writing() const { return active() & call_.operands().back().value; }

  size_t size() const { return call_.operands().size() - 1; }
  const LaneValue& operand(size_t index) const { return call_.operands()[index]; }
  Value operator[](size_t index) const { return operand(index).value; }
  Components from(size_t first) const {
    Components values;
    for (size_t index = first; index < size(); ++index) values.push_back((*this)[index]);
    return values;
  }

  Value temporarySpace(uint32_t bytes) const { return call_.temporarySpace(bytes); }

 private:
  const IntrinsicCall& call_;
};

/// It runs after translation, so it must capture by value, and none of the shader's Values.
using LaneCode = std::function<Components(const Lanes&)>;

}  // namespace weir::jit
