#pragma once

#include <optional>
#include <unordered_map>

#include "jit/ir/value.hpp"

namespace weir::jit {

/// Integer arithmetic that remembers which results rise evenly from lane to lane, so that an access to consecutive
/// elements can be one vector load or store.
class AffineValues {
 public:
  /// Lane i holds `first + i * stride`.
  struct Form {
    Value first;
    uint32_t stride = 0;
  };

  Value make(const Form& form) { return note(form.first + laneIndices() * form.stride, form); }

  std::optional<Form> formOf(Value value) const {
    if (value.scalar() != Scalar::I32) return std::nullopt;
    if (value.isUniform()) return Form{value, 0};
    const auto found = forms_.find(value.get());
    return found != forms_.end() ? std::optional(found->second) : std::nullopt;
  }

  Value add(Value a, Value b) {
    const auto left = formOf(a);
    const auto right = formOf(b);
    if (!left || !right || (a.isUniform() && b.isUniform())) return a + b;
    return note(a + b, {left->first + right->first, left->stride + right->stride});
  }

  Value subtract(Value a, Value b) { return b.isUniform() && !a.isUniform() ? add(a, -b) : a - b; }

  Value multiply(Value a, Value b) {
    if (a.isUniform()) std::swap(a, b);
    const auto form = formOf(a);
    const auto factor = b.constantBits();
    if (!form || !factor || a.isUniform() || !b.isUniform()) return a * b;
    return note(a * b, {form->first * b, form->stride * static_cast<uint32_t>(*factor)});
  }

 private:
  Value note(Value value, const Form& form) {
    // An operation that changed nothing returns its operand, whose form must stay the one that dominates all uses.
    if (!value.constantBits()) forms_.try_emplace(value.get(), form);
    return value;
  }

  std::unordered_map<llvm::Value*, Form> forms_;
};

}  // namespace weir::jit
