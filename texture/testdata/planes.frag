#version 450
#extension GL_GOOGLE_include_directive : require
// Samples a movie that is in three planes.

#include "probe.glsl"

layout(set = 0, binding = 0) uniform sampler2D y;
layout(set = 0, binding = 1) uniform sampler2D cb;
layout(set = 0, binding = 2) uniform sampler2D cr;

void main() {
    vec4 s = vec4(texture(y, probe.at.xy).r, texture(cb, probe.at.xy).r, texture(cr, probe.at.xy).r, 1);
    color = vec4(dot(probe.to_rgb[0], s), dot(probe.to_rgb[1], s), dot(probe.to_rgb[2], s), 1);
}
