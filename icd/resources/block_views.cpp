#include "icd/resources/block_views.hpp"

#include "icd/resources/views.hpp"
#include "image/transfer.hpp"

namespace weir::icd {

void BlockViews::add(const ImageView& view) {
  const std::lock_guard lock(mutex_);
  views_.push_back(&view);
}

void BlockViews::remove(const ImageView& view) {
  const std::lock_guard lock(mutex_);
  std::erase(views_, &view);
}

void BlockViews::refreshDecodedCopies(Scheduler& scheduler) {
  const std::lock_guard lock(mutex_);
  for (const ImageView* view : views_) {
    if (view->takeWritten()) image::refreshDecodedCopies(scheduler, view->image(), view->range());
  }
}

}  // namespace weir::icd
