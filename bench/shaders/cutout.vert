#version 450

layout(push_constant) uniform Sprites { vec2 size; };
layout(location = 0) in vec4 cornerDepthAndShade;
layout(location = 0) out vec2 coordinate;
layout(location = 1) out float shade;

void main() {
  coordinate = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
  gl_Position = vec4(cornerDepthAndShade.xy + size * coordinate, cornerDepthAndShade.z, 1.0);
  shade = cornerDepthAndShade.w;
}
