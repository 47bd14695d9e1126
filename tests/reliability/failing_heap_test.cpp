// Fails each of the driver's own uses of operator new in turn. It is a program of its own, since it replaces that.

#include <dlfcn.h>

#include <atomic>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <new>

#include "tests/support/textured_draw.hpp"

namespace {

std::atomic<int64_t> liveBlocks = 0;
/// Of the driver's allocations. At 0 one fails, and below that they all succeed.
std::atomic<int64_t> grantsLeft = -1;

bool isInDriver(const void* code) {
  Dl_info library{};
  return dladdr(code, &library) != 0 && std::strstr(library.dli_fname, "libvulkan_weir") != nullptr;
}

void* allocate(size_t size, size_t alignment, const void* caller) {
  const bool counts = grantsLeft >= 0 && isInDriver(caller);
  if (counts && grantsLeft-- == 0) throw std::bad_alloc();
  ++liveBlocks;
  return std::aligned_alloc(alignment, (size / alignment + 1) * alignment);
}

void release(void* block) {
  if (block != nullptr) --liveBlocks;
  std::free(block);
}

}  // namespace

// The C++ library's other forms call these.
void* operator new(size_t size) { return allocate(size, alignof(std::max_align_t), __builtin_return_address(0)); }
void* operator new(size_t size, std::align_val_t alignment) {
  return allocate(size, static_cast<size_t>(alignment), __builtin_return_address(0));
}
void operator delete(void* block) noexcept { release(block); }
void operator delete(void* block, size_t /*size*/) noexcept { release(block); }
void operator delete(void* block, std::align_val_t /*alignment*/) noexcept { release(block); }

namespace weir::test {
namespace {

TEST(FailingHeapTest, EachFailureGivesTheErrorAndLeaksNothing) {
  // With the code on disk, LLVM stays out of it. MemoryCapTest covers compiling.
  const std::filesystem::path cache = std::filesystem::temp_directory_path() / text("weir-heap-test-", getpid());
  setenv("WEIR_CACHE_DIR", cache.c_str(), 1);
  setenv("WEIR_TIER", "quick", 1);
  const TexturedDraw draw;
  const auto attempt = [&draw] {
    try {
      EXPECT_TRUE(draw.isRightOn(kit::Device()));
      return VK_SUCCESS;
    } catch (const kit::Error& error) {
      return error.result();
    }
  };
  ASSERT_EQ(attempt(), VK_SUCCESS);

  const int64_t liveBefore = liveBlocks;
  int64_t granted = 0;
  for (bool hasFailed = true; hasFailed && !HasFailure(); ++granted) {
    grantsLeft = granted;
    const VkResult result = attempt();
    hasFailed = grantsLeft.exchange(-1) < 0;
    EXPECT_TRUE(result == VK_SUCCESS || (hasFailed && meansOutOfMemory(result))) << result << " after " << granted;
    EXPECT_EQ(liveBlocks, liveBefore) << "after " << granted;
  }
  EXPECT_GT(granted, 100);
  std::filesystem::remove_all(cache);
}

}  // namespace
}  // namespace weir::test
