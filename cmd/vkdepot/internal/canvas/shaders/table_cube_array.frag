#version 450
#extension GL_GOOGLE_include_directive : require
#define VIEW_CUBE_ARRAY
#define TABLE vkdepot_cube_array
#include "picture.glsl"
