// What C knows of a context's resources, so that it resolves their handles without
// entering Go. Go writes it, as handle.Mirror describes, and resolve.c reads it.
//
// A reader takes no lock, so none of this is ever freed. A mirror and its chunks pass
// to the next context that has the same index.
#ifndef VKDEPOT_CAPI_MIRROR_H
#define VKDEPOT_CAPI_MIRROR_H

#include "bridge.h"

// Go resolves the handles of contexts and resources whose indexes are past these.
enum { MIRROR_CONTEXTS = 64, MIRROR_CHUNKS = 1024, MIRROR_CHUNK = 4096 };

enum { MIRROR_BUFFERS, MIRROR_IMAGES, MIRROR_VIEWS, MIRROR_SAMPLERS, MIRROR_BUFFER_VIEWS, MIRROR_KINDS };

// The entry of a buffer or an image is its info, with the stamp in place of
// struct_size. This is that of the other kinds.
typedef struct {
  uint64_t stamp, object;
} vkd_object_entry;

typedef struct {
  uint64_t context;  // its handle, or zero
  void* chunks[MIRROR_KINDS][MIRROR_CHUNKS];
} vkd_mirror;

// Returns null for a context that can have none.
vkd_mirror* vkd_mirror_of(vkdepot_context context);

#endif
