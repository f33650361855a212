// Joins n-grams into a sorted table, and finds them there.
#pragma once

#include <cstring>
#include <tuple>

#include "ngram/radix_sort.hpp"

namespace fstgrammar {

inline std::tuple<Column, Column, Column> join(Ids history, Ids word, size_t num_histories) {
  const size_t size = history.size();
  if (word.size() != size) throw BadFormat("the histories and the words differ in number");
  Buffer<int32_t> indices(size);
  check_size(size);
  check_below(history, num_histories);
  check_below(word, kMaxCount);
  Buffer<Item> items(size);
  const Buffer<int32_t> starts = distribute(history, num_histories, items.data(),
                                            [&](size_t i) { return item_of(word[i], i); });
  std::vector<Item> spare;
  size_t distinct = 0;
  for (size_t h = 0; h < num_histories; ++h) {
    distinct += sort_by_key(&items[starts[h]], starts[h + 1] - starts[h], spare);
  }
  Buffer<int32_t> histories(distinct), words(distinct);
  for (int32_t h = 0, index = -1; size_t(h) < num_histories; ++h) {
    for (int32_t i = starts[h]; i < starts[h + 1]; ++i) {
      index += i == starts[h] || key_of(items[i]) != key_of(items[i - 1]);
      histories[index] = h, words[index] = key_of(items[i]);
      indices[origin_of(items[i])] = index;
    }
  }
  return {std::move(histories), std::move(words), std::move(indices)};
}

inline Column starts_of(Ids history, size_t num_histories) {
  Buffer<int32_t> starts(num_histories + 1, 0);
  check_below(history, num_histories);
  for (size_t i = 0; i < history.size(); ++i) ++starts[history[i] + 1];
  for (size_t h = 0; h < num_histories; ++h) starts[h + 1] += starts[h];
  return starts;
}

inline Column find(Ids starts, Ids words, Ids history, Ids word) {
  const size_t size = history.size();
  if (word.size() != size) throw BadFormat("the histories and the words differ in number");
  Buffer<int32_t> found(size, kAbsent);
  auto is_known = [&](size_t i) { return i < size && size_t(history[i]) < starts.size() - 1; };
  for (size_t i = 0; i < size; ++i) {
    if (is_known(i + 2 * kAhead)) prefetch(starts.data() + history[i + 2 * kAhead]);
    if (is_known(i + kAhead)) prefetch(words.data() + starts[history[i + kAhead]]);
    if (!is_known(i)) continue;
    const size_t first = starts[history[i]], last = starts[history[i] + 1];
    if (first > last || last > words.size()) throw BadFormat("the n-grams are out of order");
    const int32_t* at = words.data() + first;
    for (size_t left = last - first; left > 1; left -= left / 2) {
      at += at[left / 2] <= word[i] ? left / 2 : 0;
    }
    if (first < last && *at == word[i]) found[i] = static_cast<int32_t>(at - words.data());
  }
  return found;
}

}  // namespace fstgrammar
