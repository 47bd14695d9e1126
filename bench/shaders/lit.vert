#version 450
#extension GL_GOOGLE_include_directive : require
#include "lit.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 coordinate;
layout(location = 0) out vec3 toEye;
layout(location = 1) out vec3 surfaceNormal;
layout(location = 2) out vec2 surfaceCoordinate;

void main() {
  gl_Position = transform * vec4(position, 1.0);
  toEye = vec3(0.0, 0.0, 3.0) - position;
  surfaceNormal = normal;
  surfaceCoordinate = kTextureRepeats * coordinate;
}
