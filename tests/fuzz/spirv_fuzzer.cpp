// Whatever a module holds, the compiler either takes it or refuses it with a message of its own.

#include <algorithm>
#include <cstring>
#include <random>
#include <vector>

#include "base/assert.hpp"
#include "base/error.hpp"
#include "jit/stages/recipes.hpp"

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t capacity);

namespace weir::jit {
namespace {

using Words = std::vector<uint32_t>;
constexpr size_t kHeaderWords = 5;

Words wordsOf(const uint8_t* data, size_t size) {
  Words words(size / sizeof(uint32_t));
  std::copy_n(data, words.size() * sizeof(uint32_t), reinterpret_cast<uint8_t*>(words.data()));
  return words;
}

std::vector<Words> splitInstructions(const Words& words) {
  std::vector<Words> instructions;
  for (size_t at = kHeaderWords; at < words.size(); at += instructions.back().size()) {
    const size_t length = std::clamp<size_t>(words[at] >> spv::WordCountShift, 1, words.size() - at);
    instructions.emplace_back(&words[at], &words[at] + length);
  }
  return instructions;
}

Stage stageOf(const Words& words) {
  for (const Words& instruction : splitInstructions(words)) {
    if ((instruction[0] & spv::OpCodeMask) == spv::OpEntryPoint && instruction.size() > 1)
      return static_cast<Stage>(instruction[1] % (kGraphicsStageCount + 1));
  }
  return Stage::Compute;
}

Recipe recipeFor(const Shader& shader) {
  constexpr RecordParts kAll{.slots = true, .capture = true};
  VertexInputState input;
  input.attributes[0] = {VK_FORMAT_R32G32B32A32_SFLOAT, 0, 0};
  input.attributes[1] = {VK_FORMAT_R8G8B8A8_UINT, 1, 0};
  switch (shader.stage()) {
    case Stage::Vertex: return vertexRecipe(shader, input, kAll);
    case Stage::TessControl: return tessControlRecipe(shader);
    case Stage::TessEvaluation: return tessEvaluationRecipe(shader, kAll);
    case Stage::Geometry: return geometryRecipe(shader, kAll);
    case Stage::Fragment: return fragmentRecipe(shader, {.samples = 4});
    default: return computeRecipe(shader);
  }
}

void compile(const Words& words) {
  const ResourceLayout layout{
      {0, 0, BindingStorage::Set, 0, 2}, {0, 1, BindingStorage::Dynamic, 0, 1}, {0, 2, BindingStorage::Inline, 64, 64}};
  const uint64_t choice = Hash().withAll(words).low;
  const auto shader = createShader({.code = words,
                                    .stage = stageOf(words),
                                    .entryPoint = "main",
                                    .layout = layout,
                                    .robustness = static_cast<Robustness>(choice % 3)});
  const Recipe recipe = recipeFor(*shader);
  // Most of the time would otherwise go into LLVM, which is not the code under test.
  checksInvariants = true;
  const Tier tier = choice % 16 == 0 ? Tier::Optimized : Tier::Quick;
  const LoadedCode code(compileRoutine(recipe.emit, tier, {}), tier);
}

/// Changes that keep the instructions' lengths right get past the first checks.
void mutate(std::vector<Words>& instructions, uint32_t idBound, std::minstd_rand& random) {
  const auto anyPlace = [&] { return instructions.begin() + random() % instructions.size(); };
  const auto place = anyPlace();
  const Words other = *anyPlace();
  uint32_t& word = (*place)[random() % place->size()];
  switch (random() % 8) {
    case 0: instructions.erase(place); break;
    case 1: std::iter_swap(place, anyPlace()); break;
    case 2: instructions.insert(place, other); break;
    case 3: place->push_back(other.back()); break;
    case 4: word = other[random() % other.size()]; break;
    case 5: word = random() % std::max(idBound, 1U); break;
    case 6: word += random() % 9 - 4; break;
    default: (*place)[0] = random() % spv::OpPtrDiff;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  try {
    compile(wordsOf(data, size));
  } catch (const Error& error) {
    if (*error.what() == '\0') throw;
  }
  return 0;
}

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t capacity, unsigned seed) {
  std::minstd_rand random(seed);
  Words words = wordsOf(data, size);
  std::vector<Words> instructions = splitInstructions(words);
  if (instructions.empty() || random() % 8 == 0) return LLVMFuzzerMutate(data, size, capacity);

  mutate(instructions, words[3], random);
  words.resize(kHeaderWords);
  for (Words& instruction : instructions) {
    instruction[0] = instruction.size() << spv::WordCountShift | (instruction[0] & spv::OpCodeMask);
    words.insert(words.end(), instruction.begin(), instruction.end());
  }
  size = std::min(words.size() * sizeof(uint32_t), capacity);
  std::memcpy(data, words.data(), size);
  return size;
}

}  // namespace weir::jit
