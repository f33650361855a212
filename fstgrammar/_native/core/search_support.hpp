// Small tools that every search needs: a budget of work, and a map of integers.
#pragma once

#include <algorithm>
#include <string>

#include "core/deadline.hpp"
#include "core/graph.hpp"

namespace fstgrammar {

// Counts the states, arcs and hypotheses that one search stores, which bounds time and memory.
// Now and then it also looks at the thread's deadline.
class SearchBudget {
 public:
  explicit SearchBudget(size_t limit = 0)
      : limit_(limit), next_check_(std::min(limit, kUnitsPerCheck)) {}

  size_t limit() const { return limit_; }
  size_t spent() const { return spent_; }

  void spend(size_t units) {
    spent_ += units;
    if (spent_ > next_check_) check();
  }

 private:
  static constexpr size_t kUnitsPerCheck = 1024;

  void check() {
    if (spent_ > limit_) {
      throw LimitExceeded("the search passed its budget of " + std::to_string(limit_) +
                          " steps; ask for fewer results, shorten the input or raise max_work");
    }
    check_deadline();
    next_check_ = std::min(limit_, spent_ + kUnitsPerCheck);
  }

  size_t limit_, next_check_, spent_ = 0;
};

inline uint64_t pair_key(uint32_t first, uint32_t second) { return uint64_t{first} << 32 | second; }

// From 64-bit keys to indices, by open addressing.
class IndexMap {
 public:
  // The index stored for `key`, after storing `index` if there was none; and whether it is new.
  std::pair<int32_t, bool> emplace(uint64_t key, int32_t index) {
    if (2 * size_ >= slots_.size()) grow();
    Slot& slot = slot_for(key);
    if (slot.index >= 0) return {slot.index, false};
    slot = {key, index};
    ++size_;
    return {index, true};
  }

  // The index stored for `key`, or -1.
  int32_t find(uint64_t key) const { return slots_.empty() ? -1 : slots_[place_of(key)].index; }

  int32_t size() const { return static_cast<int32_t>(size_); }

  // Keeps only as many slots as are quick to wipe.
  void clear() {
    slots_.assign(std::min<size_t>(slots_.size(), 512), Slot());
    size_ = 0;
  }

 private:
  struct Slot {
    uint64_t key = 0;
    int32_t index = -1;
  };

  size_t place_of(uint64_t key) const {
    for (size_t i = mix_hash(key >> 32, key);; ++i) {
      const size_t place = i & (slots_.size() - 1);
      if (slots_[place].index < 0 || slots_[place].key == key) return place;
    }
  }

  Slot& slot_for(uint64_t key) { return slots_[place_of(key)]; }

  void grow() {
    std::vector<Slot> old(std::max<size_t>(64, 2 * slots_.size()));
    old.swap(slots_);
    for (const Slot& slot : old) {
      if (slot.index >= 0) slot_for(slot.key) = slot;
    }
  }

  std::vector<Slot> slots_;
  size_t size_ = 0;
};

}  // namespace fstgrammar
