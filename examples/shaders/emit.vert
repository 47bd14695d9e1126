#version 450
#extension GL_GOOGLE_include_directive : require
#include "particle.glsl"

const float kStrands = 70.0;

float random(uint particle, uint salt) {
  uint bits = particle * 0x9E3779B1u + salt * 0x85EBCA77u;
  bits = (bits ^ (bits >> 15)) * 0x2C1B3C6Du;
  bits = (bits ^ (bits >> 12)) * 0x297A2D39u;
  return float(bits >> 8) / 16777216.0;
}

void main() {
  uint particle = uint(gl_VertexIndex) / 2u;
  // Neighbours in a strand start almost alike, so the strand holds together until the eddies fray it.
  uint strand = uint(random(particle, 1u) * kStrands);
  float within = random(particle, 2u) - 0.5;
  float across = (float(strand) + within * (0.4 + 2.0 * random(strand, 3u))) / kStrands * 2.0 - 1.0;
  float depth = 0.05 * random(strand, 4u) + 0.004 * random(particle, 5u);

  // The tail waits for one step, and from then on retraces the head's path.
  float age = float(gl_VertexIndex % 2 - 1);
  nextPositionAndAge = vec4(-1.9 - 0.1 * random(particle, 6u), 1.0 + depth, 1.25 * across, age);
  nextVelocityAndShade = vec4(0.9 + 0.25 * random(strand, 7u), 0.0, 0.0, random(strand, 8u));
}
