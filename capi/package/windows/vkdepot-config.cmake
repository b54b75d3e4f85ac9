# Defines vkdepot::shared and vkdepot_GLSL_DIR. The host supplies the Vulkan headers,
# as with find_package(Vulkan), and puts vkdepot.dll beside its program.

get_filename_component(_vkdepot_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
set(vkdepot_GLSL_DIR "${_vkdepot_prefix}/share/vkdepot")

if(NOT TARGET vkdepot::shared)
  add_library(vkdepot::shared SHARED IMPORTED)
  set_target_properties(vkdepot::shared PROPERTIES
    IMPORTED_LOCATION "${_vkdepot_prefix}/bin/vkdepot.dll"
    IMPORTED_IMPLIB "${_vkdepot_prefix}/lib/vkdepot.lib"
    INTERFACE_INCLUDE_DIRECTORIES "${_vkdepot_prefix}/include")
endif()

unset(_vkdepot_prefix)
