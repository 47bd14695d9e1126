layout(constant_id = 0) const float kTextureRepeats = 1.0;
layout(constant_id = 1) const float kShininess = 32.0;
layout(constant_id = 2) const int kLights = 1;

layout(push_constant) uniform Draw {
  mat4 transform;
  vec4 tint;
};
