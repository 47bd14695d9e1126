#version 450
#extension GL_GOOGLE_include_directive : require
#include "world.glsl"

void main() { color = sunlit(1.0); }
