#include "base/headroom.hpp"

#include <sys/mman.h>

#include <atomic>

#include "base/error.hpp"

namespace weir {
namespace {

std::atomic<size_t> claimedBytes = 0;

}  // namespace

Headroom::Headroom(size_t bytes) : bytes_(bytes) {
  const size_t total = claimedBytes += bytes;
  void* probe = mmap(nullptr, total, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (probe == MAP_FAILED) {
    claimedBytes -= bytes;
    throw Error(VK_ERROR_OUT_OF_HOST_MEMORY);
  }
  munmap(probe, total);
}

Headroom::~Headroom() { claimedBytes -= bytes_; }

}  // namespace weir
