#version 450

// Takes clip coordinates to those that the fragment shader works in: a 2x2 matrix, by columns.
layout(push_constant) uniform View { vec4 axes; };
layout(location = 0) out vec2 coordinate;

void main() {
  vec2 corner = 4.0 * vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) - 1.0;
  gl_Position = vec4(corner, 0.0, 1.0);
  coordinate = mat2(axes) * corner;
}
