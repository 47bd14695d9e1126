layout(push_constant) uniform Sprite {
  vec2 corner;
  vec2 size;
  vec4 tint;
};
