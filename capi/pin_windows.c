// Go's threads never stop, so unloading the DLL would pull their code from under
// them. Once it is pinned, FreeLibrary succeeds and leaves it in place.
#include <windows.h>

static const char inside_this_module;

__attribute__((constructor)) static void pin(void) {
  HMODULE self;
  GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, &inside_this_module, &self);
}
