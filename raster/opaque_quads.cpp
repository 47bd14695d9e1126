#include "raster/opaque_quads.hpp"

#include <ranges>

namespace weir::raster {

void OpaqueQuads::add(const DrawRecord& draw, std::span<const jit::Quad> quads) {
  if (lastDraw() != &draw) runs_.push_back({&draw, quads_.size()});
  quads_.insert(quads_.end(), quads.begin(), quads.end());
}

void OpaqueQuads::takeVisible(FunctionRef<void(const DrawRecord&, std::span<const jit::Quad>)> shade) {
  // From the last to the first, moving what is left of each towards the end. No two of those share a sample, so the
  // order in which they are shaded does not matter.
  jit::Quad* const end = quads_.data() + quads_.size();
  const jit::Quad* next = end;
  jit::Quad* visible = end;
  for (const Run& run : runs_ | std::views::reverse) {
    jit::Quad* const runEnd = visible;
    for (const jit::Quad* first = quads_.data() + run.first; next != first;) {
      jit::Quad quad = *--next;
      uint32_t& covered = coveredAt(quad);
      quad.coverage &= ~covered;
      covered |= quad.coverage;
      visible[-1] = quad;
      visible -= quad.coverage != 0 ? 1 : 0;
    }
    shade(*run.draw, {visible, runEnd});
  }
  if (end - visible > std::ssize(covered_) / 8) {
    covered_.fill(0);
  } else {
    for (const jit::Quad& quad : std::span(visible, end)) coveredAt(quad) = 0;
  }
  quads_.clear();
  runs_.clear();
}

}  // namespace weir::raster
