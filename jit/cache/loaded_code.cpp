#include "jit/cache/loaded_code.hpp"

#include <sys/mman.h>

#include <algorithm>

#include "base/bits.hpp"
#include "base/error.hpp"

namespace weir::jit {
namespace {

std::span<std::byte> mapExecutable(std::span<const std::byte> code) {
  void* start = mmap(nullptr, code.size(), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) throw std::bad_alloc();
  const std::span mapping(static_cast<std::byte*>(start), code.size());
  std::ranges::copy(code, mapping.begin());
  if (mprotect(start, code.size(), PROT_READ | PROT_EXEC) != 0) {
    munmap(start, code.size());
    throw Error(VK_ERROR_OUT_OF_HOST_MEMORY, "the system refuses to make generated code executable");
  }
  __builtin___clear_cache(static_cast<char*>(start), static_cast<char*>(start) + code.size());
  return mapping;
}

}  // namespace

LoadedCode::LoadedCode(ObjectCode code, Tier tier) : tier_(tier) {
  const auto header = readUnaligned<CodeHeader>(code.data());
  scratchBytes_ = header.scratchBytes;
  if (header.isMachineCode != 0) {
    bytes_ = mapExecutable(code);
    entry_ = reinterpret_cast<Entry>(bytes_.data() + sizeof header);
  } else {
    bytecode_ = std::move(code);
    bytes_ = bytecode_;
    interpreter_.emplace(bytes_.subspan(sizeof header));
  }
}

LoadedCode::~LoadedCode() {
  if (entry_ != nullptr) munmap(bytes_.data(), bytes_.size());
}

}  // namespace weir::jit
