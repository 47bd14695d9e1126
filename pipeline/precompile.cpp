#include "pipeline/precompile.hpp"

#include <deque>

#include "pipeline/program.hpp"

namespace weir::pipeline {
namespace {

using jit::Stage;

std::vector<jit::Recipe> recipesOf(const LikelyDraw& draw, const jit::Shader& shader, jit::RecordParts parts) {
  const GraphicsState& state = draw.state;
  switch (shader.stage()) {
    case Stage::TessControl: return {jit::tessControlRecipe(shader)};
    case Stage::TessEvaluation: return {jit::tessEvaluationRecipe(shader, parts)};
    case Stage::Geometry: return {jit::geometryRecipe(shader, parts)};
    default: break;
  }
  if (!fetchesApart(state)) return {jit::vertexRecipe(shader, state.vertexInput, parts)};
  std::vector recipes{jit::fetchedVertexRecipe(shader, parts)};
  if (draw.knowsVertexInput) recipes.push_back(jit::vertexFetchRecipe(shader, state.vertexInput, parts));
  return recipes;
}

}  // namespace

void precompile(Runtime& runtime, const LikelyDraw& draw, jit::RoutineRequests& requests) {
  const GraphicsState& state = draw.state;
  std::deque<jit::RoutinePtr> routines;
  const auto request = [&](const jit::Shader& shader, jit::RecordParts parts) {
    for (jit::Recipe& recipe : recipesOf(draw, shader, parts)) requests.add(std::move(recipe), routines.emplace_back());
  };
  const jit::Shader* last = nullptr;
  for (const Stage stage : {Stage::Geometry, Stage::TessEvaluation, Stage::TessControl, Stage::Vertex}) {
    const jit::Shader* shader = state.shader(stage);
    if (shader == nullptr) continue;
    if (last == nullptr) last = shader;
    jit::RecordParts parts = shader == last ? lastRecordParts(*shader, state.raster.rasterization) : jit::RecordParts{};
    request(*shader, parts);
    // Capture is what programs turn rasterization off for.
    if (parts.capture && parts.slots && !draw.knowsDiscard) {
      parts.slots = false;
      request(*shader, parts);
    }
  }
  // No routine depends on the layout of the fragment shader's inputs.
  const jit::RecordLayout anyInputs;
  std::optional<raster::FragmentPipeline> fragments;
  if (!state.raster.rasterization.discardEnable)
    fragments.emplace(state.raster, state.shader(Stage::Fragment), anyInputs, draw.formats, requests);
  requests.fulfil(runtime.scheduler());
}

void precompile(Runtime& runtime, const jit::Shader& shader, jit::RoutineRequests& requests) {
  if (shader.stage() != Stage::Compute) {
    LikelyDraw draw{.state = {.vertexShaderStandsAlone = true}};
    draw.state.shaders.at(static_cast<size_t>(shader.stage())) = &shader;
    return precompile(runtime, draw, requests);
  }
  jit::RoutinePtr routine;
  requests.add(jit::computeRecipe(shader), routine);
  requests.fulfil(runtime.scheduler());
}

}  // namespace weir::pipeline
