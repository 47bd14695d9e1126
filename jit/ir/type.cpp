#include "jit/ir/type.hpp"

#include "base/error.hpp"

namespace weir::jit {

Scalar integerOfWidth(uint32_t bits) {
  switch (bits) {
    case 1: return Scalar::Bool;
    case 8: return Scalar::I8;
    case 16: return Scalar::I16;
    case 32: return Scalar::I32;
    case 64: return Scalar::I64;
    default: compileError("no type has " + std::to_string(bits) + " bits");
  }
}

void compileError(const std::string& message) { throw Error(VK_ERROR_UNKNOWN, message); }

}  // namespace weir::jit
