// vkdepot's bindless table. Define VKDEPOT_SET to the set that the engine binds
// it at (0 by default), and VKDEPOT_NO_CUBE_ARRAYS if imageCubeArray is off.
// Define VKDEPOT_NO_FEEDBACK if fragmentStoresAndAtomics is off.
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

// The table's samplers, of which texture.Config.Samplers can replace any and set
// three more. The images work with the engine's own samplers too.
const uint VKDEPOT_LINEAR_REPEAT = 0;
const uint VKDEPOT_LINEAR_CLAMP = 1;
const uint VKDEPOT_NEAREST_REPEAT = 2;
const uint VKDEPOT_NEAREST_CLAMP = 3;
const uint VKDEPOT_SHADOW = 4;  // linear and clamped; it gives 1 where the reference is at most the depth

layout(set = VKDEPOT_SET, binding = 0) uniform texture2D vkdepot_images_2d[];
layout(set = VKDEPOT_SET, binding = 1) uniform texture2DArray vkdepot_images_2d_array[];
layout(set = VKDEPOT_SET, binding = 2) uniform textureCube vkdepot_images_cube[];
#ifndef VKDEPOT_NO_CUBE_ARRAYS
layout(set = VKDEPOT_SET, binding = 3) uniform textureCubeArray vkdepot_images_cube_array[];
#endif
layout(set = VKDEPOT_SET, binding = 4) uniform texture3D vkdepot_images_3d[];
layout(set = VKDEPOT_SET, binding = 5) uniform sampler vkdepot_samplers[8];

// Each of these is the first argument of a texture function:
//   texture(vkdepot_2d(slot, VKDEPOT_LINEAR_REPEAT), uv)
#define VKDEPOT_COMBINE(type, images, slot, s) nonuniformEXT(type(images[nonuniformEXT(slot)], vkdepot_samplers[s]))
#define vkdepot_2d(slot, s) VKDEPOT_COMBINE(sampler2D, vkdepot_images_2d, slot, s)
#define vkdepot_2d_array(slot, s) VKDEPOT_COMBINE(sampler2DArray, vkdepot_images_2d_array, slot, s)
#define vkdepot_cube(slot, s) VKDEPOT_COMBINE(samplerCube, vkdepot_images_cube, slot, s)
#define vkdepot_cube_array(slot, s) VKDEPOT_COMBINE(samplerCubeArray, vkdepot_images_cube_array, slot, s)
#define vkdepot_3d(slot, s) VKDEPOT_COMBINE(sampler3D, vkdepot_images_3d, slot, s)

// These compare depths, through a sampler that does:
//   texture(vkdepot_2d_shadow(slot, VKDEPOT_SHADOW), vec3(uv, reference))
#define vkdepot_2d_shadow(slot, s) VKDEPOT_COMBINE(sampler2DShadow, vkdepot_images_2d, slot, s)
#define vkdepot_2d_array_shadow(slot, s) VKDEPOT_COMBINE(sampler2DArrayShadow, vkdepot_images_2d_array, slot, s)
#define vkdepot_cube_shadow(slot, s) VKDEPOT_COMBINE(samplerCubeShadow, vkdepot_images_cube, slot, s)
#define vkdepot_cube_array_shadow(slot, s) VKDEPOT_COMBINE(samplerCubeArrayShadow, vkdepot_images_cube_array, slot, s)

// Sampling with feedback, for fragment shaders. Each samples as texture() does.
// With texture.Config.Feedback, one pixel in 16 also records the level that it
// wanted. Like texture(), they need derivatives, so they belong in uniform control
// flow. Declare layout(early_fragment_tests) in; where the shader allows it, or its
// stores make it run, and report, for hidden pixels too.
//   vec4 color = vkdepot_sample_2d(slot, VKDEPOT_LINEAR_REPEAT, uv);
#ifdef VKDEPOT_NO_FEEDBACK

#define vkdepot_sample_2d(slot, s, uv) texture(vkdepot_2d(slot, s), uv)
#define vkdepot_sample_2d_array(slot, s, uv_layer) texture(vkdepot_2d_array(slot, s), uv_layer)
#define vkdepot_sample_cube(slot, s, direction) texture(vkdepot_cube(slot, s), direction)
#define vkdepot_sample_cube_array(slot, s, direction_layer) texture(vkdepot_cube_array(slot, s), direction_layer)

#else

layout(set = VKDEPOT_SET, binding = 6, std430) readonly buffer VkdepotSettings {
    uint pixel;  // which of a tile reports, from 1; zero for none
    uint stamp;  // grows with time, and leaves its low four bits for a level
    uint capacity, slots;
    vec2 samplers[8];  // the anisotropy and the bias of each
    uint sizes[];  // of each slot's texture with all its levels, less one
} vkdepot_settings;

layout(set = VKDEPOT_SET, binding = 7, std430) buffer VkdepotReports {
    uint count;
    uint words[];  // the list, and then the finest level of each slot
} vkdepot_reports;

void vkdepot_report(uint slot, uint s, vec2 dx, vec2 dy, vec2 position) {
    uvec2 in_tile = uvec2(position) & 3u;
    if (in_tile.y * 4u + in_tile.x + 1u != vkdepot_settings.pixel) return;
    if (slot <= VKDEPOT_SPECULAR || slot >= vkdepot_settings.slots) return;
    uint packed_size = vkdepot_settings.sizes[slot];
    vec2 size = vec2(packed_size & 0xffffu, packed_size >> 16) + 1.0;
    float across = dot(dx * size, dx * size), down = dot(dy * size, dy * size);
    vec2 filtering = vkdepot_settings.samplers[s];
    float squared = max(max(across, down) / (filtering.x * filtering.x), min(across, down)) * exp2(2.0 * filtering.y);
    // A little slack, so that rounding asks for no level that would not be seen.
    uint level = min(uint(0.5 * log2(clamp(squared, 1.0, 1e10)) + 0.03), 15u);

    uint capacity = vkdepot_settings.capacity, mark = vkdepot_settings.stamp | (15u - level);
    if (vkdepot_reports.words[capacity + slot] >= mark || vkdepot_reports.count >= capacity) return;
    if (atomicMax(vkdepot_reports.words[capacity + slot], mark) >= mark) return;
    uint at = atomicAdd(vkdepot_reports.count, 1u);
    if (at < capacity) vkdepot_reports.words[at] = slot << 4 | level;
}

// vkdepot_across_face turns a change of direction into one across a cube's face.
vec2 vkdepot_across_face(vec3 direction, vec3 change) {
    vec3 a = abs(direction);
    if (a.x >= a.y && a.x >= a.z) {
        direction = direction.yzx, change = change.yzx;
    } else if (a.y >= a.z) {
        direction = direction.zxy, change = change.zxy;
    }
    return 0.5 * (change.xy * direction.z - direction.xy * change.z) / (direction.z * direction.z);
}

// The arguments pass through these, so that each is evaluated once.
uint vkdepot_slot_, vkdepot_sampler_;
vec2 vkdepot_vec2_;
vec3 vkdepot_vec3_;
vec4 vkdepot_vec4_;

#define VKDEPOT_REPORT_FLAT(at) vkdepot_report(vkdepot_slot_, vkdepot_sampler_, dFdx(at.xy), dFdy(at.xy), gl_FragCoord.xy)
#define VKDEPOT_REPORT_CUBE(at) \
    vkdepot_report(vkdepot_slot_, vkdepot_sampler_, vkdepot_across_face(at.xyz, dFdx(at.xyz)), vkdepot_across_face(at.xyz, dFdy(at.xyz)), gl_FragCoord.xy)
#define VKDEPOT_SAMPLE(combine, report, at, slot, s, value) \
    (at = (value), vkdepot_slot_ = uint(slot), vkdepot_sampler_ = uint(s), report(at), \
     texture(combine(vkdepot_slot_, vkdepot_sampler_), at))

#define vkdepot_sample_2d(slot, s, uv) VKDEPOT_SAMPLE(vkdepot_2d, VKDEPOT_REPORT_FLAT, vkdepot_vec2_, slot, s, uv)
#define vkdepot_sample_2d_array(slot, s, uv_layer) VKDEPOT_SAMPLE(vkdepot_2d_array, VKDEPOT_REPORT_FLAT, vkdepot_vec3_, slot, s, uv_layer)
#define vkdepot_sample_cube(slot, s, direction) VKDEPOT_SAMPLE(vkdepot_cube, VKDEPOT_REPORT_CUBE, vkdepot_vec3_, slot, s, direction)
#define vkdepot_sample_cube_array(slot, s, direction_layer) \
    VKDEPOT_SAMPLE(vkdepot_cube_array, VKDEPOT_REPORT_CUBE, vkdepot_vec4_, slot, s, direction_layer)

#endif

#endif
