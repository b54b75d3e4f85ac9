#include "../rig.h"

#include <sys/resource.h>

static rlim_t soft_limit(void) {
  struct rlimit limit;
  CHECK(getrlimit(RLIMIT_NOFILE, &limit) == 0);
  return limit.rlim_cur;
}

/* The tests are started with this limit, which Go raises as it starts. */
TEST(the_limit_on_open_files_stays) { CHECK(soft_limit() == 200); }
