#version 450
#extension GL_GOOGLE_include_directive : require
// Samples a movie that is in three planes.

#include "probe.glsl"

layout(set = 0, binding = 0) uniform sampler2D y;
layout(set = 0, binding = 1) uniform sampler2D cb;
layout(set = 0, binding = 2) uniform sampler2D cr;

void main() {
    vec2 chroma = probe.at.xy + probe.at.zw;
    vec4 s = vec4(texture(y, probe.at.xy).r, texture(cb, chroma).r, texture(cr, chroma).r, 1);
    color = vec4(dot(probe.to_rgb[0], s), dot(probe.to_rgb[1], s), dot(probe.to_rgb[2], s), 1);
}
