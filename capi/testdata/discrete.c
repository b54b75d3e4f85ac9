/* Lavapipe has one heap and one queue family. Here it poses as a GPU that has system memory
 * and a second family too, by way of the host's get_instance_proc_addr. */
#include "rig.h"

enum { VIDEO, SYSTEM, BOTH = 1 << VIDEO | 1 << SYSTEM };

/* The families that the last buffer or image was shared among, as the driver was told. */
static uint32_t shared_among;

static void VKAPI_CALL get_memory(VkPhysicalDevice physical, VkPhysicalDeviceMemoryProperties2* out) {
  VkPhysicalDeviceMemoryProperties* m = &out->memoryProperties;
  vkGetPhysicalDeviceMemoryProperties2(physical, out);
  m->memoryHeapCount = m->memoryTypeCount = 2;
  m->memoryHeaps[SYSTEM] = (VkMemoryHeap){m->memoryHeaps[VIDEO].size, 0};
  m->memoryTypes[VIDEO] = (VkMemoryType){VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, VIDEO};
  m->memoryTypes[SYSTEM] = (VkMemoryType){VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT, SYSTEM};
}

static void VKAPI_CALL get_families(VkPhysicalDevice physical, uint32_t* count, VkQueueFamilyProperties* out) {
  if (out) vkGetPhysicalDeviceQueueFamilyProperties(physical, &(uint32_t){1}, out), out[1] = out[0];
  *count = 2;
}

static VkResult VKAPI_CALL allocate(VkDevice d, const VkMemoryAllocateInfo* info, const VkAllocationCallbacks* host, VkDeviceMemory* out) {
  VkMemoryAllocateInfo real = *info;
  real.memoryTypeIndex = 0;
  return vkAllocateMemory(d, &real, host, out);
}

static void VKAPI_CALL buffer_needs(VkDevice d, const VkBufferMemoryRequirementsInfo2* info, VkMemoryRequirements2* out) {
  vkGetBufferMemoryRequirements2(d, info, out);
  out->memoryRequirements.memoryTypeBits = BOTH;
}

static void VKAPI_CALL image_needs(VkDevice d, const VkImageMemoryRequirementsInfo2* info, VkMemoryRequirements2* out) {
  vkGetImageMemoryRequirements2(d, info, out);
  out->memoryRequirements.memoryTypeBits = BOTH;
}

static void note_sharing(VkSharingMode* mode, uint32_t count, const uint32_t* families) {
  shared_among = 0;
  for (uint32_t i = 0; *mode == VK_SHARING_MODE_CONCURRENT && i < count; i++) shared_among |= 1u << families[i];
  *mode = VK_SHARING_MODE_EXCLUSIVE;
}

static VkResult VKAPI_CALL create_buffer(VkDevice d, const VkBufferCreateInfo* info, const VkAllocationCallbacks* host, VkBuffer* out) {
  VkBufferCreateInfo real = *info;
  note_sharing(&real.sharingMode, real.queueFamilyIndexCount, real.pQueueFamilyIndices);
  return vkCreateBuffer(d, &real, host, out);
}

static VkResult VKAPI_CALL create_image(VkDevice d, const VkImageCreateInfo* info, const VkAllocationCallbacks* host, VkImage* out) {
  VkImageCreateInfo real = *info;
  note_sharing(&real.sharingMode, real.queueFamilyIndexCount, real.pQueueFamilyIndices);
  return vkCreateImage(d, &real, host, out);
}

#define POSE(real, ours) \
  if (strcmp(name, #real) == 0) return (PFN_vkVoidFunction)(PFN_##real){ours}

static PFN_vkVoidFunction VKAPI_CALL find_in_device(VkDevice d, const char* name) {
  POSE(vkAllocateMemory, allocate);
  POSE(vkGetBufferMemoryRequirements2, buffer_needs);
  POSE(vkGetImageMemoryRequirements2, image_needs);
  POSE(vkCreateBuffer, create_buffer);
  POSE(vkCreateImage, create_image);
  return vkGetDeviceProcAddr(d, name);
}

static PFN_vkVoidFunction VKAPI_CALL find_in_instance(VkInstance instance, const char* name) {
  POSE(vkGetDeviceProcAddr, find_in_device);
  POSE(vkGetPhysicalDeviceMemoryProperties2, get_memory);
  POSE(vkGetPhysicalDeviceQueueFamilyProperties, get_families);
  return vkGetInstanceProcAddr(instance, name);
}

static void restart_as_discrete(const vkdepot_config* config) {
  device.get_instance_proc_addr = find_in_instance;
  restart(config);
}

TEST(queue_families_reach_the_driver) {
  vkdepot_buffer_desc bytes = buffer_desc("shared", 64, VKDEPOT_MEMORY_GPU_ONLY);
  vkdepot_image_desc picture = image_desc("shared", 4, 1);
  vkdepot_buffer_info of_buffer = VKDEPOT_INIT(vkdepot_buffer_info);
  vkdepot_image_info of_image = VKDEPOT_INIT(vkdepot_image_info);
  vkdepot_buffer buffer;
  vkdepot_image image;
  restart_as_discrete(NULL);
  for (uint32_t families = 0; families <= 3; families++) {
    const uint32_t concurrent = families == 3 ? families : 0;
    bytes.queue_families = picture.queue_families = families;
    OK(vkdepot_create_buffer(context, &bytes, &buffer));
    CHECK(shared_among == concurrent);
    shared_among = UINT32_MAX;
    OK(vkdepot_create_image(context, &picture, &image));
    CHECK(shared_among == concurrent);
    OK(vkdepot_get_buffer_info(context, buffer, &of_buffer));
    OK(vkdepot_get_image_info(context, image, &of_image));
    CHECK(of_buffer.queue_families == families && of_image.queue_families == families);
    OK(vkdepot_destroy_buffer(context, buffer));
    OK(vkdepot_destroy_image(context, image));
  }
  bytes.queue_families = picture.queue_families = 1 | 4;
  GIVES(INVALID, vkdepot_create_buffer(context, &bytes, &buffer));
  SAYS("queue family 2");
  GIVES(INVALID, vkdepot_create_image(context, &picture, &image));
  SAYS("queue family 2");
}

TEST(what_has_spilled_comes_back_only_with_follow_moves) {
  enum { MIB = 1 << 20 };
  const VkDeviceSize limits[] = {16 * MIB, 0};
  const uint32_t mark = BLUE;
  vkdepot_buffer_desc desc = buffer_desc("spills", 8 * MIB, VKDEPOT_MEMORY_GPU_ONLY);
  desc.movable = VK_TRUE;
  for (VkBool32 follows = VK_FALSE; follows <= VK_TRUE; follows++) {
    vkdepot_buffer_info before = VKDEPOT_INIT(vkdepot_buffer_info), after = before;
    vkdepot_buffer buffer, moved = {0};
    restart_as_discrete(&(vkdepot_config){.struct_size = sizeof(vkdepot_config), .block_size = MIB, .heap_limits = limits,
                                          .heap_limit_count = 2, .follow_moves = follows});
    vkdepot_buffer hog = new_buffer("hog", 10 * MIB, VKDEPOT_MEMORY_GPU_ONLY);
    OK(vkdepot_create_buffer(context, &desc, &buffer));
    OK(vkdepot_queue_upload(context, buffer, 0, &mark, sizeof mark, VKDEPOT_USE_GENERAL));
    OK(vkdepot_get_buffer_info(context, buffer, &before));
    CHECK(before.spilled && before.memory_type == SYSTEM);
    OK(vkdepot_release_buffer(context, hog));
    OK(vkdepot_drain(context, VKDEPOT_FOREVER));
    for (int i = 0; i < 8; i++) {
      vkdepot_frame_info f = begin();
      OK(vkdepot_get_moved(context, f.frame, 1, &moved, 0, NULL));
      submit(f);
    }
    OK(vkdepot_get_buffer_info(context, buffer, &after));
    if (follows) CHECK(moved.id == buffer.id && after.buffer != before.buffer && !after.spilled && after.memory_type == VIDEO);
    else CHECK(moved.id == 0 && memcmp(&after, &before, sizeof after) == 0);
    CHECK(word_of(buffer, 0) == mark);
    OK(vkdepot_release_buffer(context, buffer));
  }
}
