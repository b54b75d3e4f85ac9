#version 460
#extension GL_EXT_ray_query : require
layout(binding = 0) writeonly buffer Out { float distances[]; };
layout(binding = 1) uniform accelerationStructureEXT scene;

// Each ray starts one further along x, and looks down z.
void main() {
    rayQueryEXT ray;
    rayQueryInitializeEXT(ray, scene, gl_RayFlagsOpaqueEXT, 0xff, vec3(float(gl_WorkGroupID.x) + 0.25, 0.25, 0), 0.0, vec3(0, 0, 1), 100.0);
    while (rayQueryProceedEXT(ray)) {}
    bool hit = rayQueryGetIntersectionTypeEXT(ray, true) == gl_RayQueryCommittedIntersectionTriangleEXT;
    distances[gl_WorkGroupID.x] = hit ? rayQueryGetIntersectionTEXT(ray, true) : -1.0;
}
