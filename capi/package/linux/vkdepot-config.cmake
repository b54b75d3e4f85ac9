# Defines vkdepot::shared, vkdepot::static and vkdepot_GLSL_DIR. The host supplies
# the Vulkan headers, as with find_package(Vulkan).

get_filename_component(_vkdepot_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
set(vkdepot_GLSL_DIR "${_vkdepot_prefix}/share/vkdepot")

if(NOT TARGET vkdepot::shared)
  add_library(vkdepot::shared SHARED IMPORTED)
  set_target_properties(vkdepot::shared PROPERTIES
    IMPORTED_LOCATION "${_vkdepot_prefix}/lib/libvkdepot.so.@MAJOR@"
    IMPORTED_SONAME "libvkdepot.so.@MAJOR@"
    INTERFACE_INCLUDE_DIRECTORIES "${_vkdepot_prefix}/include")

  add_library(vkdepot::static STATIC IMPORTED)
  set_target_properties(vkdepot::static PROPERTIES
    IMPORTED_LOCATION "${_vkdepot_prefix}/lib/libvkdepot.a"
    INTERFACE_INCLUDE_DIRECTORIES "${_vkdepot_prefix}/include"
    INTERFACE_LINK_LIBRARIES "stdc++;m;dl;pthread")
endif()

unset(_vkdepot_prefix)
