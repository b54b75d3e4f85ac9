#version 450
#extension GL_GOOGLE_include_directive : require
#define VIEW_3D
#define TABLE vkdepot_3d
#include "picture.glsl"
