#include <sys/resource.h>

#include <map>

#include "tests/support/driver_test.hpp"
#include "tests/support/process.hpp"
#include "tests/support/textured_draw.hpp"
#include "tests/support/tracking_allocator.hpp"

namespace weir::test {
namespace {

using OutOfMemoryTest = DriverTest;

TEST_F(OutOfMemoryTest, EachRefusedAllocationGivesTheErrorAndLeaksNothing) {
  const TexturedDraw draw;
  TrackingAllocator allocator;
  const kit::Device tracked({.allocator = allocator.callbacks()});
  const size_t liveBefore = allocator.live();
  int64_t granted = 0;
  for (bool succeeded = false; !succeeded; ++granted) {
    allocator.refuseAfter(granted);
    try {
      EXPECT_TRUE(draw.isRightOn(tracked));
      succeeded = true;
    } catch (const kit::Error& error) {
      ASSERT_EQ(error.result(), VK_ERROR_OUT_OF_HOST_MEMORY) << error.what() << " after " << granted;
    }
    ASSERT_EQ(allocator.live(), liveBefore) << "after " << granted;
  }
  EXPECT_GT(granted, 20);
}

/// Lets the process map only so many more bytes.
class AddressSpaceCap {
 public:
  explicit AddressSpaceCap(size_t moreBytes) {
    getrlimit(RLIMIT_AS, &saved_);
    const rlimit capped{mappedKilobytes() * 1024 + moreBytes, saved_.rlim_max};
    setrlimit(RLIMIT_AS, &capped);
  }
  ~AddressSpaceCap() { setrlimit(RLIMIT_AS, &saved_); }

 private:
  rlimit saved_{};
};

// It needs a process of its own, so that LLVM starts under the cap.
TEST(MemoryCapTest, EachCapGivesAnErrorOrTheRightPicture) {
  std::map<VkResult, uint32_t> outcomes;
  for (size_t kilobytes = 0; outcomes[VK_SUCCESS] < 3; kilobytes += 128 + kilobytes / 32) {
    const TexturedDraw draw;
    const kit::Device owner;
    VkResult result = VK_SUCCESS;
    try {
      const AddressSpaceCap cap(kilobytes * 1024);
      ASSERT_TRUE(draw.isRightOn(owner));
    } catch (const kit::Error& error) {
      result = error.result();
    }
    ASSERT_TRUE(result == VK_SUCCESS || meansOutOfMemory(result)) << result << " with " << kilobytes << " kB";
    ++outcomes[result];
  }
  EXPECT_GT(outcomes[VK_ERROR_OUT_OF_HOST_MEMORY], 0U);
}

}  // namespace
}  // namespace weir::test
