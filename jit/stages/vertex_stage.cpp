#include "jit/stages/stage_support.hpp"
#include "jit/stages/vertex_fetch.hpp"

// Fetching, the vertex shader, and the stores of its records, in one loop.
namespace weir::jit {
namespace {

/// Leaves out what the shader does not read, so that it does not split the cache.
VertexInputState inputsInUse(const Shader& shader, const VertexInputState& input) {
  VertexInputState used;
  for (const auto& [id, variable] : shader.interface().inputs) {
    for (const InterfaceComponent& component : variable.components) {
      const uint32_t location = component.slot - slot::kFirstLocation;
      if (location >= kMaxVertexAttributes || input.attributes[location].format == VK_FORMAT_UNDEFINED) continue;
      used.attributes[location] = input.attributes[location];
      used.perInstanceBindings |= input.perInstanceBindings & 1U << input.attributes[location].binding;
    }
  }
  return used;
}

class VertexStage : public StageIo {
 public:
  VertexStage(const VertexInputState& input, RecordParts parts, Value first)
      : input_(input), parts_(parts), lanes_{first} {}

  void begin(Translator& translator) override { attributes_ = fetchAttributes(translator, input_, lanes_); }

  void end(Translator& translator) override {
    const uint32_t stride = parts_.stride(translator.shader());
    const Value records = offsetAddress(WEIR_LOAD_MEMBER(I64, callData(), VertexCall, records), lanes_.first * stride);
    writeRecords(translator, {records}, parts_);
  }

  Value systemValue(spv::BuiltIn builtIn, uint32_t /*index*/) override {
    switch (builtIn) {
      case spv::BuiltInVertexIndex: return lanes_.vertexIndices();
      case spv::BuiltInInstanceIndex: return VertexLanes::baseInstance() + lanes_.instances();
      case spv::BuiltInBaseVertex: return WEIR_LOAD_MEMBER(I32, callData(), VertexCall, baseVertex);
      case spv::BuiltInBaseInstance: return VertexLanes::baseInstance();
      case spv::BuiltInDrawIndex: return WEIR_LOAD_MEMBER(I32, callData(), VertexCall, drawIndex);
      case spv::BuiltInViewIndex: return WEIR_LOAD_MEMBER(I32, callData(), VertexCall, viewIndex);
      default: return {};
    }
  }

  Components readInputs(InterfaceRange components, Value /*vertex*/) override {
    return readBySlot(components, [this](const InterfaceComponent& component) {
      const auto found = attributes_.find(component.slot - slot::kFirstLocation);
      return found != attributes_.end() ? found->second : Words{0, 0, 0, 0};
    });
  }

 private:
  const VertexInputState& input_;
  RecordParts parts_;
  VertexLanes lanes_;
  Attributes attributes_;
};

}  // namespace

Recipe vertexRecipe(const Shader& shader, const VertexInputState& input, RecordParts parts) {
  const VertexInputState used = inputsInUse(shader, input);
  return shaderRecipe("vertex", shader, shader.hash().with(used).with(parts),
                      [used, parts](const Shader& owner, Assumptions& assumptions) {
                        const Value count = WEIR_LOAD_MEMBER(I32, callData(), VertexCall, count);
                        forRange(count, kLanes, [&](Value first) {
                          VertexStage stage(used, parts, first);
                          runShader(owner, stage, assumptions, laneIndices() < count - first);
                        });
                      });
}

}  // namespace weir::jit
