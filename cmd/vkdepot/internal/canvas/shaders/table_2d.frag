#version 450
#extension GL_GOOGLE_include_directive : require
#define VIEW_2D
#define TABLE vkdepot_2d
#include "picture.glsl"
