#include "pipeline/program.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "base/settings.hpp"

namespace weir::pipeline {
namespace {

using jit::Stage;

/// A job's records should stay in a core's second-level cache.
constexpr uint64_t kRecordBytesInJob = uint64_t{128} << 10;

/// What one job may add to the scene in the worst case.
constexpr uint64_t kSceneBytesInJob = uint64_t{32} << 20;

}  // namespace

jit::RecordParts lastRecordParts(const jit::Shader& shader, const raster::RasterizationState& rasterization) {
  // Without a geometry shader, all primitives are on stream 0.
  const bool hasStreams = shader.stage() == Stage::Geometry;
  return {.slots = !rasterization.discardEnable && (hasStreams || rasterization.stream == 0),
          .capture = shader.interface().capture.bufferMask != 0,
          .slotStream = static_cast<uint8_t>(hasStreams ? rasterization.stream % kMaxStreams : 0)};
}

bool fetchesApart(const GraphicsState& state) {
  // Only a routine that runs the shader reports its stray fetches.
  return state.vertexShaderStandsAlone && jit::attributesReadBy(*state.shader(Stage::Vertex)) != 0 &&
         !settings().checksAccesses;
}

Program::Program(Runtime& runtime, const GraphicsState& state, const raster::AttachmentFormats& formats)
    : vertex{state.shader(Stage::Vertex)},
      geometry{state.shader(Stage::Geometry)},
      topology(state.inputAssembly, state.raster.rasterization.provokingVertexLast, geometry.shader != nullptr),
      restarts(state.inputAssembly.primitiveRestartEnable),
      provokingLast(state.raster.rasterization.provokingVertexLast),
      vertexStrides(state.vertexStrides),
      instanceDivisors(state.instanceDivisors) {
  if (state.shader(Stage::TessControl) != nullptr && state.shader(Stage::TessEvaluation) != nullptr) {
    control.shader = state.shader(Stage::TessControl);
    evaluation.shader = state.shader(Stage::TessEvaluation);
  }
  for (const jit::VertexAttribute& attribute : state.vertexInput.attributes) {
    if (attribute.format != VK_FORMAT_UNDEFINED) vertexBindingMask |= 1U << attribute.binding;
  }
  const jit::Interface& outputs = lastStage().shader->interface();
  lastParts = lastRecordParts(*lastStage().shader, state.raster.rasterization);
  needsPrimitiveIds = std::ranges::any_of(
      state.shaders, [](const jit::Shader* shader) { return shader != nullptr && shader->traits().readsPrimitiveId; });

  jit::RoutineRequests requests(runtime.routines(), state.codeStore);
  if (lastParts.slots)
    fragments.emplace(state.raster, state.shader(Stage::Fragment), outputs.vertexRecord, formats, requests);
  requestRoutines(state, requests);
  requests.fulfil(runtime.scheduler());
  if (control) readTessellationModes(state);
  sizeJobs(state);
}

void Program::requestRoutines(const GraphicsState& state, jit::RoutineRequests& requests) {
  const auto partsOf = [this](ProgramStage& stage) {
    const jit::RecordParts parts = &stage == &lastStage() ? lastParts : jit::RecordParts{};
    stage.stride = parts.stride(*stage.shader);
    return parts;
  };
  if (fetchesApart(state)) {
    requests.add(jit::vertexFetchRecipe(*vertex.shader, state.vertexInput, partsOf(vertex)), vertex.routine);
    requests.add(jit::fetchedVertexRecipe(*vertex.shader, partsOf(vertex)), fetchedVertexRoutine);
    fetchedBytes = std::popcount(jit::attributesReadBy(*vertex.shader)) * jit::slot::kBytes;
  } else {
    requests.add(jit::vertexRecipe(*vertex.shader, state.vertexInput, partsOf(vertex)), vertex.routine);
  }
  if (control) {
    partsOf(control);
    requests.add(jit::tessControlRecipe(*control.shader), control.routine);
    requests.add(jit::tessEvaluationRecipe(*evaluation.shader, partsOf(evaluation)), evaluation.routine);
  }
  if (geometry) requests.add(jit::geometryRecipe(*geometry.shader, partsOf(geometry)), geometry.routine);
}

void Program::readTessellationModes(const GraphicsState& state) {
  // Either stage may declare any of them.
  const auto has = [this](spv::ExecutionMode mode) {
    return control.shader->module().hasMode(mode) || evaluation.shader->module().hasMode(mode);
  };
  using Mode = TessellationMode;
  if (has(spv::ExecutionModeQuads)) tessellation.domain = Mode::Domain::Quads;
  if (has(spv::ExecutionModeIsolines)) tessellation.domain = Mode::Domain::Isolines;
  if (has(spv::ExecutionModeSpacingFractionalEven)) tessellation.spacing = Mode::Spacing::FractionalEven;
  if (has(spv::ExecutionModeSpacingFractionalOdd)) tessellation.spacing = Mode::Spacing::FractionalOdd;
  tessellation.pointMode = has(spv::ExecutionModePointMode);
  tessellation.reversed =
      has(spv::ExecutionModeVertexOrderCw) != (state.domainOrigin == VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT);
  controlPoints = std::max({control.shader->traits().outputVertices, evaluation.shader->traits().outputVertices, 1U});
}

void Program::sizeJobs(const GraphicsState& state) {
  const uint64_t elements =
      std::clamp<uint64_t>(kRecordBytesInJob / std::max(vertex.stride, 1U), uint64_t{4} * kLanes, kMostElementsInJob);
  uint64_t primitives =
      std::min(elements, kMostElementsInJob / topology.verticesEach() * topology.step()) / topology.step();
  uint64_t mostOutputs = 1;
  if (control) {
    primitives = kLanes;
    mostOutputs = Tessellator::kMaxPrimitives;
  }
  if (geometry) {
    const jit::ShaderTraits& traits = geometry.shader->traits();
    const uint64_t emitted = uint64_t{traits.invocations} * (traits.outputVertices + 1);
    const uint64_t fitting = 2 * kRecordBytesInJob / (emitted * (geometry.stride + sizeof(uint32_t)));
    primitives = std::min(primitives,
                          std::max<uint64_t>(fitting / kLanes * kLanes, divideRoundingUp(kLanes, traits.invocations)));
    mostOutputs *= emitted;
  }
  if (fragments) {
    const uint64_t mostBytes = mostOutputs * (sizeof(jit::Primitive) + lastStage().stride);
    primitives = std::min(primitives, kSceneBytesInJob / mostBytes);
    needsOneThread = primitives == 0 || (state.raster.rasterization.lineStippleEnable && topology.isStrip() &&
                                         topology.verticesEach() == 2);
  }
  primitivesInJob = static_cast<uint32_t>(std::max<uint64_t>(primitives, 1));
  primitiveCost = divideRoundingUp(kJobCost, primitivesInJob);
  elementCost = primitiveCost / topology.step();
}

}  // namespace weir::pipeline
