#include "base/build_id.hpp"

#include <link.h>

#include <algorithm>

#include "base/settings.hpp"

namespace weir {
namespace {

/// The notes of Weir's own library, among them the linker's hash of its contents.
int hashOwnNotes(dl_phdr_info* library, size_t /*size*/, void* result) {
  const std::span segments(library->dlpi_phdr, library->dlpi_phnum);
  const uintptr_t here = reinterpret_cast<uintptr_t>(&hashOwnNotes) - library->dlpi_addr;
  if (std::ranges::none_of(segments, [here](const auto& segment) {
        return segment.p_type == PT_LOAD && here - segment.p_vaddr < segment.p_memsz;
      })) {
    return 0;
  }
  Hash& hash = *static_cast<Hash*>(result);
  for (const auto& segment : segments) {
    if (segment.p_type != PT_NOTE) continue;
    hash = hash.withBytes({reinterpret_cast<const std::byte*>(library->dlpi_addr + segment.p_vaddr), segment.p_memsz});
  }
  return 1;
}

}  // namespace

const Hash& codeIdentity() {
  static const Hash identity = [] {
    Hash hash;
    dl_iterate_phdr(hashOwnNotes, &hash);
    return hash.with(settings().cpu)
        .with(settings().checksAccesses)
        .with(settings().timeoutSeconds > 0)
        .with(settings().disabledFastPaths.to_ullong());
  }();
  return identity;
}

}  // namespace weir
