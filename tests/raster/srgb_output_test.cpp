// The curve that encodes sRGB attachments, against the formula.
#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

using SrgbOutputTest = DriverTest;

TEST_F(SrgbOutputTest, EveryValueIsWithinAFiftiethOfAStepOfTheNearest) {
  const kit::Image target(device, {VK_FORMAT_R8G8B8A8_SRGB, 256, 256});
  // Squaring puts more of the values where the curve is steep.
  const kit::Pipeline pipeline(device, fullScreenState(R"(
      layout(location = 0) out vec4 color;
      void main() {
        float root = (floor(gl_FragCoord.x) + 256 * floor(gl_FragCoord.y)) / 65535;
        color = vec4(root * root);
      })",
                                                       target.info().format));
  render(pipeline, {.colors = {&target}}, drawVertices(3));
  const Words texels = target.read<uint32_t>();
  for (size_t index = 0; index < texels.size(); ++index) {
    const double linear = std::pow(static_cast<double>(index) / 65535, 2);
    const double encoded = linear <= 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
    ASSERT_NEAR(texels[index] & 0xff, 255 * encoded, 0.52) << "for " << linear;
  }
}

}  // namespace
}  // namespace weir::test
