#version 450
#extension GL_GOOGLE_include_directive : require
#define VKDEPOT_NO_CUBE_ARRAYS
#define VKDEPOT_NO_FEEDBACK
#include "vkdepot.glsl"

layout(push_constant) uniform Constants { float angle, aspect; uint slot; };

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() { color = texture(vkdepot_2d(slot, VKDEPOT_LINEAR_CLAMP), uv); }
