#pragma once

#include <optional>
#include <span>

#include "jit/compiler.hpp"
#include "jit/interpreter/interpreter.hpp"

namespace weir::jit {

/// Object code of either tier, ready to run.
class LoadedCode {
 public:
  using Entry = void (*)(const void*, const void*, const void*, uint64_t);

  LoadedCode(ObjectCode code, Tier tier);
  ~LoadedCode();
  LoadedCode(const LoadedCode&) = delete;
  LoadedCode& operator=(const LoadedCode&) = delete;

  Tier tier() const { return tier_; }
  /// As it is cached.
  std::span<const std::byte> bytes() const { return bytes_; }
  size_t scratchBytes() const { return scratchBytes_; }

  /// Null for bytecode.
  Entry entry() const { return entry_; }
  const interpreter::Interpreter& interpreter() const { return *interpreter_; }

 private:
  Entry entry_ = nullptr;
  size_t scratchBytes_;
  Tier tier_;
  std::span<std::byte> bytes_;
  ObjectCode bytecode_;
  std::optional<interpreter::Interpreter> interpreter_;
};

}  // namespace weir::jit
