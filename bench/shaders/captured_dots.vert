#version 450
#extension GL_GOOGLE_include_directive : require
#include "dots.glsl"

layout(location = 1, xfb_buffer = 0, xfb_offset = 0) out vec4 moved;

void main() {
  drawDot();
  moved = positionAndChance + 0.01 * vec4(-positionAndChance.y, positionAndChance.x, positionAndChance.w, 0.0);
}
