#version 450
#extension GL_GOOGLE_include_directive : require

#define VKDEPOT_NO_FEEDBACK
#include "panels.glsl"
