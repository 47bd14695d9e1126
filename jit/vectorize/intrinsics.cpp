#include "jit/vectorize/intrinsics.hpp"

#include "jit/emit/memory.hpp"

namespace weir::jit {

Value IntrinsicCall::temporarySpace(uint32_t bytes) const {
  for (const auto& [size, address] : spaces_) {
    if (size == bytes) return address;
  }
  return spaces_.emplace_back(bytes, stackSpace(bytes)).second;
}

}  // namespace weir::jit
