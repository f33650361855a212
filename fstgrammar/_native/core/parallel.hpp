// Runs numbered jobs on several threads, and collects them in order on the calling one.
#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace fstgrammar {

// The calling thread takes jobs too, and collects between them, so that collecting overlaps the
// other threads' work. `collect(first, last)` gets each finished job once. If either function
// throws, no more jobs are begun, and the exception goes to the caller.
template <class Work, class Collect>
void run_jobs(size_t count, size_t threads, Work work, Collect collect) {
  std::atomic<size_t> next{0};
  std::vector<std::atomic<bool>> done(count);
  std::mutex mutex;
  std::exception_ptr failure;
  size_t collected = 0;

  auto collect_finished = [&] {
    const size_t first = collected;
    while (collected < count && done[collected].load(std::memory_order_acquire)) ++collected;
    collect(first, collected);
  };
  auto take_jobs = [&](bool is_caller) {
    try {
      for (size_t job; (job = next++) < count;) {
        work(job);
        done[job].store(true, std::memory_order_release);
        if (is_caller) collect_finished();
      }
    } catch (...) {
      next = count;
      std::lock_guard<std::mutex> lock(mutex);
      if (!failure) failure = std::current_exception();
    }
  };

  std::vector<std::thread> helpers;
  helpers.reserve(std::min(threads, count));
  try {
    while (helpers.size() + 1 < std::min(threads, count)) helpers.emplace_back(take_jobs, false);
  } catch (const std::system_error&) {
    // The system has no more threads to give. Those that started do all the jobs.
  }
  take_jobs(true);
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
  if (collected < count) collect_finished();
}

}  // namespace fstgrammar
