#version 450
#extension GL_GOOGLE_include_directive : require
#define VKDEPOT_NO_CUBE_ARRAYS
#define VKDEPOT_NO_FEEDBACK
#include "vkdepot.glsl"
layout(set = 1, binding = 0) writeonly buffer Out { float results[]; };
layout(push_constant) uniform Push { vec4 at; uint slot, s, index; };

void main() {
    if (s == VKDEPOT_SHADOW) {
        results[index] = textureGrad(vkdepot_2d_array_shadow(slot, s), at, vec2(0), vec2(0));
    } else {
        results[index] = textureLod(vkdepot_2d(slot, s), at.xy, at.z).r;
    }
}
