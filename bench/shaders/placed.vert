#version 450

layout(push_constant) uniform Placement { mat4 transform; };
layout(location = 0) in vec4 position;
layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out vec4 placed;

void main() { placed = transform * vec4(position.xyz, 1.0); }
