#version 450
#extension GL_GOOGLE_include_directive : require
#define VKDEPOT_NO_CUBE_ARRAYS
#define VKDEPOT_NO_FEEDBACK
#include "vkdepot.glsl"

layout(set = 1, binding = 0) buffer Results { uint sampled, fetched; };
layout(set = 1, binding = 1) uniform samplerBuffer texels;
layout(push_constant) uniform Push { vec2 uv; uint slot, sampling; };

void main() {
    sampled = packUnorm4x8(textureLod(vkdepot_2d(slot, sampling), uv, 0));
    fetched = packUnorm4x8(texelFetch(texels, 0));
}
