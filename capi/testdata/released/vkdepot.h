/* vkdepot: the GPU memory and resource layer of a Vulkan engine. C99 and C++.
 *
 * The engine, called the host here, owns the instance, device, queue, window and
 * threads. A context on its device gives it buffers and images, per-frame
 * memory and streamed textures, and frees nothing that the GPU still uses.
 *
 *   vkdepot_create_context(&device, NULL, &context);
 *   while (running) {
 *     vkdepot_frame_info f = VKDEPOT_INIT(vkdepot_frame_info);
 *     vkdepot_begin_frame(context, VKDEPOT_FOREVER, &f);
 *     vkdepot_get_bindless_indices(context, f.frame, count, textures, slots);
 *     draw(f.command_buffer, f.bindless_set, slots);
 *     vkdepot_submit_frame(context, f.frame, 0, NULL, NULL);
 *   }
 *   vkdepot_destroy_context(context);
 *
 * Results. A call returns VKDEPOT_OK or a negative code, and
 * vkdepot_error_message explains the latter. A failed call leaves nothing
 * half-made and its outputs untouched, unless it says otherwise.
 *
 * Structs. One that starts with struct_size can grow. Make it with VKDEPOT_INIT,
 * for output as for input. A zero field takes its default, and so do the fields
 * that an older, shorter struct lacks. In an array, the first element's
 * struct_size is the stride.
 *
 * Pointers. None may be null, unless it is called optional or its count is zero.
 * None is kept after the call, apart from user_data and a vkdepot_source's data.
 *
 * Threads. Any thread may call any function. The calls on a context take turns,
 * waits included; those marked "concurrent" run beside the others. A command
 * buffer is Vulkan's as ever: one thread at a time records into it.
 *
 * Callbacks. They run on the thread whose call caused them, except those of a
 * slow source. They must return, not throw or longjmp. Transfer and release
 * callbacks may call their own context. Any other call on a context from a
 * callback gives VKDEPOT_ERROR_ORDER. */
#ifndef VKDEPOT_H
#define VKDEPOT_H

#include <stddef.h>
#include <stdint.h>
#include <vulkan/vulkan_core.h>

#ifndef VK_VERSION_1_3
#error "vkdepot needs the Vulkan 1.3 headers or later."
#endif

#define VKDEPOT_VERSION_MAJOR 0
#define VKDEPOT_VERSION_MINOR 1
#define VKDEPOT_VERSION_PATCH 0

/* A struct of the given type, with struct_size set and all else zero. */
#ifdef __cplusplus
#define VKDEPOT_INIT(type) ([] { type s_{}; s_.struct_size = sizeof s_; return s_; }())
#else
#define VKDEPOT_INIT(type) ((type){.struct_size = sizeof(type)})
#endif

/* Timeouts are in nanoseconds. Zero polls, and this one never ends. */
#define VKDEPOT_FOREVER UINT64_MAX

/* As a count of levels or layers: a full mip chain, or all that remain. */
#define VKDEPOT_ALL UINT32_MAX

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Results ------------------------------------------------------------- */

typedef enum vkdepot_result {
  VKDEPOT_OK = 0,
  VKDEPOT_ERROR_INVALID = -1,          /* an argument is null, wrong or past a limit */
  VKDEPOT_ERROR_STALE = -2,            /* a handle is zero, ended or of another kind or context */
  VKDEPOT_ERROR_UNSUPPORTED = -3,      /* a format, feature or version is missing */
  VKDEPOT_ERROR_OUT_OF_MEMORY = -4,    /* the context stays usable */
  VKDEPOT_ERROR_TOO_MANY_OBJECTS = -5, /* the device's limit on allocations or samplers */
  VKDEPOT_ERROR_IN_USE = -6,           /* something depends on what would be removed */
  VKDEPOT_ERROR_DEVICE_LOST = -7,      /* final: destroy the context */
  VKDEPOT_ERROR_DRIVER = -8,           /* any other failure of the driver */
  VKDEPOT_ERROR_CLOSED = -9,           /* the context is destroyed, or never was one */
  VKDEPOT_ERROR_LEAK = -10,            /* see vkdepot_destroy_context */
  VKDEPOT_ERROR_ORDER = -11,           /* a call at the wrong time */
  VKDEPOT_ERROR_RING_FULL = -12,       /* too little is left of a ring or a chunk */
  VKDEPOT_ERROR_BACKLOG = -13,         /* too much waits for upload; end the frame first */
  VKDEPOT_ERROR_ABANDONED = -14,       /* a read-back was never submitted */
  VKDEPOT_ERROR_TIMEOUT = -15,         /* the wait can be repeated */
  VKDEPOT_ERROR_IO = -16,              /* a file cannot be read or written */
  VKDEPOT_ERROR_INTERNAL = -17         /* a bug in vkdepot: destroy the context */
} vkdepot_result;

/* Why this thread's last failed call failed, or "" if none has. The text lasts
 * until the thread's next failure. */
const char* vkdepot_error_message(void);

/* A result's name, such as "VKDEPOT_ERROR_STALE". It is never null. */
const char* vkdepot_result_name(vkdepot_result result);

/* ---- Handles ---------------------------------------------------------------
 * A handle is a 64-bit value whose zero is invalid. Once it has ended it gives
 * an error, never another object. Each kind is a type of its own. */

typedef struct vkdepot_context { uint64_t id; } vkdepot_context;
typedef struct vkdepot_buffer { uint64_t id; } vkdepot_buffer;
typedef struct vkdepot_image { uint64_t id; } vkdepot_image;
typedef struct vkdepot_view { uint64_t id; } vkdepot_view;
typedef struct vkdepot_sampler { uint64_t id; } vkdepot_sampler;
typedef struct vkdepot_frame { uint64_t id; } vkdepot_frame;
typedef struct vkdepot_transfer { uint64_t id; } vkdepot_transfer;
typedef struct vkdepot_readback { uint64_t id; } vkdepot_readback;
typedef struct vkdepot_managed_buffer { uint64_t id; } vkdepot_managed_buffer;
typedef struct vkdepot_texture { uint64_t id; } vkdepot_texture;
typedef struct vkdepot_movie { uint64_t id; } vkdepot_movie;
typedef struct vkdepot_snapshot { uint64_t id; } vkdepot_snapshot;

/* ---- The context --------------------------------------------------------- */

/* What the host enabled on its instance and device. Vulkan cannot be asked. */
typedef uint32_t vkdepot_features;
enum {
  VKDEPOT_FEATURE_DEBUG_UTILS = 1 << 0,            /* VK_EXT_debug_utils */
  VKDEPOT_FEATURE_MEMORY_BUDGET = 1 << 1,          /* VK_EXT_memory_budget */
  VKDEPOT_FEATURE_DEVICE_ADDRESS = 1 << 2,         /* bufferDeviceAddress */
  VKDEPOT_FEATURE_ACCELERATION_STRUCTURE = 1 << 3, /* VK_KHR_acceleration_structure */
  VKDEPOT_FEATURE_ANISOTROPY = 1 << 4,             /* samplerAnisotropy */
  VKDEPOT_FEATURE_CUBE_ARRAYS = 1 << 5,            /* imageCubeArray */
  VKDEPOT_FEATURE_MULTISAMPLED_STORAGE = 1 << 6,   /* shaderStorageImageMultisample */
  VKDEPOT_FEATURE_YCBCR = 1 << 7,                  /* samplerYcbcrConversion */
  VKDEPOT_FEATURE_TIMELINE_SEMAPHORE = 1 << 8,     /* timelineSemaphore; required */
  VKDEPOT_FEATURE_SYNCHRONIZATION2 = 1 << 9,       /* synchronization2; required */
  /* For the bindless table, all of: runtimeDescriptorArray,
   * descriptorBindingPartiallyBound, descriptorBindingSampledImageUpdateAfterBind,
   * shaderSampledImageArrayDynamicIndexing, shaderSampledImageArrayNonUniformIndexing. */
  VKDEPOT_FEATURE_DESCRIPTOR_INDEXING = 1 << 10
};

typedef void (*vkdepot_callback)(void* user_data);

/* The host's device, which it keeps alive until the context is destroyed. */
typedef struct vkdepot_device {
  size_t struct_size;
  PFN_vkGetInstanceProcAddr get_instance_proc_addr; /* null opens the system's loader */
  VkInstance instance;
  VkPhysicalDevice physical_device;
  VkDevice device;
  uint32_t api_version; /* the instance's: 1.3 or later */
  vkdepot_features features;
  VkQueue queue; /* with graphics and compute */
  uint32_t queue_family;
  /* Optional, as a pair: called around each use of the queue, for a host that
   * uses it from other threads. Do not call vkdepot while holding that lock. */
  vkdepot_callback lock_queue, unlock_queue;
  void* user_data;
} vkdepot_device;

typedef enum vkdepot_log_level {
  VKDEPOT_LOG_DEBUG = -4,
  VKDEPOT_LOG_INFO = 0,
  VKDEPOT_LOG_WARN = 4,
  VKDEPOT_LOG_ERROR = 8
} vkdepot_log_level;

typedef void (*vkdepot_log_callback)(void* user_data, vkdepot_log_level level, const char* message);

typedef struct vkdepot_config {
  size_t struct_size;

  VkDeviceSize block_size;         /* of VkDeviceMemory in large heaps; 256 MiB */
  const VkDeviceSize* heap_limits; /* a cap for each heap, by index; zero is none */
  uint32_t heap_limit_count;

  uint32_t frames_in_flight; /* from 1 to 4; 2 */
  VkDeviceSize uniform_size; /* each frame's uniform ring; 512 KiB */
  VkDeviceSize vertex_size;  /* each frame's vertex ring; 1 MiB */
  VkDeviceSize staging_size; /* each frame's staging ring, which paces uploads; 12 MiB */
  VkDeviceSize backlog;      /* the cap on queued uploads; 256 MiB */
  uint64_t wait_limit;       /* nanoseconds, for the calls that take no timeout; 10 s */

  uint32_t texture_slots;      /* in the bindless table; 1024 */
  uint32_t texture_workers;    /* threads for slow sources; one for each CPU, up to 4 */
  VkDeviceSize texture_budget; /* bytes to keep resident; half of the heap's budget */
  uint64_t texture_load_memory; /* decoded bytes of slow sources at once; 256 MiB */

  /* Null means five of VK_FORMAT_R16G16B16A16_SFLOAT. Not null with a count of
   * zero means no G-buffer. */
  const VkFormat* gbuffer_formats;
  uint32_t gbuffer_count;

  vkdepot_log_level log_level; /* the least that is logged */
  vkdepot_log_callback log;    /* optional; gets each kind of event once for each texture */
  void* user_data;
} vkdepot_config;

/* config is optional. A missing version or feature gives
 * VKDEPOT_ERROR_UNSUPPORTED, and the message names it. */
vkdepot_result vkdepot_create_context(const vkdepot_device* device, const vkdepot_config* config,
                                      vkdepot_context* context);

/* Ends other threads' waits, lets their calls finish, abandons any open frame,
 * waits for the GPU and frees everything, also after a device loss. If the host
 * left buffers, images, views or samplers, they are freed too, the result is
 * VKDEPOT_ERROR_LEAK and the message names them. */
vkdepot_result vkdepot_destroy_context(vkdepot_context context);

/* ---- Buffers, images and samplers ------------------------------------------
 * Each needs a name, which appears in messages, reports and debuggers. Releasing
 * one ends its handle at once, and frees it when the GPU is done. */

typedef enum vkdepot_memory {
  VKDEPOT_MEMORY_GPU_ONLY,   /* device-local; the only one that is not mapped */
  VKDEPOT_MEMORY_CPU_TO_GPU, /* for shaders to read; very slow for the CPU to read */
  VKDEPOT_MEMORY_GPU_TO_CPU, /* for reading back */
  VKDEPOT_MEMORY_STAGING     /* host memory to copy from */
} vkdepot_memory;

/* Finer control over a resource's memory. */
typedef struct vkdepot_placement {
  size_t struct_size;
  VkMemoryPropertyFlags required, preferred;
  VkBool32 dedicated;     /* a VkDeviceMemory of its own */
  VkBool32 within_budget; /* fail rather than pass the heap's budget */
  VkBool32 no_new_block;  /* fail rather than allocate a VkDeviceMemory */
} vkdepot_placement;

typedef struct vkdepot_buffer_desc {
  size_t struct_size;
  const char* name;
  VkDeviceSize size;
  VkBufferUsageFlags usage;
  vkdepot_memory memory;
  VkDeviceSize alignment;             /* of its memory, a power of two */
  const vkdepot_placement* placement; /* optional */
  VkBool32 movable;                   /* see vkdepot_defragment; rules out mapping and an address */
} vkdepot_buffer_desc;

typedef struct vkdepot_buffer_info {
  size_t struct_size;
  VkBuffer buffer;
  VkDeviceSize size;
  void* data;              /* the mapping, or null; flush after writing, invalidate before reading */
  VkDeviceAddress address; /* with VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT */
  VkBufferUsageFlags usage;
  uint32_t memory_type;
} vkdepot_buffer_info;

/* Concurrent. The last four need a mapped buffer. Writing also flushes, and
 * reading invalidates first. */
vkdepot_result vkdepot_create_buffer(vkdepot_context context, const vkdepot_buffer_desc* desc,
                                     vkdepot_buffer* buffer);
vkdepot_result vkdepot_get_buffer_info(vkdepot_context context, vkdepot_buffer buffer,
                                       vkdepot_buffer_info* info);
vkdepot_result vkdepot_write_buffer(vkdepot_context context, vkdepot_buffer buffer,
                                    VkDeviceSize offset, const void* data, size_t size);
vkdepot_result vkdepot_read_buffer(vkdepot_context context, vkdepot_buffer buffer,
                                   VkDeviceSize offset, void* data, size_t size);
vkdepot_result vkdepot_flush_buffer(vkdepot_context context, vkdepot_buffer buffer,
                                    VkDeviceSize offset, VkDeviceSize size);
vkdepot_result vkdepot_invalidate_buffer(vkdepot_context context, vkdepot_buffer buffer,
                                         VkDeviceSize offset, VkDeviceSize size);

typedef enum vkdepot_image_type {
  VKDEPOT_IMAGE_2D,
  VKDEPOT_IMAGE_2D_ARRAY,
  VKDEPOT_IMAGE_CUBE,
  VKDEPOT_IMAGE_CUBE_ARRAY,
  VKDEPOT_IMAGE_3D
} vkdepot_image_type;

typedef struct vkdepot_image_desc {
  size_t struct_size;
  const char* name;
  VkFormat format;
  VkImageUsageFlags usage;
  vkdepot_image_type type;
  uint32_t width, height;
  uint32_t depth, levels, layers, samples; /* default to 1, and a cube's layers to 6 */
  VkComponentMapping swizzle;              /* for an image that shaders only sample */
  VkBool32 movable;                        /* see vkdepot_defragment */
  const vkdepot_placement* placement;      /* optional */
} vkdepot_image_desc;

typedef struct vkdepot_image_info {
  size_t struct_size;
  VkImage image;
  VkImageView view;  /* of all levels and layers; null if the image is only for transfers */
  VkDeviceSize size; /* of its memory; zero for a registered image */
  VkFormat format;
  VkImageUsageFlags usage;
  vkdepot_image_type type;
  uint32_t width, height, depth, levels, layers, samples;
  uint32_t memory_type;
} vkdepot_image_info;

/* A view of part of an image. It ends with its image, if not before. */
typedef struct vkdepot_view_desc {
  size_t struct_size;
  const char* name;
  vkdepot_image image;
  vkdepot_image_type type;
  uint32_t level, levels, layer, layers; /* the counts default as an image's do */
  VkImageAspectFlags aspect;             /* defaults to that of the image's own view */
} vkdepot_view_desc;

/* Concurrent. Registering gives a handle and a view to an image that stays the
 * host's, such as a swapchain's; desc says how it was made. */
vkdepot_result vkdepot_create_image(vkdepot_context context, const vkdepot_image_desc* desc,
                                    vkdepot_image* image);
vkdepot_result vkdepot_register_image(vkdepot_context context, VkImage external,
                                      const vkdepot_image_desc* desc, vkdepot_image* image);
vkdepot_result vkdepot_get_image_info(vkdepot_context context, vkdepot_image image,
                                      vkdepot_image_info* info);
vkdepot_result vkdepot_create_view(vkdepot_context context, const vkdepot_view_desc* desc,
                                   vkdepot_view* view);
vkdepot_result vkdepot_get_view(vkdepot_context context, vkdepot_view view, VkImageView* object);

typedef enum vkdepot_filter { VKDEPOT_FILTER_LINEAR, VKDEPOT_FILTER_NEAREST } vkdepot_filter;
typedef enum vkdepot_wrap { VKDEPOT_WRAP_REPEAT, VKDEPOT_WRAP_CLAMP, VKDEPOT_WRAP_MIRROR } vkdepot_wrap;

/* With only a name, a sampler is trilinear and repeats. */
typedef struct vkdepot_sampler_desc {
  size_t struct_size;
  const char* name;
  vkdepot_filter mag_filter, min_filter, mip_filter;
  vkdepot_wrap wrap_u, wrap_v, wrap_w;
  float anisotropy;       /* 0 is off */
  float min_lod, max_lod; /* a max_lod of 0 is unlimited */
  VkCompareOp compare;    /* VK_COMPARE_OP_NEVER is no comparison */
} vkdepot_sampler_desc;

/* Concurrent. */
vkdepot_result vkdepot_create_sampler(vkdepot_context context, const vkdepot_sampler_desc* desc,
                                      vkdepot_sampler* sampler);
vkdepot_result vkdepot_get_sampler(vkdepot_context context, vkdepot_sampler sampler,
                                   VkSampler* object);

vkdepot_result vkdepot_release_buffer(vkdepot_context context, vkdepot_buffer buffer);
vkdepot_result vkdepot_release_image(vkdepot_context context, vkdepot_image image);
vkdepot_result vkdepot_release_view(vkdepot_context context, vkdepot_view view);
vkdepot_result vkdepot_release_sampler(vkdepot_context context, vkdepot_sampler sampler);

/* Calls release once the GPU is done with all that was recorded so far, for the
 * host's own objects. It may release more, but not begin a frame or a scope. */
vkdepot_result vkdepot_defer(vkdepot_context context, vkdepot_callback release, void* user_data);

/* ---- Frames ----------------------------------------------------------------
 * One frame is open at a time. Submitting, ending or abandoning it ends its
 * handle. Each submission signals the next value, its serial, of one timeline
 * semaphore. */

typedef struct vkdepot_frame_info {
  size_t struct_size;
  vkdepot_frame frame;
  VkCommandBuffer command_buffer; /* recording */
  VkDescriptorSet bindless_set;   /* null without descriptor indexing */
  uint32_t index; /* among the frames in flight; the GPU is done with the last of this index */
  uint32_t moved_buffer_count, moved_image_count; /* see vkdepot_defragment */
} vkdepot_frame_info;

/* Waits for the oldest frame in flight, frees what has retired, resets the
 * rings, uploads textures and syncs their descriptors. */
vkdepot_result vkdepot_begin_frame(vkdepot_context context, uint64_t timeout,
                                   vkdepot_frame_info* info);

/* A semaphore of the host's that a submission waits for or signals. */
typedef struct vkdepot_sync {
  size_t struct_size;
  VkSemaphore semaphore;
  uint64_t value;               /* for a timeline semaphore */
  VkPipelineStageFlags2 stages; /* zero means all commands */
  VkBool32 signal;              /* instead of waiting */
} vkdepot_sync;

/* Submits the frame on the host's queue. serial is optional. If the driver
 * refuses, the frame is abandoned. */
vkdepot_result vkdepot_submit_frame(vkdepot_context context, vkdepot_frame frame,
                                    uint32_t sync_count, const vkdepot_sync* syncs,
                                    uint64_t* serial);

typedef struct vkdepot_submission {
  size_t struct_size;
  VkCommandBuffer command_buffers[4]; /* ended, and to run in this order */
  uint32_t command_buffer_count;
  VkSemaphore semaphore; /* a timeline, to signal with serial after all commands */
  uint64_t serial;
} vkdepot_submission;

typedef uint32_t vkdepot_end_flags;
enum {
  /* On success, return with lock_queue called; the host submits and then unlocks.
   * No other thread's call can then get a submission in ahead of the frame. */
  VKDEPOT_END_LOCK_QUEUE = 1 << 0
};

/* Ends the frame for the host to submit with its own work. It must do so, on the
 * context's queue, before its next call that is not concurrent: from any thread,
 * or with VKDEPOT_END_LOCK_QUEUE from this one. */
vkdepot_result vkdepot_end_frame(vkdepot_context context, vkdepot_frame frame,
                                 vkdepot_end_flags flags, vkdepot_submission* submission);

/* Ends the frame without running it. Tracked layouts are as before it began, and
 * queued uploads wait for the next submission. */
vkdepot_result vkdepot_abandon_frame(vkdepot_context context, vkdepot_frame frame);

/* Returns when the GPU has completed a submitted serial. */
vkdepot_result vkdepot_wait(vkdepot_context context, uint64_t serial, uint64_t timeout);

/* Frees what the GPU has finished with, without waiting. completed is optional,
 * and gets the last serial that it has finished. */
vkdepot_result vkdepot_collect(vkdepot_context context, uint64_t* completed);

/* Submits the queued uploads, waits for the GPU and frees all that was released.
 * No frame may be open. */
vkdepot_result vkdepot_drain(vkdepot_context context, uint64_t timeout);

/* Has each frame from now on move up to bytes_per_frame of movable resources, so
 * that sparse blocks fall empty and are freed. Zero stops it. A moved resource
 * keeps its handle and contents, and gets new Vulkan objects. */
vkdepot_result vkdepot_defragment(vkdepot_context context, VkDeviceSize bytes_per_frame);

/* Lists what has moved since the last submitted frame. The arrays need room for
 * the counts in vkdepot_frame_info. */
vkdepot_result vkdepot_get_moved(vkdepot_context context, vkdepot_frame frame,
                                 uint32_t buffer_capacity, vkdepot_buffer* buffers,
                                 uint32_t image_capacity, vkdepot_image* images);

/* ---- Rings -----------------------------------------------------------------
 * Mapped, coherent memory that lasts for one frame. A thread takes a chunk with
 * one call, and cuts it up for its draws without entering the library. Do not
 * read the memory, or use a chunk after its frame has ended. */

typedef enum vkdepot_ring {
  VKDEPOT_RING_UNIFORM,
  VKDEPOT_RING_VERTEX, /* also indices, storage and indirect commands */
  VKDEPOT_RING_STAGING
} vkdepot_ring;

/* These two never grow, because the inline code is compiled into the host. */
typedef struct vkdepot_chunk {
  uint8_t* base; /* the mapping of the whole buffer */
  VkBuffer buffer;
  VkDeviceSize next, limit; /* the offsets of what is left */
  VkDeviceSize alignment;   /* the ring's, a power of two */
} vkdepot_chunk;

typedef struct vkdepot_slice {
  void* data;
  VkBuffer buffer;
  VkDeviceSize offset; /* of data within buffer */
} vkdepot_slice;

/* A size of VK_WHOLE_SIZE takes all that is left of the ring. */
vkdepot_result vkdepot_take_chunk(vkdepot_context context, vkdepot_frame frame, vkdepot_ring ring,
                                  VkDeviceSize size, vkdepot_chunk* chunk);

/* Takes size bytes at an offset that suits the ring and is also a multiple of
 * alignment, which is zero or any number: a vertex's size, say. One thread at a
 * time may use a chunk. A failure here sets no message. */
static inline vkdepot_result vkdepot_chunk_alloc(vkdepot_chunk* chunk, VkDeviceSize size,
                                                 VkDeviceSize alignment, vkdepot_slice* slice) {
  VkDeviceSize step, padding, left;
  if (!chunk || !slice || !chunk->base) return VKDEPOT_ERROR_INVALID;
  if (alignment == 0) {
    padding = (0 - chunk->next) & (chunk->alignment - 1);
  } else {
    /* Doubling reaches the least common multiple, or passes every offset but 0. */
    step = alignment;
    while ((step & (chunk->alignment - 1)) != 0 && step <= chunk->limit) step *= 2;
    padding = (step - chunk->next % step) % step;
  }
  left = chunk->limit - chunk->next;
  if (padding > left || size > left - padding) return VKDEPOT_ERROR_RING_FULL;
  slice->offset = chunk->next + padding;
  slice->data = chunk->base + slice->offset;
  slice->buffer = chunk->buffer;
  chunk->next = slice->offset + size;
  return VKDEPOT_OK;
}

/* ---- Transfers -------------------------------------------------------------
 * Copies and layout changes need a vkdepot_transfer, which is live only inside
 * the callback that gets it. Each call names the use that follows, and gets
 * barriers no wider than that. The context tracks each image's layout. */

/* What the GPU does with a resource. Uses that need different layouts together
 * give VK_IMAGE_LAYOUT_GENERAL. */
typedef uint32_t vkdepot_use;
enum {
  VKDEPOT_USE_VERTEX_SHADER = 1 << 0, /* also tessellation and geometry */
  VKDEPOT_USE_FRAGMENT_SHADER = 1 << 1,
  VKDEPOT_USE_COMPUTE_SHADER = 1 << 2,
  VKDEPOT_USE_ANY_SHADER = 7,
  VKDEPOT_USE_STORAGE = 1 << 3, /* the shader stages named with it also write */
  VKDEPOT_USE_COPY_SOURCE = 1 << 4,
  VKDEPOT_USE_COPY_DESTINATION = 1 << 5,
  VKDEPOT_USE_GENERAL = 1 << 6,
  /* For buffers. */
  VKDEPOT_USE_VERTEX_INPUT = 1 << 7,
  VKDEPOT_USE_INDEX_INPUT = 1 << 8,
  VKDEPOT_USE_INDIRECT = 1 << 9,
  VKDEPOT_USE_ACCELERATION_BUILD = 1 << 10,
  VKDEPOT_USE_HOST_READ = 1 << 11,
  /* For images. */
  VKDEPOT_USE_COLOR_ATTACHMENT = 1 << 12,
  VKDEPOT_USE_DEPTH_ATTACHMENT = 1 << 13,
  VKDEPOT_USE_DEPTH_TEST = 1 << 14, /* reads depth without writing it */
  VKDEPOT_USE_PRESENT = 1 << 15
};

/* What it returns is the result of the call that ran it. */
typedef vkdepot_result (*vkdepot_transfer_callback)(void* user_data, vkdepot_context context,
                                                    vkdepot_transfer transfer);

/* Records transfers at this point of the frame, where no rendering may be active.
 * They reach the command buffer when record returns, whatever its result. */
vkdepot_result vkdepot_record_transfers(vkdepot_context context, vkdepot_frame frame,
                                        vkdepot_transfer_callback record, void* user_data);

/* Records transfers, submits them and waits. No frame may be open. If record
 * fails nothing is submitted; if the wait times out the transfers still run. */
vkdepot_result vkdepot_immediate(vkdepot_context context, uint64_t timeout,
                                 vkdepot_transfer_callback record, void* user_data);

/* Needs no transfer: the copy runs ahead of all commands of the next submission. */
vkdepot_result vkdepot_queue_upload(vkdepot_context context, vkdepot_buffer dst,
                                    VkDeviceSize offset, const void* data, size_t size,
                                    vkdepot_use use);

/* The use that an image is ready for at this point of the recording, or zero if
 * it has no contents, and the layout of that. Both are optional. */
vkdepot_result vkdepot_get_image_use(vkdepot_context context, vkdepot_image image,
                                     vkdepot_use* use, VkImageLayout* layout);

/* For a buffer, use is how the host uses that range, before the copy and after it. */
vkdepot_result vkdepot_transfer_upload_buffer(vkdepot_context context, vkdepot_transfer transfer,
                                              vkdepot_buffer dst, VkDeviceSize offset,
                                              const void* data, size_t size, vkdepot_use use);
vkdepot_result vkdepot_transfer_copy_buffer(vkdepot_context context, vkdepot_transfer transfer,
                                            vkdepot_buffer dst, VkDeviceSize dst_offset,
                                            vkdepot_buffer src, VkDeviceSize src_offset,
                                            VkDeviceSize size, vkdepot_use use);

/* A box of texels in one level. The default is all of the first level and layer. */
typedef struct vkdepot_region {
  size_t struct_size;
  uint32_t level, layer, layers;
  uint32_t x, y, z;
  uint32_t width, height, depth; /* a side of zero reaches the far edge */
  VkImageAspectFlags aspect;     /* defaults to the format's first */
  size_t offset;                 /* where an upload's data starts: rows, slices, layers */
  size_t stride;                 /* between an upload's rows, if not tightly packed */
} vkdepot_region;

/* Fills the first level of all layers from tightly packed data of just that size. */
vkdepot_result vkdepot_transfer_upload_image(vkdepot_context context, vkdepot_transfer transfer,
                                             vkdepot_image dst, const void* data, size_t size,
                                             vkdepot_use next);

/* Fills regions that do not overlap. The rest of the image keeps its contents. */
vkdepot_result vkdepot_transfer_upload_regions(vkdepot_context context, vkdepot_transfer transfer,
                                               vkdepot_image dst, const void* data, size_t size,
                                               uint32_t region_count, const vkdepot_region* regions,
                                               vkdepot_use next);

/* Fills an uncompressed, non-integer colour image. */
vkdepot_result vkdepot_transfer_clear(vkdepot_context context, vkdepot_transfer transfer,
                                      vkdepot_image image, const float* rgba, vkdepot_use next);

/* Fills the levels below the first by linear blits. */
vkdepot_result vkdepot_transfer_generate_mips(vkdepot_context context, vkdepot_transfer transfer,
                                              vkdepot_image image, vkdepot_use next);

/* Makes an image ready for a use, and keeps its contents. */
vkdepot_result vkdepot_transfer_transition(vkdepot_context context, vkdepot_transfer transfer,
                                           vkdepot_image image, vkdepot_use use);

/* Says that the host's own barrier or render pass has left an image in a use. */
vkdepot_result vkdepot_transfer_assume(vkdepot_context context, vkdepot_transfer transfer,
                                       vkdepot_image image, vkdepot_use use);

/* Says that an image's contents are not needed, which makes its next transition cheaper. */
vkdepot_result vkdepot_transfer_discard(vkdepot_context context, vkdepot_transfer transfer,
                                        vkdepot_image image);

/* Start a copy to the host, tightly packed. region is optional, and the image
 * keeps its use. The read-back lasts until it is released. */
vkdepot_result vkdepot_transfer_read_buffer(vkdepot_context context, vkdepot_transfer transfer,
                                            vkdepot_buffer src, VkDeviceSize offset,
                                            VkDeviceSize size, vkdepot_use use,
                                            vkdepot_readback* readback);
vkdepot_result vkdepot_transfer_read_image(vkdepot_context context, vkdepot_transfer transfer,
                                           vkdepot_image src, const vkdepot_region* region,
                                           vkdepot_readback* readback);

/* Waits for a read-back, whose frame or scope must have ended, and copies it to
 * data. size is the room there, and becomes the read-back's size. With null data
 * it gives the size alone. */
vkdepot_result vkdepot_wait_readback(vkdepot_context context, vkdepot_readback readback,
                                     uint64_t timeout, void* data, size_t* size);
vkdepot_result vkdepot_release_readback(vkdepot_context context, vkdepot_readback readback);

/* ---- Managed buffers -------------------------------------------------------
 * Buffers in OpenGL's terms, whose storage is replaced as needed. A draw sees the
 * data as of the resolve that it was recorded with; later updates never change
 * that, except for writes to a persistent mapping. The GPU only reads them. */

typedef enum vkdepot_buffer_type {
  VKDEPOT_BUFFER_VERTEX, /* also a storage buffer */
  VKDEPOT_BUFFER_INDEX,
  VKDEPOT_BUFFER_UNIFORM
} vkdepot_buffer_type;

typedef enum vkdepot_hint {
  VKDEPOT_HINT_STATIC,            /* device-local; updates are staged */
  VKDEPOT_HINT_DYNAMIC,           /* mapped and coherent */
  VKDEPOT_HINT_STREAMING,         /* the same */
  VKDEPOT_HINT_PERSISTENT_MAPPING /* mapped and coherent, and written in place */
} vkdepot_hint;

/* A new one has no storage. Deleting ends the handle at once. */
vkdepot_result vkdepot_create_managed_buffer(vkdepot_context context, const char* name,
                                             vkdepot_buffer_type type, vkdepot_hint hint,
                                             vkdepot_managed_buffer* buffer);
vkdepot_result vkdepot_release_managed_buffer(vkdepot_context context, vkdepot_managed_buffer buffer);

/* The first replaces the contents and the size; the second rewrites a part. */
vkdepot_result vkdepot_update_managed_buffer(vkdepot_context context, vkdepot_managed_buffer buffer,
                                             const void* data, size_t size);
vkdepot_result vkdepot_update_managed_buffer_at(vkdepot_context context,
                                                vkdepot_managed_buffer buffer, VkDeviceSize offset,
                                                const void* data, size_t size);

/* Resizing keeps the contents that fit, except in a persistent mapping. Ensuring
 * resizes only a buffer that is smaller. */
vkdepot_result vkdepot_resize_managed_buffer(vkdepot_context context, vkdepot_managed_buffer buffer,
                                             VkDeviceSize size);
vkdepot_result vkdepot_ensure_managed_buffer(vkdepot_context context, vkdepot_managed_buffer buffer,
                                             VkDeviceSize size);

/* Gives bytes to write, until the next update, resize or delete. A persistent
 * mapping gives the same each time; a dynamic or streaming buffer gives new
 * storage, to be filled whole. size is optional. */
vkdepot_result vkdepot_map_managed_buffer(vkdepot_context context, vkdepot_managed_buffer buffer,
                                          void** data, size_t* size);

/* Finds the bytes for the draws that follow. Resolve again in each frame and
 * after each update. A buffer that fails gets a zero binding, the others are
 * resolved all the same, and the result is the first failure. */
vkdepot_result vkdepot_resolve_managed_buffers(vkdepot_context context, vkdepot_frame frame,
                                               uint32_t count, const vkdepot_managed_buffer* buffers,
                                               VkDescriptorBufferInfo* bindings);

/* ---- Textures --------------------------------------------------------------
 * Registering loads nothing. A lookup asks for the texture and gives the fallback
 * until it is resident. When slots or bytes run short the least recently used
 * are evicted, and load again when they are next looked up. */

typedef enum vkdepot_source_kind {
  VKDEPOT_SOURCE_FILE = 1, /* path: a KTX2, DDS, PNG, JPEG or TGA file */
  VKDEPOT_SOURCE_BYTES,    /* data: such a file in memory */
  VKDEPOT_SOURCE_BITMAP,   /* data: an uncompressed picture, top row first */
  VKDEPOT_SOURCE_RAW,      /* data: a GPU format, largest level first, layer by layer in each */
  VKDEPOT_SOURCE_LOCKED,   /* lock and unlock: the host's cache */
  VKDEPOT_SOURCE_ARRAY,    /* parts: 2D layers of one size and format */
  VKDEPOT_SOURCE_CUBE,     /* parts: the faces +X, -X, +Y, -Y, +Z and -Z */
  VKDEPOT_SOURCE_MIPS      /* parts: one level each, from the largest down */
} vkdepot_source_kind;

/* How a bitmap stores a pixel, in memory order. */
typedef enum vkdepot_layout {
  VKDEPOT_LAYOUT_BGRA32,
  VKDEPOT_LAYOUT_RGBA32,
  VKDEPOT_LAYOUT_BGR24,
  VKDEPOT_LAYOUT_RGB24,
  VKDEPOT_LAYOUT_A1R5G5B5, /* a little-endian 16-bit word, alpha in its top bit */
  VKDEPOT_LAYOUT_R8
} vkdepot_layout;

/* Whether the GPU decodes sRGB as it samples. A bitmap is stored as linear. */
typedef enum vkdepot_color_space {
  VKDEPOT_COLOR_SPACE_AS_STORED,
  VKDEPOT_COLOR_SPACE_SRGB,
  VKDEPOT_COLOR_SPACE_LINEAR
} vkdepot_color_space;

struct vkdepot_source;

/* Called for each load. It describes the pixels in contents, which comes
 * initialized, as a source of kind BYTES, BITMAP or RAW. They must stay valid
 * until the unlock that follows each success, which can be frames later.
 * VKDEPOT_ERROR_INVALID and VKDEPOT_ERROR_UNSUPPORTED reject the texture; after
 * any other failure the next lookup tries again. */
typedef vkdepot_result (*vkdepot_lock_callback)(void* user_data, struct vkdepot_source* contents);

/* Where a texture's pixels come from. data is not copied: it, and user_data, must
 * stay valid until vkdepot_release_texture or vkdepot_destroy_context returns. */
typedef struct vkdepot_source {
  size_t struct_size;
  vkdepot_source_kind kind;
  VkBool32 generate_mips; /* make a full chain from a single level, if the GPU can */
  /* Read it on vkdepot's own threads, callbacks included, so that no frame waits
   * for it. FILE and BYTES are always slow, and so is what has a slow part. */
  VkBool32 slow;
  vkdepot_color_space color_space; /* FILE, BYTES, BITMAP */

  const char* path;
  const void* data;
  size_t size;
  uint64_t max_bytes; /* FILE, BYTES: a limit on the decoded size */

  uint32_t width, height; /* BITMAP, RAW */
  size_t stride;          /* BITMAP: between rows, if they are not tightly packed */
  vkdepot_layout layout;  /* BITMAP */

  VkFormat format; /* RAW: these six, as in vkdepot_image_desc */
  vkdepot_image_type type;
  uint32_t depth, levels, layers;
  VkComponentMapping swizzle;

  vkdepot_lock_callback lock;
  vkdepot_callback unlock; /* optional */
  void* user_data;

  const struct vkdepot_source* parts;
  uint32_t part_count;
} vkdepot_source;

/* source is optional, for a texture that its first update creates. */
vkdepot_result vkdepot_register_texture(vkdepot_context context, const char* name,
                                        const vkdepot_source* source, vkdepot_texture* texture);

/* Ends the handle at once; the image and its slot go when the GPU is done. If a
 * worker is reading the source, this waits for that read. */
vkdepot_result vkdepot_release_texture(vkdepot_context context, vkdepot_texture texture);

/* Drops the GPU copy, the updates and any rejection, and keeps the handle. */
vkdepot_result vkdepot_delete_texture(vkdepot_context context, vkdepot_texture texture);

/* Asks for a load without a lookup. For a rejected texture it gives the reason. */
vkdepot_result vkdepot_queue_texture(vkdepot_context context, vkdepot_texture texture);

/* Loads now, on this thread, as many as it can; the message lists the rest. No
 * frame may be open. They take their slots at the next frame. */
vkdepot_result vkdepot_preload_textures(vkdepot_context context, uint32_t count,
                                        const vkdepot_texture* textures, uint64_t timeout);

/* A pin keeps a texture resident in one slot, which can then be stored in a
 * buffer. Pins nest. */
vkdepot_result vkdepot_pin_texture(vkdepot_context context, vkdepot_texture texture);
vkdepot_result vkdepot_unpin_texture(vkdepot_context context, vkdepot_texture texture);

typedef enum vkdepot_texture_state {
  VKDEPOT_TEXTURE_NOT_LOADED,
  VKDEPOT_TEXTURE_PENDING,
  VKDEPOT_TEXTURE_RESIDENT,
  VKDEPOT_TEXTURE_REJECTED /* not tried again, unless it is deleted */
} vkdepot_texture_state;

typedef struct vkdepot_texture_status {
  size_t struct_size;
  vkdepot_texture_state state;
  uint32_t slot; /* or VKDEPOT_SLOT_FALLBACK */
  VkBool32 pinned;
  VkFormat format; /* these describe its image, while it has one */
  vkdepot_image_type type;
  uint32_t width, height, depth, levels, layers;
  VkDeviceSize bytes;
  vkdepot_result reason; /* why it was rejected, or its last load dropped */
  char message[508];     /* the same in words */
} vkdepot_texture_status;

/* Does not count as a use. */
vkdepot_result vkdepot_get_texture_status(vkdepot_context context, vkdepot_texture texture,
                                          vkdepot_texture_status* status);

/* Gives a resident texture's image, or a zero handle, for the host's own copies
 * in this frame or scope. The host must not release it. */
vkdepot_result vkdepot_get_texture_image(vkdepot_context context, vkdepot_texture texture,
                                         vkdepot_image* image);

/* The slots that are always valid, for every view type. */
enum {
  VKDEPOT_SLOT_FALLBACK, /* (0, 0, 0, 255) */
  VKDEPOT_SLOT_BASE,     /* (255, 255, 255, 255) */
  VKDEPOT_SLOT_NORMAL,   /* (128, 128, 255, 255) */
  VKDEPOT_SLOT_SPECULAR  /* (10, 10, 10, 0) */
};

/* The layout of the bindless set, which vkdepot.glsl declares for shaders. It is
 * null without descriptor indexing, and stays the context's. */
vkdepot_result vkdepot_get_bindless_layout(vkdepot_context context, VkDescriptorSetLayout* layout);

/* Gives the slots to sample through in this frame, and marks the textures used.
 * It records nothing, so it is safe inside a render pass. A stale handle gets the
 * fallback and makes the result VKDEPOT_ERROR_STALE; all slots are filled. */
vkdepot_result vkdepot_get_bindless_indices(vkdepot_context context, vkdepot_frame frame,
                                            uint32_t count, const vkdepot_texture* textures,
                                            uint32_t* slots);

/* The same without the table, for the host's own sets. type is the view that the
 * shader expects. sampling is optional, and needs no name. fallbacks is optional,
 * and tells which got the fallback, whose format is float. A texture that fails
 * gets a zero descriptor, and the result is the first failure. */
vkdepot_result vkdepot_get_descriptors(vkdepot_context context, vkdepot_frame frame, uint32_t count,
                                       const vkdepot_texture* textures, vkdepot_image_type type,
                                       const vkdepot_sampler_desc* sampling,
                                       VkDescriptorImageInfo* descriptors, VkBool32* fallbacks);

/* Rewrites the part of an R8, RGBA8 or BGRA8 texture that a source of kind BITMAP
 * covers with its corner at (x, y). The pixels are copied now, and show from the
 * next frame or vkdepot_transfer_apply_updates. It is never evicted again. */
vkdepot_result vkdepot_update_texture(vkdepot_context context, vkdepot_texture texture, uint32_t x,
                                      uint32_t y, const vkdepot_source* bitmap);
vkdepot_result vkdepot_transfer_apply_updates(vkdepot_context context, vkdepot_transfer transfer);

/* ---- Render targets --------------------------------------------------------
 * A texture to draw to. It starts transparent black, gets its slot at the next
 * frame, is never evicted, and ends with vkdepot_release_texture. */

typedef struct vkdepot_target_desc {
  size_t struct_size;
  const char* name;
  uint32_t width, height;
  VkFormat format; /* defaults to VK_FORMAT_R8G8B8A8_UNORM */
  uint32_t levels; /* defaults to 1 */
  VkBool32 cube;
} vkdepot_target_desc;

vkdepot_result vkdepot_create_target(vkdepot_context context, const vkdepot_target_desc* desc,
                                     vkdepot_texture* target);

/* The attachment view of a face's first level. A 2D target has face 0. */
vkdepot_result vkdepot_get_target_view(vkdepot_context context, vkdepot_texture target,
                                       uint32_t face, VkImageView* view);

/* Beginning makes it a colour attachment, and lookups give the fallback. Ending
 * makes it readable, as does generating its lower levels from the first. */
vkdepot_result vkdepot_transfer_begin_target(vkdepot_context context, vkdepot_transfer transfer,
                                             vkdepot_texture target);
vkdepot_result vkdepot_transfer_end_target(vkdepot_context context, vkdepot_transfer transfer,
                                           vkdepot_texture target);
vkdepot_result vkdepot_transfer_generate_target_mips(vkdepot_context context,
                                                     vkdepot_transfer transfer,
                                                     vkdepot_texture target);

/* ---- The screen ------------------------------------------------------------
 * A depth image and a G-buffer, which take no memory until the first resize. */

/* Makes new targets without waiting; the old ones retire. A side of zero, as of a
 * minimized window, empties the screen. */
vkdepot_result vkdepot_resize_screen(vkdepot_context context, uint32_t width, uint32_t height);

/* While the screen is empty only format is set. */
typedef struct vkdepot_screen_target {
  size_t struct_size;
  vkdepot_image image;
  VkImageView attachment, sampled;
  VkSampler sampler;
  VkFormat format;
  uint32_t width, height;
} vkdepot_screen_target;

vkdepot_result vkdepot_get_screen_depth(vkdepot_context context, vkdepot_screen_target* target);
vkdepot_result vkdepot_get_screen_gbuffer(vkdepot_context context, uint32_t index,
                                          vkdepot_screen_target* target);

/* Make all the targets attachments, or readable by fragment and compute shaders.
 * Depth is then in VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL. */
vkdepot_result vkdepot_transfer_attach_screen(vkdepot_context context, vkdepot_transfer transfer);
vkdepot_result vkdepot_transfer_sample_screen(vkdepot_context context, vkdepot_transfer transfer);

/* ---- Movies ----------------------------------------------------------------
 * 4:2:0 video, whose pictures must fit in the staging ring. It takes no slot. */

typedef enum vkdepot_matrix { VKDEPOT_MATRIX_BT601, VKDEPOT_MATRIX_BT709 } vkdepot_matrix;

typedef struct vkdepot_movie_desc {
  size_t struct_size;
  const char* name;
  uint32_t width, height;
  vkdepot_matrix matrix;
  VkBool32 full_range; /* samples run from 0 to 255 */
  VkBool32 planes;     /* three planes even where the device could convert */
} vkdepot_movie_desc;

/* Y, Cb and Cr, a byte a sample. The last two have half the sides, rounded up. */
typedef struct vkdepot_picture {
  size_t struct_size;
  const void* samples[3];
  size_t sizes[3];
  size_t strides[3]; /* between rows, if they are not tightly packed */
} vkdepot_picture;

typedef struct vkdepot_movie_info {
  size_t struct_size;
  VkBool32 ready; /* false until the first picture; do not sample before then */
  /* views[0] with sampler gives RGB, and sampler must be immutable in the set
   * layout. Otherwise the views are Y, Cb and Cr, each in red. */
  VkBool32 converted;
  VkImageView views[3]; /* in VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL */
  VkSampler sampler;
  float to_rgb[3][4]; /* the rows that turn (Y, Cb, Cr, 1) into R, G and B */
} vkdepot_movie_info;

vkdepot_result vkdepot_create_movie(vkdepot_context context, const vkdepot_movie_desc* desc,
                                    vkdepot_movie* movie);
vkdepot_result vkdepot_release_movie(vkdepot_context context, vkdepot_movie movie);
vkdepot_result vkdepot_get_movie_info(vkdepot_context context, vkdepot_movie movie,
                                      vkdepot_movie_info* info);

/* Copies a picture in, for the draws that follow. If the staging ring has no room
 * the last one stays, and shown, which is optional, is false. */
vkdepot_result vkdepot_transfer_update_movie(vkdepot_context context, vkdepot_transfer transfer,
                                             vkdepot_movie movie, const vkdepot_picture* picture,
                                             VkBool32* shown);

/* ---- Statistics and the memory report ------------------------------------ */

typedef struct vkdepot_budget {
  size_t struct_size;
  VkDeviceSize usage, budget; /* the process's; estimates without VK_EXT_memory_budget */
  VkDeviceSize block_bytes, allocation_bytes; /* this context's share */
} vkdepot_budget;

/* Concurrent, and cheap enough for each frame. */
vkdepot_result vkdepot_get_budget(vkdepot_context context, uint32_t heap, vkdepot_budget* budget);

typedef struct vkdepot_stats {
  size_t struct_size;

  /* Memory. Many free ranges, the largest of them small, mean fragmentation. */
  uint64_t blocks, block_bytes, allocations, allocation_bytes, free_ranges, largest_free_range;
  uint64_t buffers, images, views, samplers; /* live, the context's own included */
  uint64_t managed_buffers;

  uint64_t frames, submitted, completed; /* the last two are serials */
  uint64_t waiting;                      /* entries in the release queue */
  uint64_t ring_size[3], ring_high_water[3]; /* by vkdepot_ring */
  uint64_t queued_bytes;                     /* wait for the next submission */
  uint64_t uploaded_bytes, moved_bytes;      /* running totals */

  uint64_t textures, pending_textures, resident_textures, rejected_textures;
  uint64_t slots, free_slots;
  uint64_t texture_bytes, peak_texture_bytes, texture_budget;
  uint64_t uploads, evictions, fallback_draws, dropped_pictures; /* running totals */
} vkdepot_stats;

/* Walks every memory block. */
vkdepot_result vkdepot_get_stats(vkdepot_context context, vkdepot_stats* stats);

/* A snapshot is a copy of what the context knows of its memory. It lasts until it
 * is released, even past the context, and writing it holds up no other call. The
 * page is one self-contained file. */
vkdepot_result vkdepot_take_snapshot(vkdepot_context context, vkdepot_snapshot* snapshot);
vkdepot_result vkdepot_write_html(vkdepot_snapshot snapshot, const char* path);
vkdepot_result vkdepot_release_snapshot(vkdepot_snapshot snapshot);

#ifdef __cplusplus
}
#endif

#endif /* VKDEPOT_H */
