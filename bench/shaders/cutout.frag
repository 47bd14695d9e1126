#version 450

layout(binding = 0) uniform sampler2D pattern;
layout(location = 0) in vec2 coordinate;
layout(location = 1) in float shade;
layout(location = 0) out vec4 color;

void main() {
  color = texture(pattern, coordinate);
  if (color.a < 0.45) discard;
  color.rgb *= shade;
}
