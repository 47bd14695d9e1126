#include "base/bits.hpp"
#include "jit/stages/stage_support.hpp"
#include "jit/stages/vertex_fetch.hpp"
#include "jit/translate/guards.hpp"

// Fetching, the vertex shader, and the stores of its records, in one loop.
namespace weir::jit {
namespace {

/// Leaves out what the shader does not read, so that it does not split the cache.
VertexInputState inputsInUse(const Shader& shader, const VertexInputState& input) {
  VertexInputState used;
  for (const uint32_t location : SetBits(attributesReadBy(shader))) {
    if (input.attributes[location].format == VK_FORMAT_UNDEFINED) continue;
    used.attributes[location] = input.attributes[location];
    used.perInstanceBindings |= input.perInstanceBindings & 1U << input.attributes[location].binding;
  }
  return used;
}

/// Visits the address of each word that these lanes have in VertexCall::attributes.
void forEachFetchedWord(const Shader& shader, const VertexLanes& lanes,
                        FunctionRef<void(uint32_t location, uint32_t word, Value address)> visit) {
  const uint32_t locations = attributesReadBy(shader);
  const Value start = offsetAddress(WEIR_LOAD_MEMBER(I64, callData(), VertexCall, attributes),
                                    lanes.first * (std::popcount(locations) * slot::kBytes));
  size_t row = 0;
  for (const uint32_t location : SetBits(locations)) {
    for (uint32_t word = 0; word < 4; ++word) visit(location, word, start + row++ * sizeof(LaneWords));
  }
}

void fetchOnly(const Shader& shader, const VertexInputState& input) {
  forRange(WEIR_LOAD_MEMBER(I32, callData(), VertexCall, count), kLanes, [&](Value first) {
    const Attributes attributes = fetchAttributes(input, {first}, shader.robustness(), [](Value, uint32_t, Value) {});
    forEachFetchedWord(shader, {first}, [&](uint32_t location, uint32_t word, Value address) {
      const auto found = attributes.find(location);
      store(address, broadcast(found != attributes.end() ? found->second[word] : Value(0)));
    });
  });
  store(callData() + offsetof(VertexCall, onlyFetched), Value(1));
}

class VertexStage : public StageIo {
 public:
  /// Without `input`, the attributes have been fetched.
  VertexStage(const Shader& shader, const VertexInputState* input, RecordParts parts, Value first, Value active)
      : parts_(parts), lanes_{first} {
    if (input == nullptr) {
      forEachFetchedWord(shader, lanes_, [this](uint32_t location, uint32_t word, Value address) {
        attributes_[location][word] = load(varying(Scalar::I32), address);
      });
      return;
    }
    attributes_ =
        fetchAttributes(*input, lanes_, shader.robustness(), [&](Value strays, uint32_t binding, Value offsets) {
          reportBadAccess(strays & active, BadAccess::Vertex, binding, offsets);
        });
  }

  void end(Translator& translator) override {
    endWithRecords(translator, offsetof(VertexCall, records), lanes_.first, parts_);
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
  RecordParts parts_;
  VertexLanes lanes_;
  Attributes attributes_;
};

void shadeVertices(const Shader& shader, const VertexInputState* input, RecordParts parts) {
  const Value count = WEIR_LOAD_MEMBER(I32, callData(), VertexCall, count);
  forRange(count, kLanes, [&](Value first) {
    const Value active = laneIndices() < count - first;
    VertexStage stage(shader, input, parts, first, active);
    runShader(shader, stage, active);
  });
}

}  // namespace

uint32_t attributesReadBy(const Shader& shader) {
  uint32_t locations = 0;
  for (const auto& [id, variable] : shader.interface().inputs) {
    for (const InterfaceComponent& component : variable.components) {
      const uint32_t location = component.slot - slot::kFirstLocation;
      if (location < kMaxVertexAttributes) locations |= 1U << location;
    }
  }
  return locations;
}

Recipe vertexRecipe(const Shader& shader, const VertexInputState& input, RecordParts parts) {
  const VertexInputState used = inputsInUse(shader, input);
  return shaderRecipe("vertex", shader, shader.hash().with(used).with(parts),
                      [used, parts](const Shader& owner) { shadeVertices(owner, &used, parts); });
}

Recipe fetchedVertexRecipe(const Shader& shader, RecordParts parts) {
  return shaderRecipe("vertex", shader, shader.hash().with(parts),
                      [parts](const Shader& owner) { shadeVertices(owner, nullptr, parts); });
}

Recipe vertexFetchRecipe(const Shader& shader, const VertexInputState& input, RecordParts parts) {
  const VertexInputState used = inputsInUse(shader, input);
  return shaderRecipe("fetch", shader, shader.hash().with(used).with(parts), [used, parts](const Shader& owner) {
    if (currentTier() == Tier::Quick) return fetchOnly(owner, used);
    shadeVertices(owner, &used, parts);
  });
}

}  // namespace weir::jit
