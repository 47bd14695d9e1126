#pragma once

#include <mutex>
#include <vector>

#include "base/scheduler.hpp"

namespace weir::icd {

class ImageView;

/// A device's uncompressed views of compressed images. A barrier need not name the image that was written through one,
/// so the views note their own writes.
class BlockViews {
 public:
  void add(const ImageView& view);
  void remove(const ImageView& view);
  /// Tells the decoded copies what has been written since the last call.
  void reportWrites(Scheduler& scheduler);

 private:
  /// Held throughout, so that no queue passes a barrier while another has yet to report what it wrote.
  std::mutex mutex_;
  std::vector<const ImageView*> views_;
};

}  // namespace weir::icd
