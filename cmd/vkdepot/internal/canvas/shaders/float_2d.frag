#version 450
#extension GL_GOOGLE_include_directive : require
#define VIEW_2D
#define SAMPLER sampler2D
#include "picture.glsl"
