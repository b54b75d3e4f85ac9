/* The calls that resolve a handle, which C answers from a copy of Go's tables. */
#include "rig.h"

static vkdepot_buffer_info buffer_info(vkdepot_context c, vkdepot_buffer buffer) {
  vkdepot_buffer_info info = VKDEPOT_INIT(vkdepot_buffer_info);
  OK(vkdepot_get_buffer_info(c, buffer, &info));
  return info;
}

static vkdepot_context new_allocator(void) {
  vkdepot_context c;
  OK(vkdepot_create_context(&device, &(vkdepot_config){.struct_size = sizeof(vkdepot_config), .allocator_only = VK_TRUE}, &c));
  return c;
}

static vkdepot_buffer buffer_in(vkdepot_context c, VkDeviceSize size) {
  vkdepot_buffer buffer;
  vkdepot_buffer_desc desc = buffer_desc("sized", size, VKDEPOT_MEMORY_GPU_ONLY);
  OK(vkdepot_create_buffer(c, &desc, &buffer));
  return buffer;
}

static void refuses(vkdepot_result want, vkdepot_context c, vkdepot_buffer buffer) {
  vkdepot_buffer_info info = {.struct_size = sizeof info, .size = 77}, before = info;
  CHECK(vkdepot_get_buffer_info(c, buffer, &info) == want && memcmp(&info, &before, sizeof info) == 0);
  SAYS("vkdepot_get_buffer_info: ");
}

/* Go answers the first look at a handle that the context made, and C the second. */
TEST(c_and_go_resolve_alike) {
  vkdepot_page_pool_desc desc = {.struct_size = sizeof desc, .name = "pages", .memory = VKDEPOT_MEMORY_CPU_TO_GPU, .page_size = 4096,
                                 .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
  vkdepot_range_info in_page = VKDEPOT_INIT(vkdepot_range_info);
  vkdepot_screen_target depth = VKDEPOT_INIT(vkdepot_screen_target);
  vkdepot_image_info images[2] = {VKDEPOT_INIT(vkdepot_image_info), VKDEPOT_INIT(vkdepot_image_info)};
  vkdepot_page_pool pool;
  vkdepot_range range;
  OK(vkdepot_create_page_pool(context, &desc, &pool));
  OK(vkdepot_create_range(context, pool, 64, 0, &range, &in_page));
  vkdepot_buffer_info first = buffer_info(context, in_page.page), second = buffer_info(context, in_page.page);
  CHECK(first.buffer == in_page.buffer && first.data && first.address && memcmp(&first, &second, sizeof first) == 0);
  OK(vkdepot_destroy_range(context, pool, range));
  OK(vkdepot_destroy_page_pool(context, pool));
  refuses(VKDEPOT_ERROR_STALE, context, in_page.page);

  OK(vkdepot_resize_screen(context, 8, 4));
  OK(vkdepot_get_screen_depth(context, &depth));
  for (int i = 0; i < 2; i++) OK(vkdepot_get_image_info(context, depth.image, &images[i]));
  CHECK(images[0].width == 8 && memcmp(&images[0], &images[1], sizeof images[0]) == 0);
  OK(vkdepot_resize_screen(context, 4, 4));
  GIVES(STALE, vkdepot_get_image_info(context, depth.image, &images[0]));
}

TEST(resolving_refuses_ended_and_foreign_handles) {
  vkdepot_context other = new_allocator();
  vkdepot_buffer ended = buffer_in(other, 64), ours = buffer_in(context, 64);
  OK(vkdepot_destroy_buffer(other, ended));
  refuses(VKDEPOT_ERROR_STALE, other, ended);
  refuses(VKDEPOT_ERROR_STALE, other, (vkdepot_buffer){0});
  vkdepot_buffer heir = buffer_in(other, 128);
  CHECK((uint32_t)heir.id == (uint32_t)ended.id && buffer_info(other, heir).size == 128);
  refuses(VKDEPOT_ERROR_STALE, other, ended);
  refuses(VKDEPOT_ERROR_STALE, other, ours);
  refuses(VKDEPOT_ERROR_STALE, context, heir);
  refuses(VKDEPOT_ERROR_CLOSED, (vkdepot_context){0}, ours);
  for (int bit = 0; bit < 64; bit++) {
    refuses(VKDEPOT_ERROR_STALE, other, (vkdepot_buffer){heir.id ^ 1ull << bit});
    refuses(VKDEPOT_ERROR_CLOSED, (vkdepot_context){other.id ^ 1ull << (bit ? bit : 1)}, heir);
  }
  GIVES(STALE, vkdepot_get_image_info(other, (vkdepot_image){heir.id}, &VKDEPOT_INIT(vkdepot_image_info)));
  OK(vkdepot_release_buffer(context, ours));
  refuses(VKDEPOT_ERROR_STALE, context, ours);

  GIVES(LEAK, vkdepot_destroy_context(other));
  refuses(VKDEPOT_ERROR_CLOSED, other, heir);
  vkdepot_context successor = new_allocator();
  CHECK((uint32_t)successor.id == (uint32_t)other.id);
  refuses(VKDEPOT_ERROR_STALE, successor, heir);
  refuses(VKDEPOT_ERROR_CLOSED, other, buffer_in(successor, 64));
  GIVES(LEAK, vkdepot_destroy_context(successor));
}

TEST(resolving_keeps_to_the_hosts_struct_size) {
  struct {
    vkdepot_buffer_info info;
    uint64_t newer, beyond;
  } host;
  vkdepot_buffer buffer = buffer_in(context, 64);
  const size_t bad[] = {0, 12, 1 << 20};
  for (size_t i = 0; i < COUNT(bad); i++) {
    host.info.struct_size = bad[i];
    GIVES(INVALID, vkdepot_get_buffer_info(context, buffer, &host.info));
  }
  GIVES(INVALID, vkdepot_get_buffer_info(context, buffer, NULL));
  memset(&host, 0xff, sizeof host);
  host.info.struct_size = offsetof(vkdepot_buffer_info, address);
  OK(vkdepot_get_buffer_info(context, buffer, &host.info));
  CHECK(host.info.size == 64 && host.info.data == NULL && host.info.address == UINT64_MAX);
  host.info.struct_size = sizeof host.info + sizeof host.newer;
  OK(vkdepot_get_buffer_info(context, buffer, &host.info));
  CHECK(host.info.struct_size > sizeof host.info && host.info.address == 0 && host.newer == 0 && host.beyond == UINT64_MAX);
  OK(vkdepot_destroy_buffer(context, buffer));
}

/* These are more contexts than C keeps copies for, and more buffers than a chunk holds. */
TEST(many_contexts_and_buffers_resolve) {
  enum { CONTEXTS = 66, BUFFERS = 4200 };
  static vkdepot_buffer_desc descs[BUFFERS];
  static vkdepot_buffer buffers[BUFFERS];
  vkdepot_context contexts[CONTEXTS];
  vkdepot_config small = {.struct_size = sizeof small, .allocator_only = VK_TRUE, .block_size = 64 << 10};
  for (int i = 0; i < CONTEXTS; i++) {
    OK(vkdepot_create_context(&device, &small, &contexts[i]));
    buffers[i] = buffer_in(contexts[i], 1 + i);
  }
  for (int i = 0; i < CONTEXTS; i++) {
    CHECK(buffer_info(contexts[i], buffers[i]).size == 1u + i);
    GIVES(LEAK, vkdepot_destroy_context(contexts[i]));
  }
  for (int i = 0; i < BUFFERS; i++) descs[i] = buffer_desc(i < 2 ? "first" : "later", 64 * (1 + i % 61), VKDEPOT_MEMORY_GPU_ONLY);
  OK(vkdepot_create_buffers(context, BUFFERS, descs, buffers));
  for (int i = 0; i < BUFFERS; i++) CHECK(buffer_info(context, buffers[i]).size == descs[i].size);
  OK(vkdepot_destroy_buffers(context, BUFFERS - 3, buffers + 3));
  refuses(VKDEPOT_ERROR_STALE, context, buffers[BUFFERS - 1]);
  GIVES(LEAK, vkdepot_destroy_context(context));
  SAYS("\"first\"");
  SAYS("\"later\"");
  context.id = 0;
}

static vkdepot_context neighbour;
static vkdepot_buffer neighbours;

static void resolve_next_door(void* calls) {
  CHECK(buffer_info(neighbour, neighbours).size == 64);
  refuses(VKDEPOT_ERROR_STALE, neighbour, (vkdepot_buffer){0});
  GIVES(ORDER, vkdepot_destroy_buffer(neighbour, neighbours));
  ++*(int*)calls;
}

TEST(any_callback_may_resolve) {
  int calls = 0;
  neighbour = new_allocator(), neighbours = buffer_in(neighbour, 64);
  OK(vkdepot_defer(context, resolve_next_door, &calls));
  OK(vkdepot_drain(context, VKDEPOT_FOREVER));
  CHECK(calls == 1);
  GIVES(LEAK, vkdepot_destroy_context(neighbour));
}

enum { RECORDS = 3000, EACH_CONTEXT = 100 };
static struct {
  vkdepot_context context;
  vkdepot_buffer buffer;
  vkdepot_buffer_info info;
} records[RECORDS];
static int made, ending, ended, hits, finished;

/* A record is live from when it is counted in made until it is counted in ending. */
static void* resolve_the_latest(void* unused) {
  while (!LOAD(finished)) {
    const int last = LOAD(made) - 1;
    for (int i = last; i >= 0 && i > last - 2; i--) {
      vkdepot_buffer_info info = VKDEPOT_INIT(vkdepot_buffer_info);
      const int had_ended = i < LOAD(ended);
      vkdepot_result result = vkdepot_get_buffer_info(records[i].context, records[i].buffer, &info);
      if (result == VKDEPOT_OK) {
        CHECK(!had_ended && memcmp(&info, &records[i].info, sizeof info) == 0);
        BUMP(hits);
      } else {
        CHECK(i < LOAD(ending) && (result == VKDEPOT_ERROR_STALE || result == VKDEPOT_ERROR_CLOSED));
      }
    }
  }
  return unused;
}

/* Each buffer takes the slot of the last, and each context that of the last. */
TEST(threads_resolve_beside_creation_and_destruction) {
  pthread_t readers[] = {start(resolve_the_latest, 0), start(resolve_the_latest, 0)};
  vkdepot_context c = {0};
  for (int i = 0; i < RECORDS; i++) {
    const int is_last = i % EACH_CONTEXT == EACH_CONTEXT - 1, before = LOAD(hits);
    if (i % EACH_CONTEXT == 0) c = new_allocator();
    records[i].context = c;
    records[i].buffer = buffer_in(c, 1 + i);
    records[i].info = buffer_info(c, records[i].buffer);
    CHECK(records[i].info.size == 1u + i);
    BUMP(made);
    while (is_last && LOAD(hits) == before) nap();
    BUMP(ending);
    if (is_last) GIVES(LEAK, vkdepot_destroy_context(c));
    else OK(vkdepot_destroy_buffer(c, records[i].buffer));
    BUMP(ended);
  }
  BUMP(finished);
  for (size_t i = 0; i < COUNT(readers); i++) join(readers[i]);
}

enum { MOVERS = 48, KEPT = 8, FRAMES = 30, PLACES = 2 * FRAMES + 1 };
static vkdepot_buffer moving_buffers[MOVERS];
static vkdepot_image moving_images[MOVERS];
static vkdepot_view moving_views[MOVERS];

/* The pairs of an image and its own view that a thread has seen, in order. */
typedef struct {
  vkdepot_image_info at[PLACES];
  int count;
} history;

static void note_places(history* all) {
  for (int i = 0; i < MOVERS; i += KEPT) {
    vkdepot_image_info info = VKDEPOT_INIT(vkdepot_image_info);
    VkImageView view;
    OK(vkdepot_get_image_info(context, moving_images[i], &info));
    OK(vkdepot_get_view(context, moving_views[i], &view));
    CHECK(view && buffer_info(context, moving_buffers[i]).buffer);
    history* h = &all[i / KEPT];
    if (h->count > 0 && memcmp(&h->at[h->count - 1], &info, sizeof info) == 0) continue;
    CHECK(h->count < PLACES);
    h->at[h->count++] = info;
  }
}

static void* watch_places(void* all) {
  do note_places(all), BUMP(hits);
  while (!LOAD(finished));
  return NULL;
}

static vkdepot_result make_attachments(void* unused, vkdepot_context c, vkdepot_transfer t) {
  (void)unused;
  for (int i = 0; i < MOVERS; i += KEPT) OK(vkdepot_transfer_transition(c, t, moving_images[i], VKDEPOT_USE_COLOR_ATTACHMENT));
  return VKDEPOT_OK;
}

/* The validation layer reports any object that was resolved after it had gone. */
TEST(resolving_follows_moves_and_their_undoing) {
  static history truth[MOVERS / KEPT], seen[MOVERS / KEPT];
  vkdepot_buffer_desc bytes = buffer_desc("movable", 64 << 10, VKDEPOT_MEMORY_GPU_ONLY);
  vkdepot_image_desc picture = image_desc("movable", 128, 1);
  uint32_t moved_buffers = 0, moved_images = 0, undone = 0;
  bytes.movable = picture.movable = VK_TRUE;
  restart(&(vkdepot_config){.struct_size = sizeof(vkdepot_config), .block_size = 1 << 20});
  vkdepot_buffer out = new_buffer("out", 4 * MOVERS, VKDEPOT_MEMORY_GPU_TO_CPU);
  for (uint32_t i = 0; i < MOVERS; i++) {
    OK(vkdepot_create_buffer(context, &bytes, &moving_buffers[i]));
    OK(vkdepot_queue_upload(context, moving_buffers[i], 0, &i, sizeof i, VKDEPOT_USE_GENERAL));
    OK(vkdepot_create_image(context, &picture, &moving_images[i]));
    vkdepot_view_desc view = {.struct_size = sizeof view, .name = "view", .image = moving_images[i]};
    OK(vkdepot_create_view(context, &view, &moving_views[i]));
  }
  for (int i = 0; i < MOVERS; i++) {
    if (i % KEPT) OK(vkdepot_release_buffer(context, moving_buffers[i]));
    if (i % KEPT) OK(vkdepot_release_image(context, moving_images[i]));
  }
  OK(vkdepot_drain(context, VKDEPOT_FOREVER));
  note_places(truth);
  pthread_t watcher = start(watch_places, (uintptr_t)seen);
  while (!LOAD(hits)) nap();

  OK(vkdepot_defragment(context, 128 << 10));
  for (int n = 0; n < FRAMES; n++) {
    vkdepot_frame_info f = begin();
    note_places(truth);
    if (f.moved_image_count > 0 && n % 3 == 0) {
      OK(vkdepot_abandon_frame(context, f.frame));
      note_places(truth), undone++;
      continue;
    }
    moved_buffers += f.moved_buffer_count, moved_images += f.moved_image_count;
    OK(vkdepot_wait(context, submit(f), VKDEPOT_FOREVER));
  }
  OK(vkdepot_defragment(context, 0));
  BUMP(finished);
  join(watcher);
  CHECK(moved_buffers > 0 && moved_images > 0 && undone > 0);
  for (int i = 0; i < MOVERS / KEPT; i++) {
    for (int s = 0, t = 0; s < seen[i].count; s++) {
      while (memcmp(&truth[i].at[t], &seen[i].at[s], sizeof seen[i].at[s]) != 0) CHECK(++t < truth[i].count);
    }
  }

  OK(vkdepot_drain(context, VKDEPOT_FOREVER));
  vkdepot_frame_info f = begin();
  OK(vkdepot_record_transfers(context, f.frame, make_attachments, NULL));
  for (uint32_t i = 0; i < MOVERS; i += KEPT) {
    const history* h = &truth[i / KEPT];
    VkImageView view;
    OK(vkdepot_get_view(context, moving_views[i], &view));
    paint_green(f.command_buffer, i % (2 * KEPT) ? view : h->at[h->count - 1].view);
    copy_word(f.command_buffer, buffer_info(context, moving_buffers[i]).buffer, 0, out, i);
  }
  OK(vkdepot_wait(context, submit(f), VKDEPOT_FOREVER));
  for (uint32_t i = 0; i < MOVERS; i += KEPT) {
    VkImageView view;
    CHECK(mapped_word(out, i) == i && texel_of(moving_images[i], 0, 0, 0, 0) == GREEN);
    OK(vkdepot_release_buffer(context, moving_buffers[i]));
    OK(vkdepot_release_image(context, moving_images[i]));
    GIVES(STALE, vkdepot_get_view(context, moving_views[i], &view));
  }
  OK(vkdepot_release_buffer(context, out));
}
