#version 450
#extension GL_GOOGLE_include_directive : require
#include "vkdepot.glsl"
layout(push_constant) uniform Draw { uint slot; };
layout(location = 0) flat in vec4 color;
layout(location = 0) out vec4 result;

void main() { result = color * vkdepot_sample_2d(slot, VKDEPOT_NEAREST_CLAMP, gl_FragCoord.xy / 64); }
