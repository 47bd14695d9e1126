#version 450
#extension GL_GOOGLE_include_directive : require
#include "sprite.glsl"

// The colour is an attribute, as in most user interfaces. lavapipe 26.1 gets a fragment shader wrong that only copies
// a push constant.
layout(location = 0) in vec2 position;
layout(location = 0) out vec4 shade;

void main() {
  gl_Position = vec4(corner + size * position, 0.0, 1.0);
  shade = tint;
}
