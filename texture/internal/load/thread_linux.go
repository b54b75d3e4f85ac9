package load

import (
	"runtime"
	"syscall"
	"unsafe"
)

// standBack gives the calling goroutine a thread of its own, which ends with it,
// and tells the kernel that this does batch work. It keeps its share of the CPU,
// but on waking no longer takes the core of the frame that woke it, which would
// then stand still for milliseconds.
func standBack() {
	const batch = 3 // SCHED_BATCH
	var priority int32
	runtime.LockOSThread()
	// A refusal costs only time.
	_, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_SETSCHEDULER, 0, batch, uintptr(unsafe.Pointer(&priority)))
}
