#version 450
#extension GL_GOOGLE_include_directive : require
#define VIEW_CUBE
#define SAMPLER isamplerCube
#define INTEGER
#include "picture.glsl"
