#include "raster/primitive_setup.hpp"

#include <algorithm>
#include <cmath>

#include "base/bits.hpp"
#include "base/fast_paths.hpp"
#include "raster/clipper.hpp"
#include "raster/line_group.hpp"
#include "raster/line_setup.hpp"
#include "raster/point_group.hpp"
#include "raster/triangle_setup.hpp"

namespace weir::raster {
namespace {

using jit::Primitive;
using jit::ScalarWord;

/// What all shapes of one primitive share.
struct Source {
  std::array<const std::byte*, 3> records;  ///< The provoking vertex is first.
  uint32_t id;
  uint32_t layer;
  uint32_t viewport;
};

/// Turns the planes of a piece of a clipped triangle into those of the whole triangle's vertices.
void reweigh(Primitive& piece, const std::array<const ClipVertex*, 3>& corners) {
  for (Primitive::Planes* planes : {&piece.atAnchor, &piece.perX, &piece.perY}) {
    const Primitive::Planes own = *planes;
    for (size_t index = 0; index < 2; ++index) {
      const double first = corners[0]->weights[index];
      (*planes)[index] = static_cast<float>(first * own[Primitive::OneOverW] +
                                            (corners[1]->weights[index] - first) * own[Primitive::Weight1OverW] +
                                            (corners[2]->weights[index] - first) * own[Primitive::Weight2OverW]);
    }
  }
}

class BatchSetup {
 public:
  BatchSetup(const SetupState& state, const PrimitiveBatch& batch, const BatchDestination& destination)
      : state_(state),
        batch_(batch),
        destination_(destination),
        count_(batch.size()),
        provokingLast_(state.rasterization.provokingVertexLast) {}

  void addPoints() {
    if (!suitsGroups() || !isEnabled(FastPath::PointLanes)) {
      for (size_t index = 0; index < count_; ++index) addPointWithClipping(pointAt(index));
      return;
    }
    const bool areBare = !state_.multisampled && batch_.ids.empty() && !state_.layout.has(ScalarWord::PrimitiveId) &&
                         isEnabled(FastPath::BarePoints);
    for (size_t first = 0; first < count_; first += VertexLanes::kSize) {
      const PointGroup group(state_, state_.viewports[0], cornersFrom(first, 0));
      const uint32_t needClipping = group.needClipping();
      for (const uint32_t point : SetBits((group.visible() | needClipping) & lanesFrom(first))) {
        if ((needClipping >> point & 1) != 0) {
          addPointWithClipping(pointAt(first + point));
        } else if (areBare) {
          const Source source = pointAt(first + point);
          destination_.bins.addBarePoint(keep(source.records[0]), group.boundsOf(point),
                                         source.layer + destination_.viewIndex, destination_.origin);
        } else {
          Primitive& primitive = destination_.bins.newPrimitive();
          group.write(point, primitive);
          commit(pointAt(first + point), primitive);
        }
      }
    }
  }

  void addLines() {
    if (!suitsGroups() || !isEnabled(FastPath::LineLanes)) {
      for (size_t index = 0; index < count_; ++index) addLineWithClipping(startLine(index));
      return;
    }
    for (size_t first = 0; first < count_; first += VertexLanes::kSize) {
      const LineGroup group(state_, state_.viewports[0], cornersFrom(first, 0), cornersFrom(first, 1));
      for (const uint32_t line : SetBits(lanesFrom(first))) {
        const Source source = startLine(first + line);
        if ((group.visible() >> line & 1) != 0) {
          Primitive& primitive = destination_.bins.newPrimitive();
          group.write(line, primitive);
          commit(source, primitive);
        } else if ((group.needStroking() >> line & 1) != 0) {
          addLine(source, ClipVertex::of(source.records, startOfLine()),
                  ClipVertex::of(source.records, 1 - startOfLine()), {});
        } else if ((group.needClipping() >> line & 1) != 0) {
          addLineWithClipping(source);
        }
      }
    }
  }

  void addTriangles() {
    if (!suitsGroups() || state_.rasterization.polygonMode != VK_POLYGON_MODE_FILL) {
      for (size_t index = 0; index < count_; ++index) addWithClipping(sourceOf(index, triangleAt(index)));
      return;
    }
    for (size_t first = 0; first < count_; first += TriangleGroup::kSize) {
      std::array<std::array<const std::byte*, 3>, TriangleGroup::kSize> records;
      TriangleGroup::Corners corners;
      for (size_t triangle = 0; triangle < TriangleGroup::kSize; ++triangle) {
        records[triangle] = triangleAt(std::min(first + triangle, count_ - 1));
        for (size_t corner = 0; corner < 3; ++corner)
          corners[triangle][corner] = readUnaligned<simd::Float4>(records[triangle][corner]);
      }
      const TriangleGroup group(state_, state_.viewports[0], corners, false);
      for (const uint32_t triangle : SetBits((group.visible() | group.needClipping()) & lanesFrom(first))) {
        const Source source = sourceOf(first + triangle, records[triangle]);
        if ((group.needClipping() >> triangle & 1) != 0) {
          addWithClipping(source);
        } else {
          commit(source, fromGroup(group, triangle));
        }
      }
    }
  }

 private:
  /// What a polygon passes on to the points or lines that stand for it.
  struct PolygonTraits {
    uint32_t flags;
    float depthBias;
  };

  const std::byte* recordAt(size_t position) const {
    return batch_.records + size_t{batch_.indices[position]} * batch_.stride;
  }

  /// Whether all primitives have the same viewport, and only the view volume clips them.
  bool suitsGroups() const {
    const jit::RecordLayout& layout = state_.layout;
    return layout.clipDistances + layout.cullDistances == 0 && !layout.has(ScalarWord::ViewportIndex);
  }

  /// A bit for each primitive of the group that starts at `first`.
  uint32_t lanesFrom(size_t first) const {
    static_assert(TriangleGroup::kSize == VertexLanes::kSize);
    return lowBits(std::min<size_t>(count_ - first, VertexLanes::kSize));
  }

  /// The same vertex of each. A group that is not full repeats its last.
  VertexLanes::Records cornersFrom(size_t first, size_t corner) const {
    const size_t last = batch_.indices.size() - batch_.verticesEach;
    VertexLanes::Records records;
    for (size_t lane = 0; lane < records.size(); ++lane)
      records[lane] = recordAt(std::min((first + lane) * batch_.verticesEach, last) + corner);
    return records;
  }

  Source pointAt(size_t index) const {
    const std::byte* record = recordAt(index);
    return sourceOf(index, {record, record, record});
  }

  /// Which of a line's records it starts at.
  size_t startOfLine() const { return provokingLast_ ? 1 : 0; }

  /// Also restarts the stipple pattern, unless the line continues a strip.
  Source startLine(size_t index) {
    const bool continues = index == 0 ? batch_.continuesStrip
                                      : batch_.isStrip && batch_.indices[2 * index] == batch_.indices[2 * index - 1];
    if (!continues) destination_.stippleDistance = 0;
    const std::byte* provoking = recordAt(2 * index + startOfLine());
    return sourceOf(index, {provoking, recordAt(2 * index + 1 - startOfLine()), provoking});
  }

  std::array<const std::byte*, 3> triangleAt(size_t index) const {
    if (provokingLast_) return {recordAt(3 * index + 2), recordAt(3 * index), recordAt(3 * index + 1)};
    return {recordAt(3 * index), recordAt(3 * index + 1), recordAt(3 * index + 2)};
  }

  Source sourceOf(size_t index, const std::array<const std::byte*, 3>& records) const {
    Source source{records, batch_.ids.empty() ? 0 : batch_.ids[index], 0, 0};
    const jit::RecordLayout& layout = state_.layout;
    if (layout.scalars.none()) return source;
    const auto read = [&](ScalarWord word, uint32_t otherwise) {
      return layout.has(word) ? readUnaligned<uint32_t>(records[0] + layout.offsetOf(word)) : otherwise;
    };
    source.id = read(ScalarWord::PrimitiveId, source.id);
    // Out of range, either is undefined, and the first is as good as any. The fragment shader reads what was written.
    source.layer = read(ScalarWord::Layer, 0) < state_.layerCount ? read(ScalarWord::Layer, 0) : 0;
    source.viewport =
        read(ScalarWord::ViewportIndex, 0) < state_.viewportCount ? read(ScalarWord::ViewportIndex, 0) : 0;
    return source;
  }

  const Viewport& viewportOf(const Source& source) const { return state_.viewports[source.viewport]; }

  Primitive& fromGroup(const TriangleGroup& group, uint32_t triangle) const {
    Primitive& primitive = destination_.bins.newPrimitive();
    group.write(triangle, primitive);
    if (state_.rasterization.depthBiasEnable) {
      const float slope =
          std::max(std::abs(primitive.perX[Primitive::Depth]), std::abs(primitive.perY[Primitive::Depth]));
      primitive.atAnchor[Primitive::Depth] += depthBias(state_, slope, group.largestDepth(triangle));
    }
    return primitive;
  }

  void addPointWithClipping(const Source& source) {
    // A wide point is still to be seen when its centre has left the viewport.
    const Clipper clipper(state_, viewportOf(source), Clipper::Sides::GuardBand, source.records);
    if (!clipper.isCulled()) addPoint(source, clipper.vertex(0), source.records[0], {});
  }

  void addLineWithClipping(const Source& source) {
    const Clipper clipper(state_, viewportOf(source), Clipper::Sides::ViewVolume, source.records);
    ClipVertex start = clipper.vertex(startOfLine());
    ClipVertex end = clipper.vertex(1 - startOfLine());
    if (!clipper.isCulled() && clipper.clipLine(start, end)) addLine(source, start, end, {});
  }

  void addWithClipping(const Source& source) {
    const VkPolygonMode mode = state_.rasterization.polygonMode;
    const Clipper clipper(state_, viewportOf(source),
                          mode == VK_POLYGON_MODE_LINE ? Clipper::Sides::ViewVolume : Clipper::Sides::GuardBand,
                          source.records);
    if (clipper.isCulled()) return;
    const Clipper::Polygon polygon = clipper.clipTriangle();
    if (mode != VK_POLYGON_MODE_FILL)
      return addOutline(source, clipper, std::span(polygon.vertices).first(polygon.size));

    const auto piece = [&polygon](size_t index) {
      return std::array{polygon.vertices.data(), &polygon.vertices[index + 1], &polygon.vertices[index + 2]};
    };
    for (size_t first = 0; first + 2 < polygon.size; first += TriangleGroup::kSize) {
      const size_t count = std::min<size_t>(polygon.size - 2 - first, TriangleGroup::kSize);
      TriangleGroup::Corners corners{};
      for (size_t triangle = 0; triangle < count; ++triangle) {
        for (size_t corner = 0; corner < 3; ++corner) {
          for (size_t axis = 0; axis < 4; ++axis)
            corners[triangle][corner][axis] = static_cast<float>(piece(first + triangle)[corner]->position[axis]);
        }
      }
      const TriangleGroup group(state_, viewportOf(source), corners, true);
      for (const uint32_t triangle : SetBits(group.visible() & lowBits(count))) {
        Primitive& primitive = fromGroup(group, triangle);
        reweigh(primitive, piece(first + triangle));
        commit(source, primitive);
      }
    }
  }

  /// Empty if the polygon is culled.
  std::optional<PolygonTraits> traitsOf(const Source& source, std::span<const ClipVertex> polygon) const {
    // Twice the polygon's area as seen along x, y and depth.
    std::array<double, 3> normal{};
    float largestDepth = 0;
    for (size_t index = 0; index < polygon.size(); ++index) {
      const ScreenVertex from(viewportOf(source), polygon[index]);
      const ScreenVertex to(viewportOf(source), polygon[(index + 1) % polygon.size()]);
      const double depthSum = double{from.values[Primitive::Depth]} + to.values[Primitive::Depth];
      normal[0] += (from.position[1] - to.position[1]) * depthSum;
      normal[1] += (to.position[0] - from.position[0]) * depthSum;
      normal[2] += from.position[0] * to.position[1] - to.position[0] * from.position[1];
      largestDepth = std::max(largestDepth, from.values[Primitive::Depth]);
    }
    const RasterizationState& rasterization = state_.rasterization;
    const bool isFront = rasterization.frontFace == VK_FRONT_FACE_CLOCKWISE ? normal[2] > 0 : normal[2] < 0;
    if ((rasterization.cullMode & (isFront ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT)) != 0) return std::nullopt;
    const double slope = normal[2] != 0 ? std::max(std::abs(normal[0]), std::abs(normal[1])) / std::abs(normal[2]) : 0;
    return PolygonTraits{
        isFront ? 0 : Primitive::kBackFacing,
        rasterization.depthBiasEnable ? depthBias(state_, static_cast<float>(slope), largestDepth) : 0};
  }

  void addOutline(const Source& source, const Clipper& clipper, std::span<const ClipVertex> polygon) {
    const auto traits = traitsOf(source, polygon);
    if (!traits) return;
    if (state_.rasterization.polygonMode == VK_POLYGON_MODE_POINT) {
      for (size_t index = 0; index < 3; ++index) {
        if (clipper.contains(clipper.vertex(index)))
          addPoint(source, clipper.vertex(index), source.records[index], *traits);
      }
      return;
    }
    destination_.stippleDistance = 0;
    for (size_t index = 0; index < polygon.size(); ++index)
      addLine(source, polygon[index], polygon[(index + 1) % polygon.size()], *traits);
  }

  void addPoint(const Source& source, const ClipVertex& vertex, const std::byte* record, const PolygonTraits& traits) {
    const jit::RecordLayout& layout = state_.layout;
    const float size =
        layout.has(ScalarWord::PointSize) ? readUnaligned<float>(record + layout.offsetOf(ScalarWord::PointSize)) : 1;
    const Viewport& viewport = viewportOf(source);
    setUpPoint(state_, viewport, ScreenVertex(viewport, vertex), size,
               [&](const Primitive& shape) { commitCopy(source, shape, traits); });
  }

  void addLine(const Source& source, const ClipVertex& start, const ClipVertex& end, const PolygonTraits& traits) {
    const Viewport& viewport = viewportOf(source);
    setUpLine(state_, viewport, ScreenVertex(viewport, start), ScreenVertex(viewport, end),
              destination_.stippleDistance, [&](const Primitive& shape) { commitCopy(source, shape, traits); });
  }

  void commitCopy(const Source& source, const Primitive& shape, const PolygonTraits& traits) {
    Primitive& primitive = destination_.bins.newPrimitive();
    primitive = shape;
    primitive.flags |= traits.flags;
    primitive.atAnchor[Primitive::Depth] += traits.depthBias;
    commit(source, primitive);
  }

  [[gnu::always_inline]] void commit(const Source& source, Primitive& primitive) {
    for (size_t index = 0; index < 3; ++index) {
      primitive.vertices[index] = index < batch_.verticesEach ? keep(source.records[index]) : primitive.vertices[0];
    }
    primitive.id = source.id;
    primitive.flags |= source.viewport << Primitive::kViewportShift;
    destination_.bins.add(primitive, source.layer + destination_.viewIndex, destination_.origin);
  }

  /// A copy of the record that lasts as long as the bins. A dense batch is copied whole, when the first is needed.
  const std::byte* keep(const std::byte* record) {
    const auto copy = [this](const std::byte* from, size_t bytes) {
      return static_cast<const std::byte*>(std::memcpy(destination_.bins.keep(bytes), from, bytes));
    };
    if (batch_.isSparse) return copy(record, state_.layout.bytes);
    if (kept_ == nullptr) kept_ = copy(batch_.records, size_t{batch_.vertexCount} * batch_.stride);
    return kept_ + (record - batch_.records);
  }

  const SetupState& state_;
  const PrimitiveBatch& batch_;
  const BatchDestination& destination_;
  size_t count_;
  bool provokingLast_;
  const std::byte* kept_ = nullptr;
};

}  // namespace

void setUpBatch(const SetupState& state, const PrimitiveBatch& batch, const BatchDestination& destination) {
  BatchSetup setup(state, batch, destination);
  switch (batch.verticesEach) {
    case 1: return setup.addPoints();
    case 2: return setup.addLines();
    default: return setup.addTriangles();
  }
}

}  // namespace weir::raster
