#version 450
#extension GL_GOOGLE_include_directive : require

#define VKDEPOT_NO_CUBE_ARRAYS
#include "vkdepot.glsl"

layout(location = 0) in vec2 uv;
layout(location = 1) flat in uint slot;
layout(location = 0) out vec4 color;

void main() { color = texture(vkdepot_2d(slot, VKDEPOT_NEAREST_CLAMP), uv); }
