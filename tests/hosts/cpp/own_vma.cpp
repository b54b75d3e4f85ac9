// The engine's own copy of VMA, with its default settings and public symbols.
#define VMA_IMPLEMENTATION
#include "engine.h"
