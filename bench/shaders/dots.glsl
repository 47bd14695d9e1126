layout(push_constant) uniform Picture { vec2 pixels; };
layout(location = 0) in vec4 positionAndChance;
layout(location = 0) out vec3 shade;

// Whole pixels and whole levels keep the picture independent of a driver's precision.
void drawDot() {
  vec2 halfSize = floor(0.5 * pixels) - 1.0;
  gl_Position = vec4(2.0 * (floor(positionAndChance.xy * halfSize) + halfSize + 1.0) / pixels - 1.0, 0.5, 1.0);
  gl_PointSize = 2.0;
  shade = floor(48.0 * vec3(abs(positionAndChance.zw), 0.5)) / 255.0;
}
