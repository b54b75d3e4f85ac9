#version 450
#extension GL_GOOGLE_include_directive : require
#define VIEW_CUBE
#define TABLE vkdepot_cube
#include "picture.glsl"
