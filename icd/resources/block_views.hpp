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
  /// Decodes again what has been written since the last call.
  void refreshDecodedCopies(Scheduler& scheduler);

 private:
  /// Held while decoding, so that no queue passes a barrier while another still decodes what it wrote.
  std::mutex mutex_;
  std::vector<const ImageView*> views_;
};

}  // namespace weir::icd
