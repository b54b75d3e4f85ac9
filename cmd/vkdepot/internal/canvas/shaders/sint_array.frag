#version 450
#extension GL_GOOGLE_include_directive : require
#define VIEW_ARRAY
#define SAMPLER isampler2DArray
#define INTEGER
#include "picture.glsl"
