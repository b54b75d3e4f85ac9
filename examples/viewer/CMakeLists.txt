cmake_minimum_required(VERSION 3.21)
project(viewer CXX)

find_package(Vulkan REQUIRED)
find_package(glfw3 3.3 REQUIRED)
find_package(glm REQUIRED)
find_package(nlohmann_json 3.6 REQUIRED)
find_package(TinyGLTF REQUIRED)
find_package(vkdepot 0.2 REQUIRED)
find_program(GLSLANG glslangValidator REQUIRED)

add_executable(viewer main.cpp device.cpp swapchain.cpp pipelines.cpp scene.cpp
                      model.cpp mesh.cpp materials.cpp accessor.cpp quirks.cpp)
target_compile_features(viewer PRIVATE cxx_std_17)
target_link_libraries(viewer PRIVATE vkdepot::shared Vulkan::Vulkan glfw glm::glm
                                     nlohmann_json::nlohmann_json TinyGLTF::TinyGLTF)

# shader(NAME SOURCE [FLAG...]) compiles GLSL into a vector of words called NAME.
function(shader name source)
  set(out ${CMAKE_CURRENT_BINARY_DIR}/${name})
  add_custom_command(OUTPUT ${out}.inc DEPENDS ${source} scene.glsl ${vkdepot_GLSL_DIR}/vkdepot.glsl VERBATIM
    COMMAND ${GLSLANG} --quiet --target-env vulkan1.1 -I${vkdepot_GLSL_DIR} ${ARGN}
            -x -o ${out}.inc ${CMAKE_CURRENT_SOURCE_DIR}/${source})
  file(CONFIGURE OUTPUT ${out}.cpp CONTENT
    "#include <cstdint>\n#include <vector>\nextern const std::vector<uint32_t> ${name}{\n#include \"${name}.inc\"\n};\n")
  target_sources(viewer PRIVATE ${out}.cpp ${out}.inc)
endfunction()

shader(vertex_shader mesh.vert.glsl)
shader(fragment_shader mesh.frag.glsl)
shader(masked_fragment_shader mesh.frag.glsl -DMASKED)
