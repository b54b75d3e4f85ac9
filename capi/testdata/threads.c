#include "rig.h"

static void* fail_elsewhere(void* unused) {
  CHECK(*vkdepot_error_message() == 0);
  GIVES(STALE, vkdepot_release_image(context, (vkdepot_image){0}));
  SAYS("vkdepot_release_image: ");
  return unused;
}

TEST(each_thread_has_its_message) {
  GIVES(STALE, vkdepot_release_buffer(context, (vkdepot_buffer){0}));
  join(start(fail_elsewhere, 0));
  OK(vkdepot_collect(context, NULL));
  SAYS("vkdepot_release_buffer: ");
}

static int started, stopped;

/* Makes every kind of call until the context is gone. */
static void* churn(void* number) {
  uint32_t mark = (uint32_t)(uintptr_t)number, word = mark;
  vkdepot_buffer_desc desc = buffer_desc("churn", 256, VKDEPOT_MEMORY_GPU_TO_CPU);
  vkdepot_source source = bitmap(&mark, 1, 1);
  vkdepot_buffer buffer;
  vkdepot_texture texture;
  vkdepot_result result = VKDEPOT_OK;
  for (int i = 0; result == VKDEPOT_OK; i++) {
    (void)((result = vkdepot_create_buffer(context, &desc, &buffer)) ||
           (result = vkdepot_write_buffer(context, buffer, 0, &mark, 4)) ||
           (result = vkdepot_register_texture(context, "churn", &source, &texture)) ||
           (result = vkdepot_queue_texture(context, texture)) ||
           (result = vkdepot_read_buffer(context, buffer, 0, &word, 4)) ||
           (result = vkdepot_release_texture(context, texture)) ||
           (result = vkdepot_release_buffer(context, buffer)));
    CHECK(word == mark);
    if (i == 100) BUMP(started);
  }
  GIVES(CLOSED, result);
  /* Its memory is the library's to read until the destruction has returned. */
  while (!LOAD(stopped)) nap();
  return NULL;
}

static void* destroy(void* successes) {
  vkdepot_result result = vkdepot_destroy_context(context);
  CHECK(result == VKDEPOT_OK || result == VKDEPOT_ERROR_LEAK || result == VKDEPOT_ERROR_CLOSED);
  if (result != VKDEPOT_ERROR_CLOSED) BUMP(*(int*)successes);
  return NULL;
}

TEST(destroyed_while_threads_call) {
  pthread_t workers[4];
  int successes = 0;
  for (size_t i = 0; i < COUNT(workers); i++) workers[i] = start(churn, i + 1);
  while (LOAD(started) < (int)COUNT(workers)) run_frames(1);
  pthread_t rival = start(destroy, (uintptr_t)&successes);
  destroy(&successes);
  join(rival);
  BUMP(stopped);
  for (size_t i = 0; i < COUNT(workers); i++) join(workers[i]);
  CHECK(successes == 1);
  context.id = 0;
}

static void* wait_forever(void* serial) {
  BUMP(started);
  GIVES(CLOSED, vkdepot_wait(context, (uintptr_t)serial, VKDEPOT_FOREVER));
  resume_gpu();
  return NULL;
}

TEST(a_wait_blocks_neither_concurrent_calls_nor_destruction) {
  pthread_t waiter = start(wait_forever, submit_held(begin()));
  while (!LOAD(started)) nap();
  for (int i = 0; i < 20; i++) nap();
  new_buffer("made during the wait", 64, VKDEPOT_MEMORY_GPU_ONLY);
  GIVES(LEAK, vkdepot_destroy_context(context));
  join(waiter);
  context.id = 0;
}

static pthread_mutex_t queue_mutex = PTHREAD_MUTEX_INITIALIZER;
static int queue_locks;

static void lock_queue(void* mutex) {
  CHECK(pthread_mutex_lock(mutex) == 0);
  queue_locks++;
  CHECK(vkdepot_collect(context, NULL) != VKDEPOT_OK);
}

static void unlock_queue(void* mutex) { CHECK(pthread_mutex_unlock(mutex) == 0); }

static vkdepot_result record_nothing(void* unused, vkdepot_context c, vkdepot_transfer t) {
  (void)unused, (void)c, (void)t;
  return VKDEPOT_OK;
}

static void* submit_immediate(void* unused) {
  OK(vkdepot_immediate(context, VKDEPOT_FOREVER, record_nothing, NULL));
  return unused;
}

/* If the other thread got in first, the timeline would go backwards, which the
 * validation layer reports. */
TEST(the_queue_lock_keeps_submissions_in_order) {
  vkdepot_submission s = VKDEPOT_INIT(vkdepot_submission);
  device.lock_queue = lock_queue, device.unlock_queue = unlock_queue, device.user_data = &queue_mutex;
  restart(NULL);
  int before = queue_locks;
  run_frames(2);
  CHECK(queue_locks == before + 2);

  OK(vkdepot_end_frame(context, begin().frame, VKDEPOT_END_LOCK_QUEUE, &s));
  CHECK(queue_locks == before + 3);
  pthread_t other = start(submit_immediate, 0);
  for (int i = 0; i < 20; i++) nap();
  submit_as_host(&s);
  unlock_queue(&queue_mutex);
  join(other);
  CHECK(stats().completed == s.serial + 1);
}

static vkdepot_context neighbour;
static vkdepot_buffer last_buffer;
static uintptr_t sum;

static void try_what_callbacks_may_not(void) {
  vkdepot_frame_info f = VKDEPOT_INIT(vkdepot_frame_info);
  vkdepot_context another;
  CHECK(vkdepot_begin_frame(context, 0, &f) != VKDEPOT_OK);
  GIVES(ORDER, vkdepot_destroy_context(context));
  GIVES(ORDER, vkdepot_create_context(&device, NULL, &another));
  GIVES(ORDER, vkdepot_collect(neighbour, NULL));
}

static void add_up(void* number) { sum += (uintptr_t)number; }

static void release_more(void* number) {
  try_what_callbacks_may_not();
  OK(vkdepot_release_buffer(context, last_buffer));
  OK(vkdepot_defer(context, add_up, number));
}

static vkdepot_result call_back_in(void* frame, vkdepot_context c, vkdepot_transfer t) {
  (void)t;
  try_what_callbacks_may_not();
  GIVES(ORDER, vkdepot_submit_frame(c, *(vkdepot_frame*)frame, 0, NULL, NULL));
  GIVES(ORDER, vkdepot_record_transfers(c, *(vkdepot_frame*)frame, record_nothing, NULL));
  last_buffer = new_buffer("made in a callback", 64, VKDEPOT_MEMORY_GPU_ONLY);
  return vkdepot_defer(c, release_more, (void*)3);
}

TEST(callbacks_call_back_in) {
  OK(vkdepot_create_context(&device, NULL, &neighbour));
  for (uintptr_t round = 1; round <= 2; round++) {
    vkdepot_frame_info f = begin();
    OK(vkdepot_record_transfers(context, f.frame, call_back_in, &f.frame));
    submit(f);
    if (round == 1) OK(vkdepot_drain(context, VKDEPOT_FOREVER));
    else restart(NULL);
    CHECK(sum == 3 * round);
  }
  OK(vkdepot_destroy_context(neighbour));
}

static vkdepot_result nest(void* depth, vkdepot_context c, vkdepot_transfer t) {
  (void)c, (void)t;
  add_up(depth);
  stats();
  return VKDEPOT_OK;
}

/* Small numbers stop the Go runtime if it takes them for pointers on a stack that
 * it moves, and a new thread's stack has yet to grow. */
static void* pass_odd_user_data(void* value) {
  OK(vkdepot_immediate(context, VKDEPOT_FOREVER, nest, value));
  OK(vkdepot_defer(context, add_up, value));
  OK(vkdepot_drain(context, VKDEPOT_FOREVER));
  return NULL;
}

TEST(user_data_is_any_number) {
  const uintptr_t values[] = {1, 8, 0xc000000010, 0xc000fff000, UINTPTR_MAX};
  for (size_t i = 0; i < COUNT(values); i++) {
    sum = 0;
    join(start(pass_odd_user_data, values[i]));
    CHECK(sum == 2 * values[i]);
  }
}
