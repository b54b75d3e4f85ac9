#version 450
#extension GL_GOOGLE_include_directive : require
#define VIEW_ARRAY
#define SAMPLER sampler2DArray
#include "picture.glsl"
