#version 450
#extension GL_GOOGLE_include_directive : require
#include "sprite.glsl"

layout(location = 0) in vec2 position;
layout(location = 0) out vec2 coordinate;

void main() {
  gl_Position = vec4(corner + size * position, 0.0, 1.0);
  coordinate = position;
}
