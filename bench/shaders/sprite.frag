#version 450
#extension GL_GOOGLE_include_directive : require
#include "sprite.glsl"

layout(binding = 0) uniform sampler2D pattern;
layout(location = 0) in vec2 coordinate;
layout(location = 0) out vec4 color;

void main() { color = tint * texture(pattern, coordinate); }
