// Loads and frees the DLL again and again, as an engine does with a plug-in.
// windows.h comes first, so that its macros meet the names in vkdepot.h.
#include <windows.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vkdepot.h>

static void require(int condition, const char* otherwise) {
  if (condition) return;
  fprintf(stderr, "%s\n", otherwise);
  exit(1);
}

#define FIND(library, name) ((__typeof__(name)*)(void (*)(void))GetProcAddress(library, #name))

// The thread ends with an error message of its own, which the DLL has to free.
static DWORD WINAPI call(void* library) {
  require(FIND(library, vkdepot_collect)((vkdepot_context){0}, NULL) == VKDEPOT_ERROR_CLOSED, "the result is wrong");
  require(strstr(FIND(library, vkdepot_error_message)(), "vkdepot_collect") != NULL, "the message is wrong");
  return 0;
}

int main(void) {
  for (int round = 0; round < 10; round++) {
    HMODULE library = LoadLibraryA("vkdepot.dll");
    require(library != NULL, "the DLL does not load");
    if (round > 0) {  // the first round frees it while Go's runtime is still starting
      require(WaitForSingleObject(CreateThread(NULL, 0, call, library, 0, NULL), INFINITE) == WAIT_OBJECT_0, "no thread");
      call(library);
    }
    require(FreeLibrary(library), "FreeLibrary failed");
    require(GetModuleHandleA("vkdepot.dll") == library, "the DLL was unloaded from under Go's threads");
  }
  puts("it survived");
  return 0;
}
