// The engine's own use of signals, or on Windows of exceptions, which Go's runtime must leave working.
#pragma once

#include <atomic>
#include <cstdint>

inline std::atomic<uint32_t> interruptions;

#ifdef _WIN32
#include <windows.h>

constexpr DWORD own_exception = 0xe0000001;

inline void interrupt() { RaiseException(own_exception, 0, 0, nullptr); }

inline void count_interruptions() {
  AddVectoredExceptionHandler(0, [](EXCEPTION_POINTERS* e) -> LONG {
    if (e->ExceptionRecord->ExceptionCode != own_exception) return EXCEPTION_CONTINUE_SEARCH;
    interruptions++;
    return EXCEPTION_CONTINUE_EXECUTION;
  });
}
#else
#include <signal.h>

inline void interrupt() { raise(SIGUSR1); }

inline void count_interruptions() {
  struct sigaction action {};
  action.sa_handler = [](int) { interruptions++; };
  action.sa_flags = SA_ONSTACK | SA_RESTART;  // a goroutine's stack has no room for a handler
  sigaction(SIGUSR1, &action, nullptr);
}
#endif
