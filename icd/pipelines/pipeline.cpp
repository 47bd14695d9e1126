#include "icd/pipelines/pipeline.hpp"

#include <chrono>

#include "icd/descriptors/pipeline_layout.hpp"
#include "icd/device/device.hpp"
#include "icd/guard.hpp"
#include "icd/pipelines/pipeline_cache.hpp"
#include "icd/pipelines/shader_module.hpp"
#include "pipeline/precompile.hpp"

namespace weir::icd {
namespace {

size_t indexOf(const VkPipelineShaderStageCreateInfo& stage) { return static_cast<size_t>(stageOf(stage.stage)); }

template <typename Info>
VkPipelineCreateFlags2KHR flagsOf(const Info& info) {
  const auto* wider = findInChain<VkPipelineCreateFlags2CreateInfoKHR>(info.pNext);
  return wider != nullptr ? wider->flags : info.flags;
}

jit::OnMiss onMissOf(VkPipelineCreateFlags2KHR flags, bool hasOwnShaders) {
  if ((flags & VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT) == 0) return jit::OnMiss::Compile;
  // Programs count on a link succeeding. Its libraries have compiled their shaders, and its first draw does the rest.
  return hasOwnShaders ? jit::OnMiss::Fail : jit::OnMiss::Skip;
}

template <typename Info>
VkResult createWithFeedback(VkDevice device, PipelineCache* cache, const Info& info,
                            const VkAllocationCallbacks* callbacks, VkPipeline& pipeline) {
  const auto start = std::chrono::steady_clock::now();
  VkResult result = VK_SUCCESS;
  try {
    Pipeline::create(allocatorFor(device, callbacks), &pipeline, Device::from(device), info, flagsOf(info), cache);
  } catch (...) {
    result = resultOfCurrentException();
  }
  if (const auto* feedback = findInChain<VkPipelineCreationFeedbackCreateInfo>(info.pNext)) {
    const std::chrono::nanoseconds duration = std::chrono::steady_clock::now() - start;
    VkPipelineCreationFeedback valid{VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT, static_cast<uint64_t>(duration.count())};
    if (result == VK_SUCCESS && Pipeline::from(pipeline).wasInCache())
      valid.flags |= VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT;
    *feedback->pPipelineCreationFeedback = result == VK_SUCCESS ? valid : VkPipelineCreationFeedback{};
    std::fill_n(feedback->pPipelineStageCreationFeedbacks, feedback->pipelineStageCreationFeedbackCount,
                VkPipelineCreationFeedback{});
  }
  return result;
}

template <typename Info>
VkResult createAll(VkDevice device, VkPipelineCache cache, std::span<const Info> infos,
                   const VkAllocationCallbacks* callbacks, VkPipeline* pipelines) {
  std::fill_n(pipelines, infos.size(), VK_NULL_HANDLE);
  VkResult overall = VK_SUCCESS;
  for (size_t index = 0; index < infos.size(); ++index) {
    const VkResult result =
        createWithFeedback(device, PipelineCache::fromOptional(cache), infos[index], callbacks, pipelines[index]);
    if (result == VK_SUCCESS) continue;
    if (overall >= VK_SUCCESS) overall = result;  // An error outranks VK_PIPELINE_COMPILE_REQUIRED.
    if ((flagsOf(infos[index]) & VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT) != 0) break;
  }
  return overall;
}

}  // namespace

Pipeline::Pipeline(Device& device, const VkComputePipelineCreateInfo& info, VkPipelineCreateFlags2KHR flags,
                   PipelineCache* cache) {
  createShaders(device, std::array{&info.stage}, info.layout, flags);
  jit::RoutineRequests requests(device.runtime().routines(), cache != nullptr ? cache->code().get() : nullptr,
                                onMissOf(flags, true));
  pipeline::precompile(device.runtime(), *computeShader(), requests);
  wasInCache_ = requests.wereAllStored();
}

Pipeline::Pipeline(Device& device, const VkGraphicsPipelineCreateInfo& info, VkPipelineCreateFlags2KHR flags,
                   PipelineCache* cache)
    : codeStore_(cache != nullptr ? cache->code() : nullptr) {
  if (const auto* libraries = findInChain<VkPipelineLibraryCreateInfoKHR>(info.pNext)) {
    for (VkPipeline library : std::span(libraries->pLibraries, libraries->libraryCount)) link(from(library));
  }
  const VkShaderStageFlags wanted = readStaticState(info, (flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR) != 0, state_);
  std::vector<const VkPipelineShaderStageCreateInfo*> stages;
  for (uint32_t index = 0; wanted != 0 && index < info.stageCount; ++index) {
    if ((info.pStages[index].stage & wanted) != 0) stages.push_back(&info.pStages[index]);
  }
  if (!stages.empty()) createShaders(device, stages, info.layout, flags);
  for (size_t stage = 0; stage < jit::kGraphicsStageCount; ++stage)
    state_.values.shaders[stage] = shaders_[stage].get();
  const bool knowsVertexInput = state_.fixes(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT);
  if ((wanted & VK_SHADER_STAGE_VERTEX_BIT) != 0) state_.values.vertexShaderStandsAlone = !knowsVertexInput;

  jit::RoutineRequests requests(device.runtime().routines(), codeStore_.get(), onMissOf(flags, !stages.empty()));
  pipeline::precompile(
      device.runtime(),
      {state_.values, state_.formats, knowsVertexInput, state_.fixes(VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE)},
      requests);
  wasInCache_ = cache != nullptr && requests.wereAllStored();
}

void Pipeline::link(const Pipeline& library) {
  for (size_t stage = 0; stage < shaders_.size(); ++stage) {
    if (library.shaders_[stage] != nullptr) shaders_[stage] = library.shaders_[stage];
  }
  pushConstantBytes_ = std::max(pushConstantBytes_, library.pushConstantBytes_);
  state_.link(library.state_);
  state_.values.vertexShaderStandsAlone |= library.state_.values.vertexShaderStandsAlone;
  if (codeStore_ == nullptr) codeStore_ = library.codeStore_;
}

void Pipeline::createShaders(Device& device, Stages stages, VkPipelineLayout layoutHandle,
                             VkPipelineCreateFlags2KHR flags) {
  const PipelineLayout empty({}, {});
  const PipelineLayout& layout = layoutHandle != VK_NULL_HANDLE ? PipelineLayout::from(layoutHandle) : empty;
  pushConstantBytes_ = std::max(pushConstantBytes_, layout.pushConstantBytes(device.robustness()));
  for (const auto* stage : stages) {
    shaders_.at(indexOf(*stage)) = createStageShader(device, *stage, layout, flags);
    jit::setOwner(*shaders_[indexOf(*stage)], {"pipeline", handle()});
  }
}

void Pipeline::setName(std::string_view name) {
  for (const auto& shader : shaders_) {
    if (shader != nullptr) jit::setOwner(*shader, {"pipeline", handle(), std::string(name)});
  }
}

void Pipeline::applyTo(pipeline::GraphicsState& state) const {
  state.shaders = state_.values.shaders;
  state.codeStore = codeStore_.get();
  state.vertexShaderStandsAlone = state_.values.vertexShaderStandsAlone;
  copyPieces(state_.pieces, state_.values, state);
}

VkResult vkCreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                   const VkGraphicsPipelineCreateInfo* infos, const VkAllocationCallbacks* callbacks,
                                   VkPipeline* pipelines) {
  return createAll(device, cache, std::span(infos, count), callbacks, pipelines);
}

VkResult vkCreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                  const VkComputePipelineCreateInfo* infos, const VkAllocationCallbacks* callbacks,
                                  VkPipeline* pipelines) {
  return createAll(device, cache, std::span(infos, count), callbacks, pipelines);
}

void vkDestroyPipeline(VkDevice device, VkPipeline pipeline, const VkAllocationCallbacks* callbacks) {
  Pipeline::destroy(allocatorFor(device, callbacks), pipeline);
}

}  // namespace weir::icd
