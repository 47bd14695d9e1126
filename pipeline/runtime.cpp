#include "pipeline/runtime.hpp"

#include "base/settings.hpp"
#include "pipeline/program.hpp"

namespace weir::pipeline {

Runtime::Runtime() : scheduler_(settings().threads), routines_(std::make_unique<jit::RoutineCache>()) {}

Runtime::~Runtime() = default;

void Runtime::precompile(const GraphicsState& state, const raster::AttachmentFormats& formats, jit::CodeStore* store) {
  if (state.shader(jit::Stage::Vertex) == nullptr) return;
  const Program program(*this, state, formats, store);
  // Discard may be dynamic, and then a faulty fragment shader must still fail now.
  const jit::Shader* fragment = state.shader(jit::Stage::Fragment);
  if (!program.fragments && fragment != nullptr) precompile(*fragment, store);
}

void Runtime::precompile(const jit::Shader& shader, jit::CodeStore* store) {
  const auto check = [this](const jit::Recipe& recipe) { routines_->check(recipe); };
  switch (shader.stage()) {
    case jit::Stage::Vertex: return check(jit::vertexRecipe(shader, {}, {}));
    case jit::Stage::TessEvaluation: return check(jit::tessEvaluationRecipe(shader, {}));
    case jit::Stage::Geometry: return check(jit::geometryRecipe(shader, {}));
    case jit::Stage::Fragment: return check(jit::fragmentRecipe(shader, {}));
    default: break;
  }
  jit::RoutineRequests requests(*routines_, store);
  jit::RoutinePtr routine;
  requests.add(shader.stage() == jit::Stage::Compute ? jit::computeRecipe(shader) : jit::tessControlRecipe(shader),
               routine);
  requests.fulfil(scheduler_);
}

}  // namespace weir::pipeline
