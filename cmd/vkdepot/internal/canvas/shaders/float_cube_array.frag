#version 450
#extension GL_GOOGLE_include_directive : require
#define VIEW_CUBE_ARRAY
#define SAMPLER samplerCubeArray
#include "picture.glsl"
