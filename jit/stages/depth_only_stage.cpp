#include "jit/stages/depth_test.hpp"
#include "jit/stages/quad_support.hpp"
#include "jit/stages/recipes.hpp"

// A triangle's coverage and depth test in one, for two rows of eight pixels at a time.
namespace weir::jit {
namespace {

constexpr uint32_t kWidth = DepthShape::kWidth;
static_assert(2 * kWidth == kLanes);

void drawShape(const DepthStencilKey& key, Value shape) {
  const auto side = [shape](size_t index) {
    return convertUnsigned(load(Scalar::I16, shape + (offsetof(DepthShape, box) + 2 * index)), Scalar::I32);
  };
  const std::array<Value, 2> start{side(0), side(1)};
  const std::array<Value, 2> last{side(2) - 1, side(3) - 1};
  const std::array<Value, 2> corner{start[0] & ~(kWidth - 1), start[1] & ~1U};
  const std::array<Value, 2> place{laneIndices() & (kWidth - 1), laneIndices() >> std::countr_zero(kWidth)};

  const auto edgeWord = [shape](size_t member, size_t edge) { return load(Scalar::I32, shape + (member + 4 * edge)); };
  std::vector<Variable> rowStarts;
  std::array<Value, 3> stepX;
  std::array<Value, 3> stepY;
  for (size_t edge = 0; edge < stepX.size(); ++edge) {
    const Value perX = broadcast(edgeWord(offsetof(DepthShape, perX), edge));
    const Value perY = broadcast(edgeWord(offsetof(DepthShape, perY), edge));
    rowStarts.emplace_back(edgeWord(offsetof(DepthShape, atCorner), edge) + perX * place[0] + (perY & -place[1]));
    stepX[edge] = perX * kWidth;
    stepY[edge] = perY + perY;
  }

  const Value primitive = load(Scalar::I64, shape + offsetof(DepthShape, primitive));
  const auto coefficient = [primitive](size_t member) {
    return load(Scalar::F32, primitive + (member + Primitive::Depth * sizeof(float)));
  };
  const Value atAnchor = coefficient(offsetof(Primitive, atAnchor));
  const std::array<Value, 2> slopes{coefficient(offsetof(Primitive, perX)), coefficient(offsetof(Primitive, perY))};
  // Positions on the subpixel grid are exact in any order, so depths equal those of the other routines.
  const std::array<Value, 2> anchor{load(Scalar::F32, primitive + offsetof(Primitive, anchorX)) - 0.5F,
                                    load(Scalar::F32, primitive + offsetof(Primitive, anchorY)) - 0.5F};
  const auto fromAnchor = [&](size_t axis, Value pixels) { return convert(pixels, Scalar::F32) - anchor[axis]; };
  const auto outsideBox = [&](size_t axis, Value pixels) { return (pixels - start[axis]) | (last[axis] - pixels); };

  const Variable top(corner[1]);
  doWhile([&] {
    const Value y = top.get() + place[1];
    const Value outsideRows = outsideBox(1, y);
    const Value belowAnchor = fromAnchor(1, y);
    const std::array edges{Variable(rowStarts[0].get()), Variable(rowStarts[1].get()), Variable(rowStarts[2].get())};
    const Variable left(corner[0]);
    doWhile([&] {
      const Value x = left.get() + place[0];
      Value signs = outsideRows | outsideBox(0, x);
      for (size_t edge = 0; edge < edges.size(); ++edge) {
        signs = signs | edges[edge].get();
        edges[edge].set(edges[edge].get() + stepX[edge]);
      }
      const Value depth = mulAdd(belowAnchor, slopes[1], mulAdd(fromAnchor(0, x), slopes[0], atAnchor));
      const DepthTest test(key, QuadMemory(argument(1), {left.get(), top.get()}, depthElement(key), kWidth),
                           clamp(depth, 0, 1));
      test.write((signs >= 0) & test.passed());
      left.set(left.get() + kWidth);
      return left.get() <= last[0];
    });
    for (size_t edge = 0; edge < edges.size(); ++edge) rowStarts[edge].set(rowStarts[edge].get() + stepY[edge]);
    top.set(top.get() + 2);
    return top.get() <= last[1];
  });
}

}  // namespace

Recipe depthOnlyRecipe(const DepthStencilKey& key) {
  return {"depth-only", Hash().with(key), [key] {
            const Value shapes = WEIR_LOAD_MEMBER(I64, argument(0), DepthShapeList, shapes);
            forRange(WEIR_LOAD_MEMBER(I32, argument(0), DepthShapeList, count), 1,
                     [&](Value index) { drawShape(key, offsetAddress(shapes, index * uint32_t{sizeof(DepthShape)})); });
          }};
}

}  // namespace weir::jit
