// The time at which the searches of one thread give up.
#pragma once

#include <chrono>

#include "core/failures.hpp"

namespace fstgrammar {

using Clock = std::chrono::steady_clock;
constexpr Clock::time_point kNoDeadline = Clock::time_point::max();

// Each extension module has its own, and only that of `search` is ever set.
inline thread_local Clock::time_point thread_deadline = kNoDeadline;

inline void check_deadline() {
  if (thread_deadline != kNoDeadline && Clock::now() >= thread_deadline) {
    throw LimitExceeded("the work passed its time limit");
  }
}

}  // namespace fstgrammar
