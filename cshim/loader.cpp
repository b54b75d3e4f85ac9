// Finds the system's Vulkan loader. It is never closed: the host may hold handles that it dispatches.
#include "shim.h"

#ifdef _WIN32
#include <windows.h>

// Beside the program or in the system's folder, but never in the current one.
void* vkd_system_loader(void) {
  const HMODULE library = LoadLibraryExW(L"vulkan-1.dll", nullptr, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS);
  return library ? reinterpret_cast<void*>(GetProcAddress(library, "vkGetInstanceProcAddr")) : nullptr;
}
#else
#include <dlfcn.h>

static constexpr const char* names[] = {
#ifdef __APPLE__
    "libvulkan.1.dylib",
    "libvulkan.dylib",
    "vulkan.framework/vulkan",
    // The SDK's folder and Homebrew's, which dlopen need not search.
    "/usr/local/lib/libvulkan.1.dylib",
    "/opt/homebrew/lib/libvulkan.1.dylib",
    // MoltenVK also works without a loader.
    "libMoltenVK.dylib",
    "MoltenVK.framework/MoltenVK",
#else
    "libvulkan.so.1",
    "libvulkan.so",
#endif
};

void* vkd_system_loader(void) {
  for (const char* name : names) {
    if (void* library = dlopen(name, RTLD_NOW | RTLD_LOCAL)) return dlsym(library, "vkGetInstanceProcAddr");
  }
  return nullptr;
}
#endif
