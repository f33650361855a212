// Keeps the process alive when a file that it has mapped is cut short by someone else.
//
// Reading past the new end raises SIGBUS. The handler then puts zeros in place of the mapping, and
// the owner finds out from the file's size. Windows refuses to shorten a file that is mapped.
#pragma once

#include <atomic>
#include <mutex>

#include "core/graph.hpp"

#ifndef _WIN32
#include <signal.h>
#include <sys/mman.h>
#endif

namespace fstgrammar {

class MappingGuard {
 public:
  MappingGuard(const MappingGuard&) = delete;

  explicit MappingGuard(Span<const uint8_t> mapping) {
    static std::mutex mutex;
    const std::lock_guard<std::mutex> lock(mutex);
    if (!ranges_) install();
    for (range_ = ranges_; range_ && range_->size != 0;) range_ = range_->next;
    // A range is used again, but never freed, since the handler may be looking at it.
    if (!range_) ranges_ = range_ = new Range{{}, {}, ranges_};
    range_->first = reinterpret_cast<uintptr_t>(mapping.data());
    range_->size = mapping.size();
  }

  ~MappingGuard() { range_->size = 0; }

 private:
  struct Range {
    std::atomic<uintptr_t> first, size;
    Range* next;
  };

#ifdef _WIN32
  static void install() {}
#else
  static void install() {
    struct sigaction action{};
    action.sa_sigaction = handle;
    action.sa_flags = SA_SIGINFO;
    sigaction(SIGBUS, &action, &before_);
  }

  static void handle(int, siginfo_t* info, void*) {
    for (const Range* range = ranges_; range; range = range->next) {
      const uintptr_t first = range->first, size = range->size;
      if (reinterpret_cast<uintptr_t>(info->si_addr) - first >= size) continue;
      const int flags = MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS;
      if (mmap(reinterpret_cast<void*>(first), size, PROT_READ, flags, -1, 0) != MAP_FAILED) return;
    }
    // The fault is not ours, so it goes to whoever handled it before.
    sigaction(SIGBUS, &before_, nullptr);
    raise(SIGBUS);
  }

  static inline struct sigaction before_{};
#endif

  static inline std::atomic<Range*> ranges_{nullptr};
  Range* range_;
};

}  // namespace fstgrammar
