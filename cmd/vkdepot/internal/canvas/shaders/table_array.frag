#version 450
#extension GL_GOOGLE_include_directive : require
#define VIEW_ARRAY
#define TABLE vkdepot_2d_array
#include "picture.glsl"
