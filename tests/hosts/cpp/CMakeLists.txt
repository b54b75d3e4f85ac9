cmake_minimum_required(VERSION 3.16)
project(host CXX)

find_package(Threads REQUIRED)
find_package(Vulkan REQUIRED)
find_package(vkdepot 0.1 REQUIRED)

add_executable(host main.cpp engine.cpp own_vma.cpp)
target_compile_features(host PRIVATE cxx_std_17)
target_link_libraries(host PRIVATE vkdepot::shared Vulkan::Vulkan Threads::Threads)

foreach(shader tile.vert tile.frag)
  set(spv ${CMAKE_CURRENT_BINARY_DIR}/${shader}.spv)
  add_custom_command(OUTPUT ${spv} DEPENDS ${shader}
    COMMAND glslangValidator --quiet -V -I${vkdepot_GLSL_DIR} -o ${spv} ${CMAKE_CURRENT_SOURCE_DIR}/${shader})
  target_sources(host PRIVATE ${spv})
endforeach()
