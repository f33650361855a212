// Counts the n-grams of a text.
#pragma once

#include <tuple>

#include "core/parallel.hpp"
#include "ngram/radix_sort.hpp"

namespace fstgrammar {

// Counts one order after another. The places of a text are kept in the order of the n-grams that
// begin there, and sorting a run of them by the n-gram one place on gives both word and suffix.
class Counter {
 public:
  struct Order {
    Buffer<int32_t> history, word, suffix, count;
  };

  Counter(const Ids& tokens, size_t num_words, size_t threads)
      : items_(tokens.size() + kAhead, 0), ranks_(tokens.size() + 1, 0), threads_(threads) {
    std::copy_n(tokens.data(), tokens.size(), ranks_.data());
    starts_ = distribute(tokens, num_words, items_.data(), [](size_t i) { return i; });
    Order& first =
        orders.emplace_back(Order{{}, Buffer<int32_t>(num_words), {}, Buffer<int32_t>(num_words)});
    for (size_t word = 0; word < num_words; ++word) {
      first.word[word] = static_cast<int32_t>(word);
      first.count[word] = starts_[word + 1] - starts_[word];
    }
  }

  void add_order(bool is_last) {
    const size_t jobs = 16 * threads_, size = orders.back().word.size();
    std::vector<size_t> bounds(jobs + 1, size), firsts(jobs + 1, 0);
    for (size_t job = 0; job < jobs; ++job) {
      const auto place = static_cast<int32_t>(ranks_.size() * job / jobs);
      bounds[job] = std::lower_bound(&starts_[0], &starts_[size], place) - &starts_[0];
    }
    auto in_parallel = [&](auto work) { run_jobs(jobs, threads_, work, [](size_t, size_t) {}); };
    in_parallel([&](size_t job) { firsts[job + 1] = sort_runs(bounds[job], bounds[job + 1]); });
    for (size_t job = 0; job < jobs; ++job) firsts[job + 1] += firsts[job];
    auto column = [&] { return Buffer<int32_t>(firsts.back()); };
    Order next{column(), column(), column(), column()};
    Buffer<int32_t> starts(is_last ? 0 : firsts.back());
    in_parallel([&](size_t job) { fill(bounds[job], bounds[job + 1], firsts[job], next, starts); });
    starts_ = std::move(starts);
    orders.push_back(std::move(next));
  }

  std::vector<Order> orders;

 private:
  size_t sort_runs(size_t first, size_t last) {
    const Order& order = orders.back();
    std::vector<Item> spare;
    size_t distinct = 0;
    for (size_t history = first; history < last; ++history) {
      if (order.word[history] == kEndWord) continue;
      Item* run = &items_[starts_[history]];
      const size_t size = order.count[history];
      const Item* end = &items_[starts_[last - 1]] + order.count[last - 1];
      for (Item* item = run; item != run + size; ++item) {
        if (item + kAhead < end) prefetch(&ranks_[origin_of(item[kAhead]) + 1]);
        *item = item_of(ranks_[origin_of(*item) + 1], origin_of(*item));
      }
      distinct += sort_by_key(run, size, spare);
    }
    return distinct;
  }

  void fill(size_t first, size_t last, size_t index, Order& next, Buffer<int32_t>& starts) {
    const Order& order = orders.back();
    const size_t begin = index;
    for (size_t history = first; history < last; ++history) {
      if (order.word[history] == kEndWord) continue;
      for (int32_t i = starts_[history], end = i + order.count[history]; i < end; ++index) {
        const int32_t start = i, suffix = key_of(items_[i]);
        for (; i < end && key_of(items_[i]) == suffix; ++i) {
          if (starts.size() == 0) continue;
          prefetch(&ranks_[origin_of(items_[i + kAhead])]);
          ranks_[origin_of(items_[i])] = static_cast<int32_t>(index);
        }
        if (starts.size() > 0) starts[index] = start;
        next.history[index] = static_cast<int32_t>(history);
        next.suffix[index] = suffix;
        next.count[index] = i - start;
      }
    }
    for (size_t i = begin; i < index; ++i) next.word[i] = order.word[next.suffix[i]];
  }

  Buffer<Item> items_;
  Buffer<int32_t> ranks_, starts_;  // The n-gram at each place; the first item of each n-gram.
  size_t threads_;
};

// Each order's histories, words, suffixes and counts.
inline std::vector<std::tuple<Column, Column, Column, Column>> count_ngrams(Ids tokens,
                                                                            size_t num_words,
                                                                            size_t order,
                                                                            size_t threads) {
  check_size(tokens.size());
  check_below(tokens, num_words);
  if (tokens.size() > 0 && tokens[tokens.size() - 1] != kEndWord) {
    throw BadFormat("the last sentence has no end");
  }
  Counter counter(tokens, num_words, std::max<size_t>(threads, 1));
  for (size_t n = 2; n <= order; ++n) counter.add_order(n == order);
  std::vector<std::tuple<Column, Column, Column, Column>> columns;
  for (Counter::Order& o : counter.orders) {
    if (columns.empty()) o.history = Buffer<int32_t>(0), o.suffix = Buffer<int32_t>(0);
    columns.emplace_back(std::move(o.history), std::move(o.word), std::move(o.suffix),
                         std::move(o.count));
  }
  return columns;
}

}  // namespace fstgrammar
