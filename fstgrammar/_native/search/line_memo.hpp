// What was printed for the short lines seen so far. Most words of a text are not new.
#pragma once

#include <cstring>
#include <string_view>

#include "core/search_support.hpp"

namespace fstgrammar {

// Each thread has its own.
class LineMemo {
 public:
  struct Entry {
    const char* line;  // What was printed follows it.
    uint32_t line_size, printed_size, num_outputs;

    std::string_view printed() const { return {line + line_size, printed_size}; }
  };

  // The entries are valid for one way of printing, which `manner` names.
  const Entry* find(std::string_view line, uint64_t manner) {
    if (std::exchange(manner_, manner) != manner) clear();
    if (!is_worth_it(line)) return nullptr;
    const int32_t index = index_.find(hash_of(line));
    if (index < 0 || line != std::string_view(entries_[index].line, entries_[index].line_size)) {
      return nullptr;
    }
    ++hits_;
    return &entries_[index];
  }

  void add(std::string_view line, std::string_view printed, uint32_t num_outputs, size_t capacity) {
    const size_t size = line.size() + printed.size();
    if (!is_worth_it(line) || size > kBlockBytes || capacity < kBlockBytes) return;
    if (blocks_.empty() || blocks_.back().size() + size > kBlockBytes) {
      if (blocks_.size() * kBlockBytes + entries_.size() * 64 >= capacity) clear();
      blocks_.emplace_back().reserve(kBlockBytes);
    }
    if (!index_.emplace(hash_of(line), index_.size()).second) return;
    std::string& block = blocks_.back();
    entries_.push_back({block.data() + block.size(), static_cast<uint32_t>(line.size()),
                        static_cast<uint32_t>(printed.size()), num_outputs});
    block.append(line).append(printed);
  }

 private:
  static constexpr size_t kBlockBytes = 1 << 20, kLongestLine = 64, kTrialLines = 4096;

  // A list of distinct words gains nothing.
  bool is_worth_it(std::string_view line) const {
    return line.size() <= kLongestLine && entries_.size() < kTrialLines + 8 * hits_;
  }

  static uint64_t hash_of(std::string_view line) {
    uint64_t hash = line.size();
    for (size_t at = 0; at < line.size(); at += 8) {
      uint64_t word = 0;
      std::memcpy(&word, line.data() + at, std::min<size_t>(8, line.size() - at));
      hash = mix_hash(hash + 1, word);
    }
    return hash;
  }

  void clear() {
    index_.clear(), entries_.clear(), blocks_.clear();
    hits_ = 0;
  }

  IndexMap index_;
  std::vector<Entry> entries_;
  std::vector<std::string> blocks_;  // None outgrows what it has reserved.
  uint64_t manner_ = 0;
  size_t hits_ = 0;
};

}  // namespace fstgrammar
