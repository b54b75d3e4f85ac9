// vkdepot's bindless table. Define VKDEPOT_SET to the set that the engine binds
// it at (0 by default), and VKDEPOT_NO_CUBE_ARRAYS if imageCubeArray is off.
//
// There is one array for each view type, and a slot means the same in all of
// them. Through any array but its own, a texture's slot gives the fallback.
#ifndef VKDEPOT_GLSL
#define VKDEPOT_GLSL

#extension GL_EXT_nonuniform_qualifier : require

#ifndef VKDEPOT_SET
#define VKDEPOT_SET 0
#endif

// The slots that are always valid, in every array.
const uint VKDEPOT_FALLBACK = 0;  // (0, 0, 0, 255)
const uint VKDEPOT_BASE = 1;      // (255, 255, 255, 255)
const uint VKDEPOT_NORMAL = 2;    // (128, 128, 255, 255)
const uint VKDEPOT_SPECULAR = 3;  // (10, 10, 10, 0)

// The table's samplers. The images work with the engine's own samplers too.
const uint VKDEPOT_LINEAR_REPEAT = 0;
const uint VKDEPOT_LINEAR_CLAMP = 1;
const uint VKDEPOT_NEAREST_REPEAT = 2;
const uint VKDEPOT_NEAREST_CLAMP = 3;

layout(set = VKDEPOT_SET, binding = 0) uniform texture2D vkdepot_images_2d[];
layout(set = VKDEPOT_SET, binding = 1) uniform texture2DArray vkdepot_images_2d_array[];
layout(set = VKDEPOT_SET, binding = 2) uniform textureCube vkdepot_images_cube[];
#ifndef VKDEPOT_NO_CUBE_ARRAYS
layout(set = VKDEPOT_SET, binding = 3) uniform textureCubeArray vkdepot_images_cube_array[];
#endif
layout(set = VKDEPOT_SET, binding = 4) uniform texture3D vkdepot_images_3d[];
layout(set = VKDEPOT_SET, binding = 5) uniform sampler vkdepot_samplers[4];

// Each of these is the first argument of a texture function:
//   texture(vkdepot_2d(slot, VKDEPOT_LINEAR_REPEAT), uv)
#define VKDEPOT_COMBINE(type, images, slot, s) nonuniformEXT(type(images[nonuniformEXT(slot)], vkdepot_samplers[s]))
#define vkdepot_2d(slot, s) VKDEPOT_COMBINE(sampler2D, vkdepot_images_2d, slot, s)
#define vkdepot_2d_array(slot, s) VKDEPOT_COMBINE(sampler2DArray, vkdepot_images_2d_array, slot, s)
#define vkdepot_cube(slot, s) VKDEPOT_COMBINE(samplerCube, vkdepot_images_cube, slot, s)
#define vkdepot_cube_array(slot, s) VKDEPOT_COMBINE(samplerCubeArray, vkdepot_images_cube_array, slot, s)
#define vkdepot_3d(slot, s) VKDEPOT_COMBINE(sampler3D, vkdepot_images_3d, slot, s)

#endif
