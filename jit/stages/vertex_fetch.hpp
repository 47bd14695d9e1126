#pragma once

#include <map>

#include "jit/stages/fixed_function_state.hpp"
#include "jit/stages/stage_support.hpp"
#include "jit/texel/texel_codec.hpp"

namespace weir::jit {

/// The kLanes vertices of a VertexCall from `first` on.
struct VertexLanes {
  Value ownPart(Value array) const { return offsetAddress(array, first * 4); }
  Value firstIndex() const {
    return loadInvariant(Scalar::I32, ownPart(WEIR_LOAD_MEMBER(I64, callData(), VertexCall, vertexIndices))) +
           WEIR_LOAD_MEMBER(I32, callData(), VertexCall, firstVertex);
  }
  Value vertexIndices() const {
    return loadInvariant(varying(Scalar::I32), ownPart(WEIR_LOAD_MEMBER(I64, callData(), VertexCall, vertexIndices))) +
           WEIR_LOAD_MEMBER(I32, callData(), VertexCall, firstVertex);
  }
  Value instances() const {
    return loadInvariant(varying(Scalar::I32), ownPart(WEIR_LOAD_MEMBER(I64, callData(), VertexCall, instances))) +
           WEIR_LOAD_MEMBER(I32, callData(), VertexCall, firstInstance);
  }
  static Value baseInstance() { return WEIR_LOAD_MEMBER(I32, callData(), VertexCall, baseInstance); }

  Value first;
};

/// By location.
using Attributes = std::map<uint32_t, Color>;

/// Hears which lanes' elements lie outside their binding's buffer, and at which offsets.
using StrayFetches = FunctionRef<void(Value lanes, uint32_t binding, Value offsets)>;

Attributes fetchAttributes(const VertexInputState& input, const VertexLanes& lanes, Robustness robustness,
                           StrayFetches reportStrays);

}  // namespace weir::jit
