//go:build unix

package main

// Go raises the soft limit on open files as it starts, which breaks a host that uses
// select. It starts on a thread of its own while the library loads, so the limit is
// noted before that and put back after, and loading waits so that the host never sees
// the difference. That wait is bounded, because it may hold the loader's lock.
//
// The C is here, where only Go refers to it, so that a static link puts it after Go's
// own object, whose constructor starts the thread.

/*
#include <sys/resource.h>
#include <time.h>

static struct rlimit hosts_limit;
static int noted, host_runs, restored;

__attribute__((constructor(101))) static void note_file_limit(void) {
  noted = getrlimit(RLIMIT_NOFILE, &hosts_limit) == 0;
}

__attribute__((constructor)) static void await_file_limit(void) {
  const struct timespec tick = {0, 250000};
  if (noted && hosts_limit.rlim_cur < hosts_limit.rlim_max) {
    for (int i = 0; i < 2000 && !__atomic_load_n(&restored, __ATOMIC_SEQ_CST); i++) nanosleep(&tick, NULL);
  }
  __atomic_store_n(&host_runs, 1, __ATOMIC_SEQ_CST);
}

// Once the host runs, only the value that Go picks tells that the change is Go's.
static void restore_file_limit(void) {
  struct rlimit now;
  if (noted && getrlimit(RLIMIT_NOFILE, &now) == 0 &&
      (!__atomic_load_n(&host_runs, __ATOMIC_SEQ_CST) || now.rlim_cur == now.rlim_max - 1)) {
    now.rlim_cur = hosts_limit.rlim_cur;
    setrlimit(RLIMIT_NOFILE, &now);
  }
  __atomic_store_n(&restored, 1, __ATOMIC_SEQ_CST);
}
*/
import "C"

func init() { C.restore_file_limit() }
