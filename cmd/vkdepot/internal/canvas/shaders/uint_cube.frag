#version 450
#extension GL_GOOGLE_include_directive : require
#define VIEW_CUBE
#define SAMPLER usamplerCube
#define INTEGER
#include "picture.glsl"
