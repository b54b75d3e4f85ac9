#version 450
#extension GL_GOOGLE_include_directive : require
#define VIEW_3D
#define SAMPLER usampler3D
#define INTEGER
#include "picture.glsl"
