// A long exposure of water that pours over a weir.
//
// The particles live in two buffers. Each step reads one, and captures the moved particles and some new ones into the
// other. The host never tells a draw how many there are: that comes from the byte count that capture left behind.

#include <algorithm>
#include <array>
#include <charconv>
#include <cinttypes>
#include <cstdio>
#include <span>
#include <string_view>

#include "examples/picture.hpp"
#include "kit/kit.hpp"
#include "shaders.hpp"

namespace weir::example {
namespace {

constexpr uint32_t kWidth = 1280;
constexpr uint32_t kHeight = 720;
constexpr VkFormat kFilmFormat = VK_FORMAT_R32G32B32A32_SFLOAT;

// A particle is a line from where it was to where it is. Each end is the two vec4 of particle.glsl.
constexpr uint32_t kVertexSize = 32;
constexpr uint32_t kVerticesPerParticle = 2;
constexpr uint32_t kCapacity = 10'000;
/// The source never dries up. Once the buffer is full, capture drops what does not fit.
constexpr uint32_t kBirthsPerStep = 256;

struct Options {
  std::string output = "particles.png";
  uint32_t steps = 280;
  bool validate = false;
};

struct Generation {
  explicit Generation(const kit::Device& device)
      : particles(device, kCapacity * kVerticesPerParticle * kVertexSize), byteCount(device, sizeof(uint32_t)) {}

  kit::Buffer particles;
  kit::Buffer byteCount;
};

kit::GraphicsState readingParticles(kit::GraphicsState state) {
  state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  state.bindings = {{0, kVertexSize, VK_VERTEX_INPUT_RATE_VERTEX}};
  state.attributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 0}, {1, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 16}};
  return state;
}

class Waterfall {
 public:
  Waterfall(const kit::Device& device, uint32_t steps)
      : device_(device),
        steps_(steps),
        generations_{Generation(device), Generation(device)},
        film_(device, {.format = kFilmFormat, .width = kWidth, .height = kHeight}),
        captured_(device, VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT, steps),
        emit_(device, {.vertex = kEmitVert, .topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .rasterizerDiscard = true}),
        simulate_(device, readingParticles({.vertex = kSimulateVert, .rasterizerDiscard = true})),
        streak_(device, readingParticles({.vertex = kStreakVert,
                                          .fragment = kStreakFrag,
                                          .colorFormats = {kFilmFormat},
                                          .blend = kit::blending(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE)})) {}

  Exposure expose() const {
    kit::Commands commands(device_);
    for (uint32_t step = 0; step < steps_; ++step) {
      const Generation& next = generations_[(step + 1) % 2];
      vkCmdBeginQuery(commands, captured_, step, 0);
      move(commands, generations_[step % 2], next);
      commands.barrier();
      emit(commands, step, next);
      vkCmdEndQuery(commands, captured_, step);
      commands.barrier();
      draw(commands, next, step == 0 ? VK_ATTACHMENT_LOAD_OP_CLEAR : VK_ATTACHMENT_LOAD_OP_LOAD);
      commands.barrier();
    }
    commands.submitAndWait();
    return {kWidth, kHeight, film_.read<Light>()};
  }

  /// Prints the queries of some steps, and returns whether those of all steps are right.
  bool reportQueries() const {
    std::printf("%6s %18s %18s\n", "step", "particles written", "particles needed");
    bool right = true;
    uint64_t alive = 0;
    uint64_t total = 0;
    for (uint32_t step = 1; step <= steps_; ++step) {
      const std::vector<uint64_t> counts = captured_.results(step - 1);
      const uint64_t needed = alive + kBirthsPerStep;
      alive = std::min<uint64_t>(needed, kCapacity);
      right = right && counts == std::vector{alive, needed};
      total += counts[0];
      const bool isPowerOfTwo = (step & (step - 1)) == 0;
      if (isPowerOfTwo) std::printf("%6u %18" PRIu64 " %18" PRIu64 "\n", step, counts[0], counts[1]);
    }
    std::printf("%" PRIu64 " lines captured and drawn in %u steps\n", total, steps_);
    return right;
  }

 private:
  /// Captures the last generation, moved on by a step.
  void move(kit::Commands& commands, const Generation& last, const Generation& next) const {
    commands.beginRendering();
    commands.bind(simulate_);
    commands.bindVertexBuffer(0, last.particles);
    commands.bindCaptureBuffer(0, next.particles);
    commands.beginCapture();
    commands.drawByteCount(last.byteCount, kVertexSize);
    commands.endCapture(next.byteCount);
    commands.endRendering();
  }

  /// Resumes capture where the counter stands, and appends new particles.
  void emit(kit::Commands& commands, uint32_t step, const Generation& next) const {
    constexpr uint32_t kVertices = kBirthsPerStep * kVerticesPerParticle;
    commands.beginRendering();
    commands.bind(emit_);
    commands.beginCapture(next.byteCount);
    commands.draw(kVertices, 1, step * kVertices);
    commands.endCapture(next.byteCount);
    commands.endRendering();
  }

  void draw(kit::Commands& commands, const Generation& generation, VkAttachmentLoadOp load) const {
    commands.beginRendering({.colors = {&film_}, .load = load});
    commands.bind(streak_);
    commands.bindVertexBuffer(0, generation.particles);
    commands.drawByteCount(generation.byteCount, kVertexSize);
    commands.endRendering();
  }

  const kit::Device& device_;
  uint32_t steps_;
  std::array<Generation, 2> generations_;
  kit::Image film_;
  kit::QueryPool captured_;
  kit::Pipeline emit_;
  kit::Pipeline simulate_;
  kit::Pipeline streak_;
};

bool parseCount(std::string_view text, uint32_t& count) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  return error == std::errc{} && end == text.data() + text.size() && count > 0;
}

Options parseOptions(std::span<char*> arguments) {
  Options options;
  for (size_t i = 1; i < arguments.size(); ++i) {
    const std::string_view name = arguments[i];
    const bool hasValue = i + 1 < arguments.size();
    if (name == "--validate") {
      options.validate = true;
    } else if (name == "--output" && hasValue) {
      options.output = arguments[++i];
    } else if (name != "--steps" || !hasValue || !parseCount(arguments[++i], options.steps)) {
      throw std::runtime_error("usage: weir_particles [--output FILE.png] [--steps N] [--validate]");
    }
  }
  return options;
}

void render(const Options& options, kit::MessageLog* validationLog) {
  const kit::Device device({.validationLog = validationLog});
  std::printf("Device: %s\n", device.properties().deviceName);
  if (!device.has(VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME)) throw std::runtime_error("It has no transform feedback");

  const Waterfall waterfall(device, options.steps);
  develop(waterfall.expose(), options.output);
  if (!waterfall.reportQueries()) throw std::runtime_error("The queries disagree with the number of particles emitted");
  std::printf("The picture is in %s\n", options.output.c_str());
}

}  // namespace
}  // namespace weir::example

int main(int argc, char** argv) try {
  const auto options = weir::example::parseOptions({argv, argv + argc});
  weir::kit::MessageLog log;
  weir::example::render(options, options.validate ? &log : nullptr);
  const std::vector<std::string> messages = log.take();
  for (const std::string& message : messages) std::fprintf(stderr, "%s\n", message.c_str());
  return messages.empty() ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
