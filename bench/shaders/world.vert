#version 450

layout(push_constant) uniform Views {
  mat4 camera;
  mat4 sun;
};
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 coordinate;
layout(location = 0) out vec3 surfacePosition;
layout(location = 1) out vec3 surfaceNormal;
layout(location = 2) out vec2 surfaceCoordinate;
layout(location = 3) out vec3 fromSun;

void main() {
  gl_Position = camera * vec4(position, 1.0);
  surfacePosition = position;
  surfaceNormal = normal;
  surfaceCoordinate = coordinate;
  fromSun = (sun * vec4(position + 0.12 * normal, 1.0)).xyz * vec3(0.5, 0.5, 1.0) + vec3(0.5, 0.5, 0.0);
}
