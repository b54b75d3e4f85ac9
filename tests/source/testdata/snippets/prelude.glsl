#version 450
#extension GL_GOOGLE_include_directive : require

// The names that the manual's GLSL takes for granted.
uint slot;
vec2 uv;
