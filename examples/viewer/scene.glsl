// What both stages read. model.h, pipelines.h and scene.cpp have the same in C++.

struct Map {
    vec4 u, v;
    uint slot, uv_set, nearest;
    uint wrap;  // two VkSamplerAddressModes, of 16 bits each
};

const uint COLOR = 0, METAL_ROUGH = 1, NORMAL = 2, OCCLUSION = 3, EMISSIVE = 4;
const uint BLEND = 2;

struct Material {
    Map maps[5];
    vec4 color;
    vec3 emissive;
    float cutoff, metallic, roughness, normal_scale, occlusion;
    uint alpha, unlit, double_sided;
};

layout(set = 1, binding = 0, std430) readonly buffer Frame {
    mat4 view_projection;
    vec4 eye;
    Material materials[];
};

layout(push_constant) uniform Constants {
    mat4 transform;
    uint material_index;
};
