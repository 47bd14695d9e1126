#include "pipeline/runtime.hpp"

#include "base/settings.hpp"
#include "pipeline/program.hpp"

namespace weir::pipeline {

Runtime::Runtime() : scheduler_(settings().threads), routines_(std::make_unique<jit::RoutineCache>()) {}

Runtime::~Runtime() = default;

void Runtime::precompile(const GraphicsState& state, const raster::AttachmentFormats& formats) {
  if (state.shader(jit::Stage::Vertex) == nullptr) return;
  const Program program(*this, state, formats);
  // Discard may be dynamic, and then a faulty fragment shader must still fail now.
  const jit::Shader* fragment = state.shader(jit::Stage::Fragment);
  if (!program.fragments && fragment != nullptr) precompile(*fragment);
}

void Runtime::precompile(const jit::Shader& shader) {
  const auto check = [this](const jit::Recipe& recipe) { routines_->check(recipe); };
  switch (shader.stage()) {
    case jit::Stage::Vertex: return check(jit::vertexRecipe(shader, {}, {}));
    case jit::Stage::TessEvaluation: return check(jit::tessEvaluationRecipe(shader, {}));
    case jit::Stage::Geometry: return check(jit::geometryRecipe(shader, {}));
    case jit::Stage::Fragment: return check(jit::fragmentRecipe(shader, {}));
    case jit::Stage::TessControl: routines_->get(jit::tessControlRecipe(shader)); break;
    case jit::Stage::Compute: routines_->get(jit::computeRecipe(shader)); break;
  }
}

}  // namespace weir::pipeline
