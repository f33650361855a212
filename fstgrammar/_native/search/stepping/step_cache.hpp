// The steps of the search that are already known, shared by all threads.
//
// What happens when a machine reads one more token depends only on the states that it is in and on
// the differences between their costs. Text repeats itself, so most steps are looked up here and
// not computed: a determinization that is built only where the input goes.
#pragma once

#include <atomic>
#include <cstring>
#include <memory>
#include <mutex>

#include "search/program.hpp"

namespace fstgrammar {

// The states that a machine is in after some input, in order. The costs follow in memory, less
// that of the cheapest, and then the states. A frontier of every path has no costs.
struct Frontier {
  uint64_t hash;
  uint32_t size;
  uint32_t
      search;  // Tells apart the machines of a cascade, and for each its two kinds of frontier.

  static uint32_t search_id(size_t stage, bool best_only) { return 2 * stage + best_only; }
  bool best_only() const { return search % 2; }
  size_t payload_bytes() const { return size * (sizeof(State) + best_only() * sizeof(double)); }
  const double* costs() const { return reinterpret_cast<const double*>(this + 1); }
  const State* states() const {
    return reinterpret_cast<const State*>(costs() + best_only() * size);
  }
  bool operator==(const Frontier& other) const {
    return hash == other.hash && size == other.size && search == other.search &&
           std::memcmp(this + 1, &other + 1, payload_bytes()) == 0;
  }
};

// One way into a node of a step.
struct Link {
  static constexpr uint32_t kNoMove = 0xFFFFFFFF;
  // There are several ways. They follow links[from], whose own `from` is their number.
  static constexpr uint32_t kSeveral = 0xFFFFFFFE;

  int32_t from;  // A node of this step or, as ~i, state i of the frontier before it.
  uint32_t move;
};

// The epsilon moves and then the reading moves between two frontiers. Its links follow in memory,
// one for each node. The first nodes are the states of `after`.
struct Step {
  const Frontier* before;
  const Frontier* after;  // Null if no path reads the token.
  Token token;
  uint32_t num_nodes : 31;
  uint32_t unsettled : 1;  // The costs did not settle, as on a negative cycle.

  static uint64_t hash_of(const Frontier* before, Token token) {
    return mix_hash(reinterpret_cast<uintptr_t>(before), uint64_t{token} << 24);
  }
  const Link* links() const { return reinterpret_cast<const Link*>(this + 1); }
  Span<const Link> links_into(int32_t node) const {
    const Link* link = links() + node;
    if (link->move != Link::kSeveral) return {link, link + 1};
    const Link* count = links() + link->from;
    return {count + 1, count + 1 + count->from};
  }
};

inline uint64_t hash_of(const Frontier& frontier) { return frontier.hash; }
inline uint64_t hash_of(const Step& step) { return Step::hash_of(step.before, step.token); }

// A set of pointers that is read without a lock. A reader may miss an item that is just being
// added; it then computes the same item, and `insert` hands it the first one.
template <class T>
class SharedSet {
 public:
  SharedSet() { grow(); }

  template <class Matches>
  const T* find(uint64_t hash, Matches matches) const {
    const Table& table = *current_.load(std::memory_order_acquire);
    for (size_t i = hash;; ++i) {
      const T* item = table[i & (table.size() - 1)].load(std::memory_order_acquire);
      if (item == nullptr || matches(*item)) return item;
    }
  }

  template <class Matches>
  const T* insert(const T* item, Matches matches) {
    std::lock_guard<std::mutex> lock(mutex_);
    if (const T* earlier = find(hash_of(*item), matches)) return earlier;
    if (4 * ++size_ > tables_.back()->size()) grow();
    place(*tables_.back(), item);
    return item;
  }

 private:
  using Table = std::vector<std::atomic<const T*>>;

  static void place(Table& table, const T* item) {
    size_t i = hash_of(*item);
    while (table[i & (table.size() - 1)].load(std::memory_order_relaxed)) ++i;
    table[i & (table.size() - 1)].store(item, std::memory_order_release);
  }

  void grow() {
    auto larger = std::make_unique<Table>(tables_.empty() ? 1024 : 2 * tables_.back()->size());
    if (!tables_.empty()) {
      for (const auto& slot : *tables_.back()) {
        if (const T* item = slot.load(std::memory_order_relaxed)) place(*larger, item);
      }
    }
    tables_.push_back(std::move(larger));
    current_.store(tables_.back().get(), std::memory_order_release);
  }

  alignas(64) std::atomic<const Table*> current_;
  alignas(64) std::mutex mutex_;                // On its own cache line, away from the readers.
  std::vector<std::unique_ptr<Table>> tables_;  // Outgrown ones may still have readers.
  size_t size_ = 0;
};

// Nothing is ever taken out. A full cache is replaced, and freed when its last search ends.
class StepCache {
 public:
  explicit StepCache(size_t capacity) : capacity_(capacity) {}

  SharedSet<Frontier> frontiers;
  SharedSet<Step> steps;

  bool full() const { return full_.load(std::memory_order_relaxed); }
  size_t bytes() {
    std::lock_guard<std::mutex> lock(mutex_);
    return used_;
  }

  // One thread's supply of memory that lives as long as the cache.
  class Arena {
   public:
    void* allocate(StepCache& cache, size_t bytes) {
      bytes = (bytes + 7) & ~size_t{7};
      if (bytes > free_) {
        free_ = std::max<size_t>(bytes, 1 << 16);
        next_ = cache.new_block(free_);
      }
      free_ -= bytes;
      return std::exchange(next_, next_ + bytes);
    }

   private:
    char* next_ = nullptr;
    size_t free_ = 0;
  };

 private:
  char* new_block(size_t bytes) {
    std::lock_guard<std::mutex> lock(mutex_);
    blocks_.emplace_back(new char[bytes]);
    if ((used_ += bytes) > capacity_) full_.store(true, std::memory_order_relaxed);
    return blocks_.back().get();
  }

  std::atomic<bool> full_{false};
  std::mutex mutex_;
  std::vector<std::unique_ptr<char[]>> blocks_;
  size_t capacity_, used_ = 0;
};

}  // namespace fstgrammar
