#version 450
#extension GL_GOOGLE_include_directive : require
#include "particle.glsl"

layout(location = 0) in vec4 positionAndAge;
layout(location = 1) in vec4 velocityAndShade;

const float kTimeStep = 0.028;
const float kGravity = 1.9;

// No component depends on its own coordinate, so the flow neither gathers nor thins the particles.
vec3 eddies(vec3 position) {
  vec3 flow = vec3(0.0);
  float strength = 1.0;
  position *= 2.6;
  for (int octave = 0; octave < 3; ++octave) {
    flow += strength * (sin(position.zxy) + cos(position.yzx));
    position = position * 2.1 + vec3(1.7, 4.1, 2.9);
    strength *= 0.55;
  }
  return flow;
}

vec3 acceleration(vec3 position, vec3 velocity, float shade) {
  float crest = -0.35 - 0.3 * position.z * position.z;
  if (position.x < crest) return vec3(0.0, 0.1, 0.22) * eddies(position * 1.3) - vec3(0.0, 2.0, 2.0) * velocity;

  float churned = max(smoothstep(-0.2, 0.0, -position.y), smoothstep(0.75, 1.0, position.x - crest + 0.2 - position.y));
  vec3 current = vec3(0.2, 0.0, 0.0) + 0.42 * eddies(1.5 * position + 0.12 * shade);
  // The river bed, the foot of the weir and the near bank push back.
  current.xy += vec2(1.6, 3.0) * max(vec2(crest + 1.25, 0.0) - position.xy, 0.0) + vec2(0.0, 0.1);
  current.z -= 2.5 * max(position.z - 0.7, 0.0);
  return mix(vec3(0.0, -kGravity, 0.0), 9.0 * (current - velocity), churned);
}

void main() {
  vec3 position = positionAndAge.xyz;
  vec3 velocity = velocityAndShade.xyz;
  if (positionAndAge.w >= 0.0) {
    velocity += kTimeStep * acceleration(position, velocity, velocityAndShade.w);
    position += kTimeStep * velocity;
  }
  nextPositionAndAge = vec4(position, positionAndAge.w + 1.0);
  nextVelocityAndShade = vec4(velocity, velocityAndShade.w);
}
