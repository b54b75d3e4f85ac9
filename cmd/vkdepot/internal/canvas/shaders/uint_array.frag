#version 450
#extension GL_GOOGLE_include_directive : require
#define VIEW_ARRAY
#define SAMPLER usampler2DArray
#define INTEGER
#include "picture.glsl"
