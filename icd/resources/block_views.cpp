#include "icd/resources/block_views.hpp"

#include "icd/resources/views.hpp"
#include "image/blocks/decoded_copies.hpp"

namespace weir::icd {

void BlockViews::add(const ImageView& view) {
  const std::lock_guard lock(mutex_);
  views_.push_back(&view);
}

void BlockViews::remove(const ImageView& view) {
  const std::lock_guard lock(mutex_);
  std::erase(views_, &view);
}

void BlockViews::reportWrites(Scheduler& scheduler) {
  const std::lock_guard lock(mutex_);
  for (const ImageView* view : views_) {
    if (view->takeWritten()) view->image().decodedCopies()->markStale(scheduler, view->range());
  }
}

}  // namespace weir::icd
