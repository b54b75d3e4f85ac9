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
 * that an older, shorter struct lacks. struct_size is a multiple of 8, and in an array
 * the first element's is the stride. A field that this library does not know must be
 * zero, and so must one called reserved, which stands where there would be
 * padding. (A context that was created through the 0.1 header ignores those.)
 *
 * Pointers. None may be null, unless it is called optional or its count is zero.
 * None is kept after the call, apart from user_data and a vkdepot_source's data.
 * Strings are UTF-8, paths on Windows too.
 *
 * Threads. Any thread may call any function. Those marked "concurrent" run beside all
 * others. So does a "memory call", which needs only the allocator, and so works in an
 * allocator_only context too. The rest take turns, and give up the turn while they wait
 * for the GPU or a slow source. A command buffer is Vulkan's as ever: one thread at
 * a time records into it.
 *
 * Callbacks. They run on the thread whose call caused them, except those of a
 * slow source and of pressure. They must return, not throw or longjmp. Transfer
 * and release callbacks may call their own context, and pressure callbacks may
 * make its memory calls. Any other call on a context from a callback gives
 * VKDEPOT_ERROR_ORDER, unless it resolves a handle.
 *
 * Resolving. vkdepot_get_buffer_info, vkdepot_get_image_info, vkdepot_get_view,
 * vkdepot_get_sampler and vkdepot_get_buffer_view are cheap enough for each draw. They
 * never wait, and are plain C unless they fail, or first meet a handle that the context
 * made for itself, such as a screen target's.
 *
 * Vulkan objects that a call returns stay the context's: never destroy one. The
 * call says until when it may be recorded. What has been recorded in a frame or a
 * transfer stays valid until the GPU has run that. */
#ifndef VKDEPOT_H
#define VKDEPOT_H

#include <stddef.h>
#include <stdint.h>
#include <vulkan/vulkan_core.h>

#ifndef VK_VERSION_1_3
#error "vkdepot needs the Vulkan 1.3 headers or later."
#endif

#define VKDEPOT_VERSION_MAJOR 0
#define VKDEPOT_VERSION_MINOR 2
#define VKDEPOT_VERSION_PATCH 0

/* A struct of the given type, with struct_size set and all else zero. */
#ifdef __cplusplus
#define VKDEPOT_INIT(type) ([] { type s_{}; s_.struct_size = sizeof s_; return s_; }())
#else
#define VKDEPOT_INIT(type) ((type){.struct_size = sizeof(type)})
#endif

/* Timeouts are in nanoseconds. Zero polls, and this one never ends. A timeout also
 * bounds the wait for another thread's turn, though to no less than 20 ms. */
#define VKDEPOT_FOREVER UINT64_MAX

/* As a count of levels or layers: a full mip chain, or all that remain. */
#define VKDEPOT_ALL UINT32_MAX

#ifdef __cplusplus
extern "C" {
#endif

/* The version of the library that is running, as "MAJOR.MINOR.PATCH". It can be
 * newer than this header's. The string lasts for good. */
const char* vkdepot_version(void);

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
typedef struct vkdepot_allocation { uint64_t id; } vkdepot_allocation;
typedef struct vkdepot_pool { uint64_t id; } vkdepot_pool;
typedef struct vkdepot_page_pool { uint64_t id; } vkdepot_page_pool;
typedef struct vkdepot_range { uint64_t id; } vkdepot_range;
typedef struct vkdepot_virtual_block { uint64_t id; } vkdepot_virtual_block;
typedef struct vkdepot_virtual_range { uint64_t id; } vkdepot_virtual_range;
typedef struct vkdepot_listener { uint64_t id; } vkdepot_listener;
typedef struct vkdepot_upload { uint64_t id; } vkdepot_upload;
typedef struct vkdepot_staged { uint64_t id; } vkdepot_staged;
typedef struct vkdepot_buffer_view { uint64_t id; } vkdepot_buffer_view;
typedef struct vkdepot_reader { uint64_t id; } vkdepot_reader;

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
  VKDEPOT_FEATURE_DESCRIPTOR_INDEXING = 1 << 10,
  VKDEPOT_FEATURE_FRAGMENT_STORES = 1 << 11, /* fragmentStoresAndAtomics, for texture feedback */
  VKDEPOT_FEATURE_MEMORY_PRIORITY = 1 << 12, /* VK_EXT_memory_priority and its feature */
  VKDEPOT_FEATURE_SAMPLER_MIN_MAX = 1 << 13, /* samplerFilterMinmax */
  VKDEPOT_FEATURE_EXTERNAL_MEMORY = 1 << 14, /* VK_KHR_external_memory_fd, or _win32 on Windows */
  VKDEPOT_FEATURE_RAY_TRACING = 1 << 15      /* VK_KHR_ray_tracing_pipeline and its feature */
};

typedef void (*vkdepot_callback)(void* user_data);

/* The host's device, which it keeps alive until the context is destroyed. */
typedef struct vkdepot_device {
  size_t struct_size;
  PFN_vkGetInstanceProcAddr get_instance_proc_addr; /* null opens the system's loader */
  VkInstance instance;
  VkPhysicalDevice physical_device;
  VkDevice device;
  uint32_t api_version; /* the instance's: 1.3 or later, or 1.1 for allocator_only */
  vkdepot_features features;
  VkQueue queue; /* with graphics and compute */
  uint32_t queue_family;
  /* Optional, as a pair: called around each use of the queue, for a host that
   * uses it from other threads. Do not call vkdepot while holding that lock. */
  vkdepot_callback lock_queue, unlock_queue;
  void* user_data;

  /* Optional: a second queue, on which uploads and texture loads run beside the
   * frames. Any thread uses it, so give the pair of callbacks if the host does too. */
  VkQueue transfer_queue;
  uint32_t transfer_queue_family;
  vkdepot_callback lock_transfer_queue, unlock_transfer_queue;
} vkdepot_device;

typedef enum vkdepot_log_level {
  VKDEPOT_LOG_DEBUG = -4,
  VKDEPOT_LOG_INFO = 0,
  VKDEPOT_LOG_WARN = 4,
  VKDEPOT_LOG_ERROR = 8
} vkdepot_log_level;

/* The message lasts until the callback returns. */
typedef void (*vkdepot_log_callback)(void* user_data, vkdepot_log_level level, const char* message);

struct vkdepot_sampler_desc;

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
  uint32_t texture_workers;    /* threads for slow sources; one for each CPU, from 2 to 4 */
  VkDeviceSize texture_budget; /* bytes to keep resident; half of the heap's budget */
  uint64_t texture_load_memory; /* decoded bytes of slow sources at once; 256 MiB */

  /* Null means five of VK_FORMAT_R16G16B16A16_SFLOAT. Not null with a count of
   * zero means no G-buffer. */
  const VkFormat* gbuffer_formats;
  uint32_t gbuffer_count;

  vkdepot_log_level log_level; /* the least that is logged */
  vkdepot_log_callback log;    /* optional; gets each kind of event once for each texture */
  void* user_data;

  /* A texture with a mip chain shows its small levels first, and holds only those
   * that it needs and the budget allows. */
  VkBool32 texture_streaming;
  /* Shaders that sample through vkdepot_sample_2d and its kin report the levels that
   * they want. It does nothing without the table and VKDEPOT_FEATURE_FRAGMENT_STORES. */
  VkBool32 texture_feedback;
  uint32_t max_texture_size; /* see vkdepot_set_max_texture_size */

  /* The host keeps no Vulkan object of a ring, a texture target, a movie or a built-in
   * slot from one frame to the next, nor of a movable resource or a screen target past
   * a frame that lists it as moved. Those that have spilled then come back to video
   * memory when there is room, and frames defragment while a heap is over its budget. */
  VkBool32 follow_moves;

  VkDeviceSize upload_size; /* the staging memory of loader threads, while they use it; 32 MiB */

  /* The context is an allocator and no more, as VMA is. It needs only Vulkan 1.1,
   * and no feature or queue, and has no rings or threads. It takes the "memory"
   * calls, statistics and snapshots; the rest give VKDEPOT_ERROR_UNSUPPORTED. */
  VkBool32 allocator_only;

  VkBool32 depth_only;             /* the screen has a depth image and no G-buffer */
  VkBufferUsageFlags vertex_usage; /* more usages for the vertex ring, such as a texel buffer's */

  /* That of the table's two linear samplers. It is cut down to what the device has,
   * so 16 is safe everywhere. */
  float texture_anisotropy;
  /* Optional: up to 8, each of which replaces the table's sampler of its index unless
   * all its fields are zero. vkdepot.glsl names the first five. */
  const struct vkdepot_sampler_desc* samplers;
  uint32_t sampler_count;
  uint32_t reserved;
} vkdepot_config;

/* config is optional. A missing version or feature gives
 * VKDEPOT_ERROR_UNSUPPORTED, and the message names it. */
vkdepot_result vkdepot_create_context(const vkdepot_device* device, const vkdepot_config* config,
                                      vkdepot_context* context);

/* Ends other threads' waits, lets their calls finish, abandons any open frame,
 * waits for the GPU and frees everything, also after a device loss. If the host
 * left anything that it made with a "memory" call, that is freed too, the result is
 * VKDEPOT_ERROR_LEAK and the message names it. Staging memory that a loader thread
 * holds is unmapped, so stop those first. An allocator_only context does not wait:
 * the GPU must have finished.
 *
 * If the GPU or a source's callback is still at work after the wait limit, the
 * result is VKDEPOT_ERROR_TIMEOUT, and nothing that they use is freed. Keep the
 * device and all sources, and call this again. Every other call on the context
 * gives VKDEPOT_ERROR_CLOSED meanwhile. */
vkdepot_result vkdepot_destroy_context(vkdepot_context context);

/* ---- Buffers, images and samplers ------------------------------------------
 * Each needs a name, which appears in messages, reports and debuggers. Releasing
 * one ends its handle at once, and frees it when the GPU is done with the
 * context's own frames and scopes, including those that the host submits for it.
 * It also waits for uploads to the resource.
 *
 * A plain release does not cover any other work of the host's, on this queue or on
 * another. For a resource that such work uses, name its timeline semaphore in
 * vkdepot_release_buffer_after and its kin. Textures, managed buffers, ranges and
 * screen targets have no such call: have the frame in which they end or change
 * wait for that semaphore. */

typedef enum vkdepot_memory {
  VKDEPOT_MEMORY_GPU_ONLY,   /* device-local; the only one that is not mapped */
  VKDEPOT_MEMORY_CPU_TO_GPU, /* for shaders to read; very slow for the CPU to read */
  VKDEPOT_MEMORY_GPU_TO_CPU, /* for reading back */
  VKDEPOT_MEMORY_STAGING     /* host memory to copy from */
} vkdepot_memory;

/* Which memory the driver should keep in video memory when it has to page some out.
 * It does nothing without VKDEPOT_FEATURE_MEMORY_PRIORITY. */
typedef enum vkdepot_priority {
  VKDEPOT_PRIORITY_DEFAULT, /* high for an attachment, and otherwise normal */
  VKDEPOT_PRIORITY_LOW,
  VKDEPOT_PRIORITY_NORMAL,
  VKDEPOT_PRIORITY_HIGH
} vkdepot_priority;

/* Memory that another device, API or process can import, if it runs on the same GPU
 * and driver. It needs VKDEPOT_FEATURE_EXTERNAL_MEMORY. */
typedef struct vkdepot_shared_memory {
  size_t struct_size;
  /* An opaque file descriptor, or on Windows an opaque NT handle. Whoever holds it
   * must close it; an import does not take it over. */
  uintptr_t handle;
  VkDeviceSize size; /* these two are the VkDeviceMemory's */
  uint32_t memory_type;
  uint32_t reserved;
} vkdepot_shared_memory;

/* Finer control over a resource's memory. */
typedef struct vkdepot_placement {
  size_t struct_size;
  VkMemoryPropertyFlags required, preferred;
  VkBool32 dedicated;     /* a VkDeviceMemory of its own */
  VkBool32 within_budget; /* fail rather than pass the heap's budget */
  VkBool32 no_new_block;  /* fail rather than allocate a VkDeviceMemory */
  uint32_t reserved;

  vkdepot_pool pool; /* a custom pool, whose kind of memory and priority then apply */
  /* Puts the resource at alias_offset in raw memory, which others may share. It
   * excludes the other fields. */
  vkdepot_allocation alias;
  VkDeviceSize alias_offset;
  vkdepot_priority priority;

  VkBool32 exportable; /* memory of its own, for vkdepot_export_buffer and its kin */
  /* Optional: memory that was exported. Describe the resource as the exporter did. */
  const vkdepot_shared_memory* imported;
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
  uint32_t reserved;

  /* Bit i is queue family i. Two or more, the context's among them, share it with no
   * transfer of ownership. Otherwise it belongs to one family at a time. */
  uint32_t queue_families;
  uint32_t reserved2;
} vkdepot_buffer_desc;

/* All of it lasts until the handle ends, except that a movable buffer changes in a
 * frame that lists it as moved. */
typedef struct vkdepot_buffer_info {
  size_t struct_size;
  VkBuffer buffer;
  VkDeviceSize size;
  void* data;              /* the mapping, or null; flush after writing, invalidate before reading */
  VkDeviceAddress address; /* with VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT */
  VkBufferUsageFlags usage;
  uint32_t memory_type;
  VkBool32 spilled; /* it belongs in video memory, and lies in system memory */
  uint32_t queue_families;
} vkdepot_buffer_info;

/* A memory call. The last four need a mapped buffer. Writing also flushes, and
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

/* A memory call. It creates all of them or none, for much less than a call each. */
vkdepot_result vkdepot_create_buffers(vkdepot_context context, uint32_t count,
                                      const vkdepot_buffer_desc* descs, vkdepot_buffer* buffers);

/* A memory call. Gives a handle to a buffer that stays the host's and is bound to memory, so
 * that transfers and views can name it. desc says how it was made, with no memory or
 * placement: it is not mapped. Ending the handle leaves the buffer as it is. */
vkdepot_result vkdepot_register_buffer(vkdepot_context context, VkBuffer external,
                                       const vkdepot_buffer_desc* desc, vkdepot_buffer* buffer);

/* A view of a texel buffer. It ends with its buffer, if not before, and its
 * VkBufferView lasts until then. */
typedef struct vkdepot_buffer_view_desc {
  size_t struct_size;
  const char* name;
  vkdepot_buffer buffer;
  VkFormat format;
  VkDeviceSize offset, size; /* a size of zero takes all the whole texels that follow */
} vkdepot_buffer_view_desc;

/* A memory call. */
vkdepot_result vkdepot_create_buffer_view(vkdepot_context context,
                                          const vkdepot_buffer_view_desc* desc,
                                          vkdepot_buffer_view* view);
vkdepot_result vkdepot_get_buffer_view(vkdepot_context context, vkdepot_buffer_view view,
                                       VkBufferView* object);

typedef enum vkdepot_image_type {
  VKDEPOT_IMAGE_2D,
  VKDEPOT_IMAGE_2D_ARRAY,
  VKDEPOT_IMAGE_CUBE,
  VKDEPOT_IMAGE_CUBE_ARRAY,
  VKDEPOT_IMAGE_3D,
  VKDEPOT_IMAGE_1D,
  VKDEPOT_IMAGE_1D_ARRAY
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

  uint32_t queue_families; /* as a buffer's; sharing can cost an image its compression */
  VkImageCreateFlags flags;
  /* The other formats that its views will have, such as the UNORM twin of an sRGB
   * format. Any makes the image mutable, and each usage needs only one that has it. */
  VkFormat view_formats[3];
  uint32_t reserved;
} vkdepot_image_desc;

/* image and view last until the handle ends, except that a movable image's change
 * in a frame that lists it as moved. */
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
  VkBool32 spilled; /* as a buffer's; see follow_moves */
  uint32_t queue_families;
  VkDeviceSize alias_size; /* how much of its raw memory an alias covers */
} vkdepot_image_info;

/* A view of part of an image. It ends with its image, if not before. Its
 * VkImageView lasts until then, or until the image moves. */
typedef struct vkdepot_view_desc {
  size_t struct_size;
  const char* name;
  vkdepot_image image;
  vkdepot_image_type type;
  uint32_t level, levels, layer, layers; /* the counts default as an image's do */
  VkImageAspectFlags aspect;             /* defaults to that of the image's own view */
  VkFormat format; /* defaults to the image's or the plane's; another needs a mutable image */
  uint32_t reserved;
} vkdepot_view_desc;

/* A memory call. Registering gives a handle and a view to an image that stays the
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
typedef enum vkdepot_wrap {
  VKDEPOT_WRAP_REPEAT,
  VKDEPOT_WRAP_CLAMP,
  VKDEPOT_WRAP_MIRROR,
  VKDEPOT_WRAP_BORDER
} vkdepot_wrap;

/* With only a name, a sampler is trilinear and repeats. */
typedef struct vkdepot_sampler_desc {
  size_t struct_size;
  const char* name;
  vkdepot_filter mag_filter, min_filter, mip_filter;
  vkdepot_wrap wrap_u, wrap_v, wrap_w;
  float anisotropy;       /* 0 is off */
  float min_lod, max_lod; /* a max_lod of 0 is unlimited */
  VkCompareOp compare;    /* VK_COMPARE_OP_NEVER is no comparison */

  VkBorderColor border_color; /* one of Vulkan's six */
  float lod_bias;
  VkSamplerReductionMode reduction; /* MIN and MAX need VKDEPOT_FEATURE_SAMPLER_MIN_MAX */
  uint32_t reserved;
} vkdepot_sampler_desc;

/* A memory call. The VkSampler lasts until the handle ends. */
vkdepot_result vkdepot_create_sampler(vkdepot_context context, const vkdepot_sampler_desc* desc,
                                      vkdepot_sampler* sampler);
vkdepot_result vkdepot_get_sampler(vkdepot_context context, vkdepot_sampler sampler,
                                   VkSampler* object);

vkdepot_result vkdepot_release_buffer(vkdepot_context context, vkdepot_buffer buffer);
vkdepot_result vkdepot_release_image(vkdepot_context context, vkdepot_image image);
vkdepot_result vkdepot_release_view(vkdepot_context context, vkdepot_view view);
vkdepot_result vkdepot_release_sampler(vkdepot_context context, vkdepot_sampler sampler);
vkdepot_result vkdepot_release_buffer_view(vkdepot_context context, vkdepot_buffer_view view);
vkdepot_result vkdepot_release_allocation(vkdepot_context context, vkdepot_allocation allocation);

/* Releases those that it can, and the result is the first failure. */
vkdepot_result vkdepot_release_buffers(vkdepot_context context, uint32_t count,
                                       const vkdepot_buffer* buffers);

/* A semaphore of the host's that a submission waits for or signals. */
typedef struct vkdepot_sync {
  size_t struct_size;
  VkSemaphore semaphore;
  uint64_t value;               /* for a timeline semaphore */
  VkPipelineStageFlags2 stages; /* zero means all commands */
  VkBool32 signal;              /* instead of waiting */
  uint32_t reserved;
} vkdepot_sync;

/* The same for a resource that the host's own submissions use too, on any queue. It
 * is freed only once each timeline semaphore has reached its value as well. Other
 * releases do not wait for that; draining and destroying the context do. Keep a
 * semaphore until then, or until a frame has begun after it reached the value. */
vkdepot_result vkdepot_release_buffer_after(vkdepot_context context, vkdepot_buffer buffer,
                                            uint32_t wait_count, const vkdepot_sync* waits);
vkdepot_result vkdepot_release_image_after(vkdepot_context context, vkdepot_image image,
                                           uint32_t wait_count, const vkdepot_sync* waits);
vkdepot_result vkdepot_release_view_after(vkdepot_context context, vkdepot_view view,
                                          uint32_t wait_count, const vkdepot_sync* waits);
vkdepot_result vkdepot_release_sampler_after(vkdepot_context context, vkdepot_sampler sampler,
                                             uint32_t wait_count, const vkdepot_sync* waits);
vkdepot_result vkdepot_release_buffer_view_after(vkdepot_context context, vkdepot_buffer_view view,
                                                 uint32_t wait_count, const vkdepot_sync* waits);
vkdepot_result vkdepot_release_allocation_after(vkdepot_context context,
                                                vkdepot_allocation allocation, uint32_t wait_count,
                                                const vkdepot_sync* waits);

/* A memory call. Destroying frees at once, as VMA does, so the GPU must have finished with
 * the resource. The batch destroys those that it can, and gives the first failure. */
vkdepot_result vkdepot_destroy_buffer(vkdepot_context context, vkdepot_buffer buffer);
vkdepot_result vkdepot_destroy_image(vkdepot_context context, vkdepot_image image);
vkdepot_result vkdepot_destroy_view(vkdepot_context context, vkdepot_view view);
vkdepot_result vkdepot_destroy_sampler(vkdepot_context context, vkdepot_sampler sampler);
vkdepot_result vkdepot_destroy_buffer_view(vkdepot_context context, vkdepot_buffer_view view);
vkdepot_result vkdepot_destroy_allocation(vkdepot_context context, vkdepot_allocation allocation);
vkdepot_result vkdepot_destroy_buffers(vkdepot_context context, uint32_t count,
                                       const vkdepot_buffer* buffers);

/* A memory call. A pin keeps a resource's Vulkan objects and memory as they are, for work
 * of the host's outside the frames: it is not moved, nor freed if its handle ends.
 * Pins nest. settled is optional, and false while an earlier move is under way.
 * Unpinning works after the handle has ended, and ignores what is not pinned. */
vkdepot_result vkdepot_pin_buffer(vkdepot_context context, vkdepot_buffer buffer,
                                  VkBool32* settled);
vkdepot_result vkdepot_pin_image(vkdepot_context context, vkdepot_image image, VkBool32* settled);
vkdepot_result vkdepot_unpin_buffer(vkdepot_context context, vkdepot_buffer buffer);
vkdepot_result vkdepot_unpin_image(vkdepot_context context, vkdepot_image image);

/* A memory call. Says that the host takes up a movable resource's new Vulkan objects in
 * any frame. Even while defragmentation is off, it then comes back if it has spilled,
 * and leaves a sparse block while a heap is over its budget. */
vkdepot_result vkdepot_follow_buffer(vkdepot_context context, vkdepot_buffer buffer);
vkdepot_result vkdepot_follow_image(vkdepot_context context, vkdepot_image image);

/* A memory call. Each gives a new handle to exportable memory. That of a buffer or an image is
 * a dedicated allocation, which CUDA and OpenGL have to be told. Closing is close or
 * CloseHandle, and zeroes the fields; the memory lasts for as long as anything uses it. */
vkdepot_result vkdepot_export_buffer(vkdepot_context context, vkdepot_buffer buffer,
                                     vkdepot_shared_memory* memory);
vkdepot_result vkdepot_export_image(vkdepot_context context, vkdepot_image image,
                                    vkdepot_shared_memory* memory);
vkdepot_result vkdepot_export_allocation(vkdepot_context context, vkdepot_allocation allocation,
                                         vkdepot_shared_memory* memory);
vkdepot_result vkdepot_close_shared_memory(vkdepot_shared_memory* memory);

/* Calls release once the GPU is done with all that the context has recorded so
 * far, for the host's own objects. Other submissions of the host's do not count.
 * It may release more, but not begin a frame or a scope. */
vkdepot_result vkdepot_defer(vkdepot_context context, vkdepot_callback release, void* user_data);

/* ---- Formats ------------------------------------------------------------- */

/* An uncompressed format has blocks of one texel. */
typedef struct vkdepot_format_info {
  size_t struct_size;
  char name[68];        /* without VK_FORMAT_ */
  uint32_t block_bytes; /* in a buffer; of the depth, for a format that has stencil too */
  uint32_t block_width, block_height;
  VkImageAspectFlags aspect;
  VkBool32 srgb;
  VkBool32 integer; /* shaders sample it as integers */
  uint32_t reserved;
} vkdepot_format_info;

/* These need no context. The size is that of a tightly packed box of texels, or of
 * one plane's samples. */
vkdepot_result vkdepot_describe_format(VkFormat format, vkdepot_format_info* info);
vkdepot_result vkdepot_get_data_size(VkFormat format, uint32_t width, uint32_t height,
                                     uint32_t depth, VkDeviceSize* size);

/* A memory call. What the device can do with images of a format; zero if it lacks it. */
vkdepot_result vkdepot_get_format_features(vkdepot_context context, VkFormat format,
                                           VkFormatFeatureFlags* features);

/* ---- Raw memory and pools --------------------------------------------------
 * All of these are "memory" calls. */

/* What such a resource would ask of its memory. For memory that several share, take
 * the largest size and alignment, and the types that all allow. */
vkdepot_result vkdepot_get_buffer_requirements(vkdepot_context context,
                                               const vkdepot_buffer_desc* desc,
                                               VkMemoryRequirements* requirements);
vkdepot_result vkdepot_get_image_requirements(vkdepot_context context,
                                              const vkdepot_image_desc* desc,
                                              VkMemoryRequirements* requirements);

/* Raw memory, on which buffers and images are aliased through their placement. It
 * cannot end before they have. An image takes the memory over at its first
 * transition after it had no contents, and a buffer with vkdepot_transfer_take_over. */
typedef struct vkdepot_allocation_desc {
  size_t struct_size;
  const char* name;
  VkMemoryRequirements requirements;
  vkdepot_memory memory;
  const vkdepot_placement* placement; /* optional */
} vkdepot_allocation_desc;

/* It lasts until the handle ends. */
typedef struct vkdepot_allocation_info {
  size_t struct_size;
  VkDeviceMemory memory; /* usually shared with others */
  VkDeviceSize offset, size;
  uint32_t memory_type;
  uint32_t reserved;
} vkdepot_allocation_info;

vkdepot_result vkdepot_create_allocation(vkdepot_context context,
                                         const vkdepot_allocation_desc* desc,
                                         vkdepot_allocation* allocation);
vkdepot_result vkdepot_get_allocation_info(vkdepot_context context, vkdepot_allocation allocation,
                                           vkdepot_allocation_info* info);

/* Blocks, and the allocations cut from them. Many free ranges, the largest of them
 * small, mean fragmentation. */
typedef struct vkdepot_memory_stats {
  size_t struct_size;
  uint64_t blocks, block_bytes, allocations, allocation_bytes, free_ranges, largest_free_range;
} vkdepot_memory_stats;

/* A custom pool: blocks of one memory type, kept apart from the rest. Resources
 * join it through their placement. Only the name is required. */
typedef struct vkdepot_pool_desc {
  size_t struct_size;
  const char* name;
  vkdepot_memory memory;
  VkMemoryPropertyFlags required, preferred;
  uint32_t memory_type_bits;       /* narrows the choice; zero allows all */
  VkDeviceSize block_size;         /* fixes it, which rules out dedicated memory */
  uint32_t min_blocks, max_blocks; /* made at once and kept; a limit, or zero for none */
  VkBool32 linear;                 /* allocate after the last, for an arena, a stack or a ring */
  vkdepot_priority priority;
} vkdepot_pool_desc;

/* Destroying gives VKDEPOT_ERROR_IN_USE until everything in it has been freed. */
vkdepot_result vkdepot_create_pool(vkdepot_context context, const vkdepot_pool_desc* desc,
                                   vkdepot_pool* pool);
vkdepot_result vkdepot_get_pool_stats(vkdepot_context context, vkdepot_pool pool,
                                      vkdepot_memory_stats* stats);
vkdepot_result vkdepot_destroy_pool(vkdepot_context context, vkdepot_pool pool);

/* ---- Page pools ------------------------------------------------------------
 * A page pool cuts thousands of small ranges out of a few large buffers, its pages,
 * and calls Vulkan only for a new page. All but vkdepot_release_range are "memory"
 * calls. */

typedef struct vkdepot_page_pool_desc {
  size_t struct_size;
  const char* name;
  VkBufferUsageFlags usage;
  vkdepot_memory memory;
  VkDeviceSize page_size;             /* 64 MiB; a larger range gets a page of its own */
  const vkdepot_placement* placement; /* optional; for each page */
  VkBool32 recycle;                   /* keep such a larger page too once it is empty */
  uint32_t reserved;
} vkdepot_page_pool_desc;

/* It lasts until the range's handle ends. */
typedef struct vkdepot_range_info {
  size_t struct_size;
  VkBuffer buffer;
  VkDeviceSize offset, size;
  void* data;              /* the mapping of the range, or null */
  VkDeviceAddress address; /* with VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT */
  vkdepot_buffer page;     /* the handle of buffer, for flushes and transfers; never end it */
  VkBool32 spilled;        /* the page belongs in video memory, and lies in system memory */
  uint32_t reserved;
} vkdepot_range_info;

/* Destroying frees the pages, so the GPU must have finished with them. If ranges are
 * left it does so all the same, and gives VKDEPOT_ERROR_LEAK. */
vkdepot_result vkdepot_create_page_pool(vkdepot_context context, const vkdepot_page_pool_desc* desc,
                                        vkdepot_page_pool* pool);
vkdepot_result vkdepot_destroy_page_pool(vkdepot_context context, vkdepot_page_pool pool);

/* The offset suits the pool's usage, and is also a multiple of alignment, which is
 * zero or a power of two up to 4 GiB. info is optional here. */
vkdepot_result vkdepot_create_range(vkdepot_context context, vkdepot_page_pool pool,
                                    VkDeviceSize size, VkDeviceSize alignment, vkdepot_range* range,
                                    vkdepot_range_info* info);
vkdepot_result vkdepot_get_range_info(vkdepot_context context, vkdepot_page_pool pool,
                                      vkdepot_range range, vkdepot_range_info* info);

/* As for a buffer, the first waits for the GPU and the second does not. */
vkdepot_result vkdepot_release_range(vkdepot_context context, vkdepot_page_pool pool,
                                     vkdepot_range range);
vkdepot_result vkdepot_destroy_range(vkdepot_context context, vkdepot_page_pool pool,
                                     vkdepot_range range);

/* Takes a range of the same size in video memory, within the budget, for the host to
 * move one that has spilled. Spilled pages then take no more ranges. info is optional. */
vkdepot_result vkdepot_recall_range(vkdepot_context context, vkdepot_page_pool pool,
                                    vkdepot_range spilled, VkDeviceSize alignment,
                                    vkdepot_range* range, vkdepot_range_info* info);

/* Trimming gives back all but keep empty pages. Ageing is for once a frame: it keeps
 * those that recent traffic needed. A shortage takes them in any case. */
vkdepot_result vkdepot_trim_page_pool(vkdepot_context context, vkdepot_page_pool pool,
                                      uint32_t keep);
vkdepot_result vkdepot_age_page_pool(vkdepot_context context, vkdepot_page_pool pool);

typedef struct vkdepot_page_pool_stats {
  size_t struct_size;
  uint64_t pages, page_bytes, ranges, range_bytes; /* released ones count until they are freed */
  uint64_t free_ranges, largest_free_range;
  uint64_t open_pages, full_pages, empty_pages, spilled_bytes;
} vkdepot_page_pool_stats;

vkdepot_result vkdepot_get_page_pool_stats(vkdepot_context context, vkdepot_page_pool pool,
                                           vkdepot_page_pool_stats* stats);

/* ---- Virtual blocks --------------------------------------------------------
 * Offsets in a space with no memory behind it: the elements of one large buffer,
 * say. A block needs no context, and the calls on it take turns. */

/* size is in any unit, and at most 2^62. Destroying and clearing end every range. */
vkdepot_result vkdepot_create_virtual_block(uint64_t size, vkdepot_virtual_block* block);
vkdepot_result vkdepot_destroy_virtual_block(vkdepot_virtual_block block);
vkdepot_result vkdepot_clear_virtual_block(vkdepot_virtual_block block);
vkdepot_result vkdepot_get_virtual_block_stats(vkdepot_virtual_block block,
                                               vkdepot_memory_stats* stats);

/* alignment is zero or a power of two. It gives VKDEPOT_ERROR_OUT_OF_MEMORY only if
 * no gap holds the request. The outputs offset and size are optional. */
vkdepot_result vkdepot_create_virtual_range(vkdepot_virtual_block block, uint64_t size,
                                            uint64_t alignment, vkdepot_virtual_range* range,
                                            uint64_t* offset);
vkdepot_result vkdepot_get_virtual_range(vkdepot_virtual_block block, vkdepot_virtual_range range,
                                         uint64_t* offset, uint64_t* size);
vkdepot_result vkdepot_destroy_virtual_range(vkdepot_virtual_block block,
                                             vkdepot_virtual_range range);

/* ---- Pressure --------------------------------------------------------------
 * An allocation that does not fit in its heap's budget takes relief, cheapest first.
 * Then it passes the budget, then it spills to system memory, and only then does it
 * fail. A listener adds the host's own caches to that. */

typedef struct vkdepot_budget {
  size_t struct_size;
  VkDeviceSize usage, budget; /* the process's; estimates without VK_EXT_memory_budget */
  VkDeviceSize block_bytes, allocation_bytes; /* this context's share */
  VkDeviceSize spilled_bytes; /* belong in this heap, and lie in system memory for lack of room */
} vkdepot_budget;

/* A memory call. It is cheap enough for each frame. */
vkdepot_result vkdepot_get_budget(vkdepot_context context, uint32_t heap, vkdepot_budget* budget);

/* When a listener is asked: after the context's own relief of the same rank. */
typedef enum vkdepot_rank {
  VKDEPOT_RANK_CACHES,   /* last of all */
  VKDEPOT_RANK_STREAMED, /* detail that is in use, and can go over the next frames */
  VKDEPOT_RANK_IDLE,     /* what nothing has used of late, and can be loaded again */
  VKDEPOT_RANK_PAGES,    /* memory that is kept for reuse and holds nothing */
  VKDEPOT_RANK_RELEASES  /* first: what is released, and the GPU has finished with */
} vkdepot_rank;

/* Destroys about that many bytes of the heap that the GPU is not using, and returns
 * whether it freed anything; if so it is asked again until the allocation fits, at most
 * 64 times. If it can free memory only later, it notes the shortage and returns VK_FALSE. */
typedef VkBool32 (*vkdepot_relief_callback)(void* user_data, vkdepot_context context, uint32_t heap,
                                            VkDeviceSize bytes);

/* Is told each time a heap passes its budget, be it that the driver lowered that. */
typedef void (*vkdepot_budget_callback)(void* user_data, vkdepot_context context, uint32_t heap,
                                        const vkdepot_budget* budget);

/* It needs one of the callbacks or both. They run on whichever thread met the
 * shortage, on several at once, and from inside any call that allocates. So they
 * must not wait for a lock that the host holds around such a call. */
typedef struct vkdepot_listener_desc {
  size_t struct_size;
  vkdepot_relief_callback relieve;
  vkdepot_rank rank;
  vkdepot_budget_callback over_budget;
  void* user_data;
} vkdepot_listener_desc;

/* A memory call. Removing returns once its callbacks have, unless it is called from a
 * pressure callback. Destroying the context removes what is left. */
vkdepot_result vkdepot_add_listener(vkdepot_context context, const vkdepot_listener_desc* desc,
                                    vkdepot_listener* listener);
vkdepot_result vkdepot_remove_listener(vkdepot_context context, vkdepot_listener listener);

/* ---- Frames ----------------------------------------------------------------
 * One frame is open at a time. Submitting, ending or abandoning it ends its
 * handle. Each submission signals the next value, its serial, of one timeline
 * semaphore.
 *
 * Several threads can record one frame, each into a command buffer of its own. Taking
 * uniform and vertex chunks, resolving managed buffers and looking up textures do not
 * wait for the turn. They must all have finished before the frame ends. */

/* The command buffer and the set last until the frame ends. */
typedef struct vkdepot_frame_info {
  size_t struct_size;
  vkdepot_frame frame;
  VkCommandBuffer command_buffer; /* recording */
  VkDescriptorSet bindless_set;   /* for this frame only; null without descriptor indexing */
  uint32_t index; /* among the frames in flight; the GPU is done with the last of this index */
  uint32_t moved_buffer_count, moved_image_count; /* see vkdepot_defragment */
  uint32_t reserved;
} vkdepot_frame_info;

/* Waits for the oldest frame in flight, frees what has retired, resets the
 * rings, uploads textures and syncs their descriptors. */
vkdepot_result vkdepot_begin_frame(vkdepot_context context, uint64_t timeout,
                                   vkdepot_frame_info* info);

/* Submits the frame on the host's queue. serial is optional. If the driver
 * refuses, the frame is abandoned. */
vkdepot_result vkdepot_submit_frame(vkdepot_context context, vkdepot_frame frame,
                                    uint32_t sync_count, const vkdepot_sync* syncs,
                                    uint64_t* serial);

/* The command buffers are for this one submission. The semaphore lasts as long as the context. */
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

/* Concurrent. Returns when the GPU has completed a submitted serial. */
vkdepot_result vkdepot_wait(vkdepot_context context, uint64_t serial, uint64_t timeout);

/* Frees what the GPU has finished with, without waiting. completed is optional,
 * and gets the last serial that it has finished. */
vkdepot_result vkdepot_collect(vkdepot_context context, uint64_t* completed);

/* Submits the queued uploads, waits for the GPU and frees all that was released.
 * No frame may be open, or be begun by another thread meanwhile. */
vkdepot_result vkdepot_drain(vkdepot_context context, uint64_t timeout);

/* Has each frame from now on move up to bytes_per_frame of movable resources, so
 * that sparse blocks fall empty and are freed. Zero stops it. A moved resource
 * keeps its handle and contents, and gets new Vulkan objects. While a heap is over
 * its budget this runs even at zero: for textures, for what is followed, and with
 * follow_moves for all that is movable. */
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

/* Without follow_moves it lasts as long as the context, so descriptor sets can name it
 * before any frame. */
typedef struct vkdepot_ring_info {
  size_t struct_size;
  VkBuffer buffer;
  vkdepot_buffer handle; /* the same, for views and copies; the host cannot end it */
  VkDeviceSize size, alignment;
  VkDeviceAddress address; /* with VKDEPOT_FEATURE_DEVICE_ADDRESS; a slice's offset adds to it */
} vkdepot_ring_info;

/* The uniform or vertex ring of the frames that have an index. */
vkdepot_result vkdepot_get_ring_info(vkdepot_context context, uint32_t index, vkdepot_ring ring,
                                     vkdepot_ring_info* info);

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
 * barriers no wider than that. The context tracks the layout of each level and layer.
 * The size of a range that is copied or read can be VK_WHOLE_SIZE. */

/* What the GPU does with a resource. Uses that need different layouts together
 * give VK_IMAGE_LAYOUT_GENERAL. */
typedef uint32_t vkdepot_use;
enum {
  VKDEPOT_USE_VERTEX_SHADER = 1 << 0, /* also tessellation, geometry, task and mesh */
  VKDEPOT_USE_FRAGMENT_SHADER = 1 << 1,
  VKDEPOT_USE_COMPUTE_SHADER = 1 << 2,
  VKDEPOT_USE_ANY_SHADER = 7,   /* every stage that the device has, ray tracing included */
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
  VKDEPOT_USE_DEPTH_ATTACHMENT = 1 << 13, /* also both images of a depth resolve */
  VKDEPOT_USE_DEPTH_TEST = 1 << 14, /* reads depth without writing it */
  VKDEPOT_USE_PRESENT = 1 << 15,
  /* For both. It needs VKDEPOT_FEATURE_RAY_TRACING, and covers a shader binding table. */
  VKDEPOT_USE_RAY_TRACING_SHADER = 1 << 16
};

/* What it returns is the result of the call that ran it. */
typedef vkdepot_result (*vkdepot_transfer_callback)(void* user_data, vkdepot_context context,
                                                    vkdepot_transfer transfer);

/* Records transfers at this point of the frame, where no rendering may be active.
 * They reach the command buffer when record returns, whatever its result. */
vkdepot_result vkdepot_record_transfers(vkdepot_context context, vkdepot_frame frame,
                                        vkdepot_transfer_callback record, void* user_data);

/* Makes one image ready for a use at this point of the frame, with no callback. No
 * rendering may be active. */
vkdepot_result vkdepot_transition(vkdepot_context context, vkdepot_frame frame, vkdepot_image image,
                                  vkdepot_use use);

/* Records transfers, submits them and waits. No frame may be open. If record fails
 * nothing is submitted. If the time is up after it has run, the transfers still do. */
vkdepot_result vkdepot_immediate(vkdepot_context context, uint64_t timeout,
                                 vkdepot_transfer_callback record, void* user_data);

/* These two need no transfer: the copies run in order, ahead of all commands of the
 * next submission. At the backlog they are submitted and waited for, or, while a
 * frame is open, the result is VKDEPOT_ERROR_BACKLOG. */
vkdepot_result vkdepot_queue_upload(vkdepot_context context, vkdepot_buffer dst,
                                    VkDeviceSize offset, const void* data, size_t size,
                                    vkdepot_use use);
vkdepot_result vkdepot_queue_copy(vkdepot_context context, vkdepot_buffer dst,
                                  VkDeviceSize dst_offset, vkdepot_buffer src,
                                  VkDeviceSize src_offset, VkDeviceSize size, vkdepot_use use);

/* The use that an image is ready for at this point of the recording, or zero if
 * it has no contents or its parts differ in layout, and the layout of that. Both are
 * optional. */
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

/* The same in two steps, to decode straight into staging memory. That lasts until the
 * frame or scope ends, and alignment can be any number. src can also be from a chunk
 * of the staging ring. Each region is tightly packed, and starts at a multiple of its
 * block size and of 4 within the buffer. */
vkdepot_result vkdepot_transfer_stage(vkdepot_context context, vkdepot_transfer transfer,
                                      VkDeviceSize size, VkDeviceSize alignment,
                                      vkdepot_slice* slice);
vkdepot_result vkdepot_transfer_copy_to_image(vkdepot_context context, vkdepot_transfer transfer,
                                              vkdepot_image dst, const vkdepot_slice* src,
                                              size_t size, uint32_t region_count,
                                              const vkdepot_region* regions, vkdepot_use next);

/* Fills an uncompressed, non-integer colour image. */
vkdepot_result vkdepot_transfer_clear(vkdepot_context context, vkdepot_transfer transfer,
                                      vkdepot_image image, const float* rgba, vkdepot_use next);

/* Fills a depth or stencil image. depth is from 0 to 1, and stencil below 256. */
vkdepot_result vkdepot_transfer_clear_depth(vkdepot_context context, vkdepot_transfer transfer,
                                            vkdepot_image image, float depth, uint32_t stencil,
                                            vkdepot_use next);

/* A copy bit for bit, between images or between levels or layers of one. Colour formats
 * need only have blocks of the same size. The rest of dst keeps its contents. */
typedef struct vkdepot_image_copy {
  size_t struct_size;
  vkdepot_image dst, src;
  /* Optional, and with no offset or stride. to has no size or count of layers either. */
  const vkdepot_region* to;
  const vkdepot_region* from;
  uint32_t levels;  /* whole levels, from those of the regions down; 1 */
  vkdepot_use next; /* for all of dst; another src keeps the uses that it had */
} vkdepot_image_copy;

/* The same for a copy that scales, and converts between formats. */
typedef struct vkdepot_image_blit {
  size_t struct_size;
  vkdepot_image dst, src;
  const vkdepot_region* to; /* optional; the two have the same count of layers */
  const vkdepot_region* from;
  vkdepot_filter filter; /* must be NEAREST for integers and for depth */
  VkBool32 flip_x, flip_y;
  vkdepot_use next;
} vkdepot_image_blit;

vkdepot_result vkdepot_transfer_copy_image(vkdepot_context context, vkdepot_transfer transfer,
                                           const vkdepot_image_copy* copy);
vkdepot_result vkdepot_transfer_blit_image(vkdepot_context context, vkdepot_transfer transfer,
                                           const vkdepot_image_blit* blit);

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

/* Some levels and layers of an image. The counts default to 1, and may be VKDEPOT_ALL. */
typedef struct vkdepot_part {
  size_t struct_size;
  uint32_t level, levels, layer, layers;
} vkdepot_part;

/* The calls above for a part. The other parts keep their uses, so a pass can sample
 * one level while it renders to the next. One that the image lacks has a use of zero. */
vkdepot_result vkdepot_get_part_use(vkdepot_context context, vkdepot_image image,
                                    const vkdepot_part* part, vkdepot_use* use,
                                    VkImageLayout* layout);
vkdepot_result vkdepot_transition_part(vkdepot_context context, vkdepot_frame frame,
                                       vkdepot_image image, const vkdepot_part* part,
                                       vkdepot_use use);
vkdepot_result vkdepot_transfer_transition_part(vkdepot_context context, vkdepot_transfer transfer,
                                                vkdepot_image image, const vkdepot_part* part,
                                                vkdepot_use use);
vkdepot_result vkdepot_transfer_assume_part(vkdepot_context context, vkdepot_transfer transfer,
                                            vkdepot_image image, const vkdepot_part* part,
                                            vkdepot_use use);
vkdepot_result vkdepot_transfer_discard_part(vkdepot_context context, vkdepot_transfer transfer,
                                             vkdepot_image image, const vkdepot_part* part);

/* Gives a buffer that is an alias its memory, for the host's own commands. They follow
 * all that was done through other aliases, and images there lose their contents. */
vkdepot_result vkdepot_transfer_take_over(vkdepot_context context, vkdepot_transfer transfer,
                                          vkdepot_buffer buffer);

/* Releasing hands a resource in shared memory to another device or API, for when this
 * submission has completed; the handle stays. Acquiring takes it over, with its contents,
 * once the other has finished. An image passes in the layout of use. */
vkdepot_result vkdepot_transfer_release_shared_buffer(vkdepot_context context,
                                                      vkdepot_transfer transfer,
                                                      vkdepot_buffer buffer, vkdepot_use use);
vkdepot_result vkdepot_transfer_release_shared_image(vkdepot_context context,
                                                     vkdepot_transfer transfer, vkdepot_image image,
                                                     vkdepot_use use);
vkdepot_result vkdepot_transfer_acquire_shared_buffer(vkdepot_context context,
                                                      vkdepot_transfer transfer,
                                                      vkdepot_buffer buffer, vkdepot_use use);
vkdepot_result vkdepot_transfer_acquire_shared_image(vkdepot_context context,
                                                     vkdepot_transfer transfer, vkdepot_image image,
                                                     vkdepot_use use);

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

/* ---- Loader threads --------------------------------------------------------
 * An upload fills a new image, or a range of a buffer that the GPU is not using, from
 * any thread and also while a frame is open. All of these calls are concurrent. Once
 * vkdepot_wait_upload has succeeded, any frame can use the resource with nothing more
 * to call. Until then none may, though it can be released.
 *
 * Uploads run on the transfer queue if there is one. Otherwise they use the context's,
 * and if that has no lock_queue they advance only in vkdepot_begin_frame,
 * vkdepot_collect and vkdepot_drain, so keep calling one of those. */

/* Whole uploads of data that is at hand, of any size. They return once it is staged,
 * which waits while upload_size is taken. next is how frames will use the resource.
 * With no regions, data is just the first level of all layers. */
vkdepot_result vkdepot_upload_buffer(vkdepot_context context, uint64_t timeout, vkdepot_buffer dst,
                                     VkDeviceSize offset, const void* data, size_t size,
                                     vkdepot_use next, vkdepot_upload* upload);
vkdepot_result vkdepot_upload_image(vkdepot_context context, uint64_t timeout, vkdepot_image dst,
                                    const void* data, size_t size, uint32_t region_count,
                                    const vkdepot_region* regions, vkdepot_use next,
                                    vkdepot_upload* upload);

/* Succeeds once the upload is finished and the GPU has done it. After any failure but
 * a timeout the resource has no contents, and can be uploaded to again. */
vkdepot_result vkdepot_wait_upload(vkdepot_context context, vkdepot_upload upload,
                                   uint64_t timeout);

/* Ends the handle. An upload that is finished goes on, and any other is cancelled. */
vkdepot_result vkdepot_release_upload(vkdepot_context context, vkdepot_upload upload);

/* An upload step by step is begun, given parts from staging memory, and finished or
 * cancelled. What it does not write of its image or range is undefined. Neither of the
 * last two waits, and a cancelled upload gives VKDEPOT_ERROR_ABANDONED. */
vkdepot_result vkdepot_begin_buffer_upload(vkdepot_context context, vkdepot_buffer dst,
                                           VkDeviceSize offset, VkDeviceSize size,
                                           vkdepot_upload* upload);
vkdepot_result vkdepot_begin_image_upload(vkdepot_context context, vkdepot_image dst,
                                          vkdepot_upload* upload);
vkdepot_result vkdepot_finish_upload(vkdepot_context context, vkdepot_upload upload,
                                     vkdepot_use next);
vkdepot_result vkdepot_cancel_upload(vkdepot_context context, vkdepot_upload upload);

/* Takes staging memory to write, at a multiple of alignment: for an image, one of its
 * block size and of 4. Callers wait in turn while upload_size is taken, so give one
 * piece to an upload, or unstage it, before asking for the next. */
vkdepot_result vkdepot_stage(vkdepot_context context, uint64_t timeout, VkDeviceSize size,
                             VkDeviceSize alignment, vkdepot_staged* staged, void** data);
vkdepot_result vkdepot_unstage(vkdepot_context context, vkdepot_staged staged);

/* Each adds a part, and ends src even if it fails. offset is within the buffer. A
 * region is tightly packed, and starts at a multiple of its block size and of 4. */
vkdepot_result vkdepot_add_buffer_part(vkdepot_context context, vkdepot_upload upload,
                                       vkdepot_staged src, VkDeviceSize offset);
vkdepot_result vkdepot_add_image_part(vkdepot_context context, vkdepot_upload upload,
                                      vkdepot_staged src, uint32_t region_count,
                                      const vkdepot_region* regions);

/* What the corners of an image's regions should be multiples of; zero means whole
 * levels. Other regions send the rest of the upload to the context's own queue. */
vkdepot_result vkdepot_get_upload_granularity(vkdepot_context context, vkdepot_upload upload,
                                              VkExtent3D* granularity);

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

/* A new one has no storage. Releasing ends the handle at once. */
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
vkdepot_result vkdepot_get_managed_buffer_size(vkdepot_context context,
                                               vkdepot_managed_buffer buffer, VkDeviceSize* size);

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

/* The same for their device addresses, which need VKDEPOT_FEATURE_DEVICE_ADDRESS. */
vkdepot_result vkdepot_resolve_managed_addresses(vkdepot_context context, vkdepot_frame frame,
                                                 uint32_t count,
                                                 const vkdepot_managed_buffer* buffers,
                                                 VkDeviceAddress* addresses);

/* ---- Textures --------------------------------------------------------------
 * Registering loads nothing. A lookup asks for the texture and gives the fallback
 * until it is resident. When slots or bytes run short the least recently used
 * are evicted, and load again when they are next looked up.
 *
 * With texture_streaming, a texture whose source has several levels or asks for
 * generate_mips keeps its slot while it gains and loses levels. A scene that does
 * not fit then gets softer, and shaders need no change. */

typedef enum vkdepot_source_kind {
  VKDEPOT_SOURCE_FILE = 1, /* path: KTX2, KTX, DDS, PNG, JPEG, TGA, WebP, BMP or HDR */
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

/* What a Basis Universal file may be transcoded to. It takes the family that
 * loses least among those that the device samples, and otherwise RGBA8. */
typedef enum vkdepot_transcode_bits {
  VKDEPOT_TRANSCODE_RGBA8 = 1, /* alone, it rules out the compressed formats */
  VKDEPOT_TRANSCODE_BC = 2,
  VKDEPOT_TRANSCODE_ASTC = 4,
  VKDEPOT_TRANSCODE_ETC2 = 8
} vkdepot_transcode_bits;

struct vkdepot_source;

/* Called for each load. It describes the pixels in contents, which comes
 * initialized, as a source of kind BYTES, BITMAP or RAW. They must stay valid
 * until the unlock that follows each success, which can be frames later.
 * VKDEPOT_ERROR_INVALID and VKDEPOT_ERROR_UNSUPPORTED reject the texture; after
 * any other failure the next lookup tries again. */
typedef vkdepot_result (*vkdepot_lock_callback)(void* user_data, struct vkdepot_source* contents);

/* Where a texture's pixels come from. data is not copied: it, and user_data, must
 * stay valid until the call that ends the source returns, which is
 * vkdepot_release_texture, vkdepot_set_texture_source or vkdepot_destroy_context.
 * If it has a done callback, they must stay valid until that is called instead. */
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
  uint32_t reserved;

  uint64_t transcode; /* FILE, BYTES: vkdepot_transcode_bits, or 0 for all */
  /* Optional, and not for a part: called once, on any thread, when the source has
   * ended and nothing reads it any more. Ending it then never waits for a read. */
  vkdepot_callback done;
} vkdepot_source;

/* Concurrent. source is optional, for a texture that its first update creates. */
vkdepot_result vkdepot_register_texture(vkdepot_context context, const char* name,
                                        const vkdepot_source* source, vkdepot_texture* texture);

/* Gives one of the host's own images a texture handle, and from the next frame a slot
 * that never changes: a shadow map, a compute result, a screen target. use is what the
 * host makes it ready for before shaders sample it: VKDEPOT_USE_ANY_SHADER, alone or with
 * DEPTH_TEST or STORAGE, or VKDEPOT_USE_GENERAL. The image stays the host's. Once its
 * handle has ended, or another or zero is set, the slot follows at the next frame. */
vkdepot_result vkdepot_register_image_texture(vkdepot_context context, const char* name,
                                              vkdepot_image image, vkdepot_use use,
                                              vkdepot_texture* texture);
vkdepot_result vkdepot_set_texture_image(vkdepot_context context, vkdepot_texture texture,
                                         vkdepot_image image);

/* Ends the handle at once; the image and its slot go when the GPU is done. If a
 * worker is reading the host's memory or is in its callback, this waits for that
 * call, unless the source has done. Other threads' calls go on meanwhile. */
vkdepot_result vkdepot_release_texture(vkdepot_context context, vkdepot_texture texture);

/* Reads the source again. The texture keeps its slot and its old picture until the
 * new one is whole, and for good if that cannot be loaded, which its status then
 * tells. Its updates so far are lost with the old picture. */
vkdepot_result vkdepot_reload_texture(vkdepot_context context, vkdepot_texture texture);

/* Reloads from another source, which can have another shape and format. It ends
 * the old source as a release does. */
vkdepot_result vkdepot_set_texture_source(vkdepot_context context, vkdepot_texture texture,
                                          const vkdepot_source* source);

/* All zero is how a texture is registered. */
typedef struct vkdepot_texture_options {
  size_t struct_size;
  uint32_t fallback; /* the VKDEPOT_SLOT_ that stands in for it while it is missing */
  int32_t priority;  /* from -8 to 8; when bytes are short, each step up keeps one more level */
  /* Keep all levels, as a user interface needs. It then shows only when it is
   * whole, and no cap on sizes applies to it. */
  VkBool32 no_streaming;
  uint32_t reserved;
} vkdepot_texture_options;

/* Replaces a texture's options, at any time. */
vkdepot_result vkdepot_set_texture_options(vkdepot_context context, vkdepot_texture texture,
                                           const vkdepot_texture_options* options);

/* Changes texture_budget; zero is the default. From the next frame on the textures
 * come down to a lower one, or sharpen into a higher. */
vkdepot_result vkdepot_set_texture_budget(vkdepot_context context, VkDeviceSize bytes);

/* Caps the longer side of every texture that streams, as a quality setting does.
 * Zero is no cap. */
vkdepot_result vkdepot_set_max_texture_size(vkdepot_context context, uint32_t texels);

/* Drops the GPU copy, the updates and any rejection, and keeps the handle. */
vkdepot_result vkdepot_delete_texture(vkdepot_context context, vkdepot_texture texture);

/* Concurrent. Asks for a load without a lookup, and gives the reason if the texture
 * is rejected. */
vkdepot_result vkdepot_queue_texture(vkdepot_context context, vkdepot_texture texture);

/* Loads now as many as it can, slow ones on the workers; the message lists the rest.
 * It keeps what it has finished when the time is up. No frame may be open. They
 * take their slots at the next frame. If another thread begins frames meanwhile,
 * those go on with the loads. */
vkdepot_result vkdepot_preload_textures(vkdepot_context context, uint32_t count,
                                        const vkdepot_texture* textures, uint64_t timeout);

/* A pin keeps a texture resident in one slot, which can then be stored in a
 * buffer. Pins nest. Pinning is concurrent. */
vkdepot_result vkdepot_pin_texture(vkdepot_context context, vkdepot_texture texture);
vkdepot_result vkdepot_unpin_texture(vkdepot_context context, vkdepot_texture texture);

typedef enum vkdepot_texture_state {
  VKDEPOT_TEXTURE_NOT_LOADED,
  VKDEPOT_TEXTURE_PENDING,
  VKDEPOT_TEXTURE_RESIDENT,
  VKDEPOT_TEXTURE_REJECTED /* not tried again, unless it is deleted or reloaded */
} vkdepot_texture_state;

/* Why a texture waits, or lacks its finest levels. */
typedef enum vkdepot_cause {
  VKDEPOT_CAUSE_NONE,
  VKDEPOT_CAUSE_WAITING_ITS_TURN,
  VKDEPOT_CAUSE_READING,
  VKDEPOT_CAUSE_WAITING_FOR_STAGING,
  VKDEPOT_CAUSE_WAITING_FOR_PLACE,
  VKDEPOT_CAUSE_WAITING_FOR_LOAD_MEMORY,
  VKDEPOT_CAUSE_WAITING_FOR_ROOM,
  VKDEPOT_CAUSE_WAITING_FOR_MEMORY,
  VKDEPOT_CAUSE_WAITING_FOR_SLOT,
  VKDEPOT_CAUSE_WAITING_TO_RETRY,
  VKDEPOT_CAUSE_OVER_BUDGET,
  VKDEPOT_CAUSE_UNREADABLE,
  VKDEPOT_CAUSE_CAPPED,
  VKDEPOT_CAUSE_NOT_NEEDED
} vkdepot_cause;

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

  /* The finest of its levels on the GPU, where its image starts; 0 is full size. */
  uint32_t level;
  uint32_t full_width, full_height; /* of level 0 */
  /* What its file says of its alpha and the order of its rows. No texel is changed. */
  VkBool32 premultiplied, bottom_up;
  vkdepot_cause cause;
  char cause_message[128]; /* the same in words */
} vkdepot_texture_status;

/* Concurrent. It does not count as a use. */
vkdepot_result vkdepot_get_texture_status(vkdepot_context context, vkdepot_texture texture,
                                          vkdepot_texture_status* status);

typedef struct vkdepot_texture_stats {
  size_t struct_size;
  uint64_t textures, pending, resident, rejected;
  uint64_t loading;  /* slow sources that the workers have in hand */
  uint64_t reduced;  /* resident without their finest level */
  uint64_t changing; /* with a sharper image or a reload to come; settled if pending is 0 too */
  uint64_t over_budget, retrying, slotless; /* wait for bytes, after a failure, and for a slot */
  uint64_t slots, free_slots;
  VkDeviceSize bytes, peak_bytes, budget;
  VkDeviceSize wanted_bytes; /* what the textures in use would take with no budget */
  uint64_t uploads, evictions, fallback_draws, dropped_pictures; /* running totals */
} vkdepot_texture_stats;

/* Concurrent, and cheap enough for each frame. */
vkdepot_result vkdepot_get_texture_stats(vkdepot_context context, vkdepot_texture_stats* stats);

/* Gives a resident texture's image, or a zero handle, for the host's own copies
 * in this frame or scope: the handle, its VkImage and its view last no longer. The
 * host cannot release it. Since the host may change its layout, lookups take turns
 * from the first such call on. */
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
 * null without descriptor indexing, and lasts as long as the context. */
vkdepot_result vkdepot_get_bindless_layout(vkdepot_context context, VkDescriptorSetLayout* layout);

/* The text of vkdepot.glsl after the definitions that this device calls for, for a
 * host that compiles shaders at run time. It lasts as long as the context. */
vkdepot_result vkdepot_get_glsl(vkdepot_context context, const char** text);

/* Gives the slots to sample through in this frame, and marks the textures used.
 * It records nothing, so it is safe inside a render pass. A stale handle gets the
 * fallback and makes the result VKDEPOT_ERROR_STALE; all slots are filled. */
vkdepot_result vkdepot_get_bindless_indices(vkdepot_context context, vkdepot_frame frame,
                                            uint32_t count, const vkdepot_texture* textures,
                                            uint32_t* slots);

/* The same without the table, for the host's own sets. type is the view that the
 * shader expects. sampling is optional, and needs no name. fallbacks is optional,
 * and tells which got the fallback, whose format is float. A texture that fails
 * gets a zero descriptor, and the result is the first failure. A view lasts for this
 * frame alone, as streaming and eviction replace it; a sampler lasts as long as the
 * context. */
vkdepot_result vkdepot_get_descriptors(vkdepot_context context, vkdepot_frame frame, uint32_t count,
                                       const vkdepot_texture* textures, vkdepot_image_type type,
                                       const vkdepot_sampler_desc* sampling,
                                       VkDescriptorImageInfo* descriptors, VkBool32* fallbacks);

/* The same two for textures that need only sizes[i] texels along their longer
 * side. With streaming each holds the level that covers the largest size that it
 * was lately looked up at. sizes is optional, and a size of VKDEPOT_ALL asks as a
 * plain lookup does. Here a stale handle gets the fallback's descriptor. */
vkdepot_result vkdepot_get_bindless_indices_at(vkdepot_context context, vkdepot_frame frame,
                                               uint32_t count, const vkdepot_texture* textures,
                                               const uint32_t* sizes, uint32_t* slots);
vkdepot_result vkdepot_get_descriptors_at(vkdepot_context context, vkdepot_frame frame,
                                          uint32_t count, const vkdepot_texture* textures,
                                          const uint32_t* sizes, vkdepot_image_type type,
                                          const vkdepot_sampler_desc* sampling,
                                          VkDescriptorImageInfo* descriptors, VkBool32* fallbacks);

/* The descriptor of a VKDEPOT_SLOT_, for a view type. sampling is optional. Its
 * view and sampler last as long as the context, but with follow_moves the view lasts
 * only until the next frame begins. */
vkdepot_result vkdepot_get_built_in_descriptor(vkdepot_context context, uint32_t slot,
                                               vkdepot_image_type type,
                                               const vkdepot_sampler_desc* sampling,
                                               VkDescriptorImageInfo* descriptor);

/* Rewrites the part of an R8, RGBA8 or BGRA8 texture that a source of kind BITMAP
 * covers with its corner at (x, y). The pixels are copied now, and show from the
 * next frame or vkdepot_transfer_apply_updates. It is never evicted again. */
vkdepot_result vkdepot_update_texture(vkdepot_context context, vkdepot_texture texture, uint32_t x,
                                      uint32_t y, const vkdepot_source* bitmap);
vkdepot_result vkdepot_transfer_apply_updates(vkdepot_context context, vkdepot_transfer transfer);

/* ---- Reading a source ------------------------------------------------------
 * For a host that fills its own images from files: a reader decodes on the calling
 * thread, and makes no texture. These calls are concurrent, and also work in an
 * allocator_only context. Those on one reader take turns. */

typedef struct vkdepot_reader_info {
  size_t struct_size;
  VkFormat format; /* a Basis Universal file is transcoded for the context's device */
  vkdepot_image_type type;
  uint32_t width, height, depth, levels, layers;
  VkComponentMapping swizzle;
  VkBool32 generate_mips; /* it has one level, and asks for the rest to be made */
  VkBool32 premultiplied, bottom_up;
} vkdepot_reader_info;

/* The source must be FILE or BYTES, with no done. Its data must stay valid until the
 * reader is closed, which destroying the context also does. */
vkdepot_result vkdepot_open_reader(vkdepot_context context, const vkdepot_source* source,
                                   vkdepot_reader* reader, vkdepot_reader_info* info);
vkdepot_result vkdepot_close_reader(vkdepot_context context, vkdepot_reader reader);

/* Fills data from an offset in one layer of one level, which is tightly packed rows of
 * blocks, slice after slice. The offset and the size are whole blocks. */
vkdepot_result vkdepot_read_texels(vkdepot_context context, vkdepot_reader reader, uint32_t level,
                                   uint32_t layer, uint64_t offset, void* data, size_t size);

/* ---- Render targets --------------------------------------------------------
 * A texture to draw to. It starts transparent black, or at depth 1 with a depth
 * format. It gets its slot at the next frame, is never evicted, and ends with
 * vkdepot_release_texture. */

typedef struct vkdepot_target_desc {
  size_t struct_size;
  const char* name;
  uint32_t width, height;
  VkFormat format; /* defaults to VK_FORMAT_R8G8B8A8_UNORM */
  uint32_t levels; /* defaults to 1 */
  VkBool32 cube;
  uint32_t reserved;

  uint32_t layers; /* if set, an array of that many pictures, or of cubes */
  uint32_t reserved2;
} vkdepot_target_desc;

vkdepot_result vkdepot_create_target(vkdepot_context context, const vkdepot_target_desc* desc,
                                     vkdepot_texture* target);

/* The attachment view of a face's first level. A 2D target has face 0, and an
 * array's layers count as faces. VKDEPOT_ALL gives an array view of them all. It lasts
 * until the target is released, or with follow_moves until the next frame begins. */
vkdepot_result vkdepot_get_target_view(vkdepot_context context, vkdepot_texture target,
                                       uint32_t face, VkImageView* view);

/* Beginning makes it an attachment, and lookups give the fallback. Ending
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

/* While the screen is empty only format is set. The image and its views last until
 * the next resize, or until a frame lists the image as moved, and the sampler as long as
 * the context. Releasing the image gives VKDEPOT_ERROR_IN_USE. */
typedef struct vkdepot_screen_target {
  size_t struct_size;
  vkdepot_image image;
  VkImageView attachment, sampled;
  VkSampler sampler;
  VkFormat format;
  uint32_t width, height;
  uint32_t reserved;
} vkdepot_screen_target;

vkdepot_result vkdepot_get_screen_depth(vkdepot_context context, vkdepot_screen_target* target);
vkdepot_result vkdepot_get_screen_gbuffer(vkdepot_context context, uint32_t index,
                                          vkdepot_screen_target* target);

/* Make all the targets attachments, or readable by any shader.
 * Depth is then in VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL. */
vkdepot_result vkdepot_transfer_attach_screen(vkdepot_context context, vkdepot_transfer transfer);
vkdepot_result vkdepot_transfer_sample_screen(vkdepot_context context, vkdepot_transfer transfer);

/* ---- Movies ----------------------------------------------------------------
 * 4:2:0 video, whose pictures must fit in the staging ring. It takes no slot. */

typedef enum vkdepot_matrix { VKDEPOT_MATRIX_BT601, VKDEPOT_MATRIX_BT709 } vkdepot_matrix;

/* Where a chroma sample lies among its four luma samples. */
typedef enum vkdepot_siting {
  VKDEPOT_SITED_ANY,     /* the centre, or the top left where the device converts only that */
  VKDEPOT_SITED_CENTER,  /* JPEG and MPEG-1 */
  VKDEPOT_SITED_LEFT,    /* MPEG-2, H.264 and most other video */
  VKDEPOT_SITED_TOP_LEFT /* BT.2020 */
} vkdepot_siting;

typedef struct vkdepot_movie_desc {
  size_t struct_size;
  const char* name;
  uint32_t width, height;
  vkdepot_matrix matrix;
  VkBool32 full_range; /* samples run from 0 to 255 */
  VkBool32 planes;     /* three planes even where the device could convert */
  uint32_t reserved;

  vkdepot_siting siting;
  uint32_t reserved2;
} vkdepot_movie_desc;

/* Y, Cb and Cr, a byte a sample. The last two have half the sides, rounded up. */
typedef struct vkdepot_picture {
  size_t struct_size;
  const void* samples[3];
  size_t sizes[3];
  size_t strides[3]; /* between rows, if they are not tightly packed */
} vkdepot_picture;

/* The views last until the movie is released, or with follow_moves until the next frame
 * begins. The sampler lasts as long as the context. */
typedef struct vkdepot_movie_info {
  size_t struct_size;
  VkBool32 ready; /* false until the first picture; do not sample before then */
  /* views[0] with sampler gives RGB, and sampler must be immutable in the set
   * layout. Otherwise the views are Y, Cb and Cr, each in red. */
  VkBool32 converted;
  VkImageView views[3]; /* in VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL */
  VkSampler sampler;
  float to_rgb[3][4]; /* the rows that turn (Y, Cb, Cr, 1) into R, G and B */
  float chroma_offset[2]; /* to add to the coordinates of Cb and Cr, unless converted */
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

typedef struct vkdepot_stats {
  size_t struct_size;

  /* A memory call. Many free ranges, the largest of them small, mean fragmentation. */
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

  uint64_t spilled_bytes; /* belong in video memory, and lie in system memory for lack of room */
  uint64_t retire_serial; /* after which something released now would be freed */
  uint64_t open_uploads;  /* begun and not done */
  uint64_t staged_bytes, staging_bytes; /* of uploads: in use, and in all */
} vkdepot_stats;

/* Walks every memory block. */
vkdepot_result vkdepot_get_stats(vkdepot_context context, vkdepot_stats* stats);

/* A memory call. The same walk, for one heap. */
vkdepot_result vkdepot_get_heap_stats(vkdepot_context context, uint32_t heap,
                                      vkdepot_memory_stats* stats);

/* A memory call. VMA's detailed map of every block as JSON, with the resources' names. The
 * text lasts until it is freed, even past the context. Freeing null does nothing. */
vkdepot_result vkdepot_dump_json(vkdepot_context context, char** json);
vkdepot_result vkdepot_free_json(char* json);

/* A snapshot is a copy of what the context knows of its memory. It lasts until it
 * is released, even past the context, and writing it holds up no other call. The
 * page is one self-contained file. */
vkdepot_result vkdepot_take_snapshot(vkdepot_context context, vkdepot_snapshot* snapshot);
vkdepot_result vkdepot_write_html(vkdepot_snapshot snapshot, const char* path);
vkdepot_result vkdepot_release_snapshot(vkdepot_snapshot snapshot);

/* A snapshot from such JSON, which can also be from the host's own VMA 3. */
vkdepot_result vkdepot_parse_snapshot(const void* json, size_t size, vkdepot_snapshot* snapshot);

#ifdef __cplusplus
}
#endif

#endif /* VKDEPOT_H */
