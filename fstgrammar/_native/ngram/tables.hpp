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

// The binary searches of a batch take their steps in turn, so that many words are fetched at once.
inline Column find(Ids starts, Ids words, Ids history, Ids word) {
  constexpr size_t kBatch = 256;
  constexpr int32_t kSame = -2;
  const size_t size = history.size();
  if (word.size() != size) throw BadFormat("the histories and the words differ in number");
  Buffer<int32_t> found(size);
  auto is_known = [&](size_t i) { return size_t(history[i]) < starts.size() - 1; };
  struct Search {
    uint32_t at, left;
    int32_t word, *found;
  } searches[kBatch];
  uint32_t open[kBatch];
  for (size_t begin = 0; begin < size; begin += kBatch) {
    const size_t end = std::min(begin + kBatch, size);
    size_t asked = 0, searching = 0;
    for (size_t i = end; i < std::min(end + kBatch, size); ++i) {
      prefetch(starts.data() + (is_known(i) ? history[i] : 0));
    }
    for (size_t i = begin; i < end; ++i) {
      const size_t before = i - (i > 0);
      const bool is_same =
          int{i > 0} & int{history[i] == history[before]} & int{word[i] == word[before]};
      found[i] = is_same ? kSame : kAbsent;
      if (!is_known(i)) continue;
      const uint32_t first = starts[history[i]], last = starts[history[i] + 1];
      if (first > last || last > words.size()) throw BadFormat("the n-grams are out of order");
      prefetch(words.data() + first + (last - first) / 2);
      searches[asked] = {first, last - first, word[i], &found[i]};
      open[searching] = static_cast<uint32_t>(asked);
      searching += !is_same & (last - first > 1), asked += !is_same & (last > first);
    }
    while (searching > 0) {
      for (size_t i = 0, last = std::exchange(searching, 0); i < last; ++i) {
        Search& search = searches[open[i]];
        const uint32_t half = search.left / 2;
        search.at += half & (0u - (words[search.at + half] <= search.word));
        search.left -= half;
        prefetch(words.data() + search.at + search.left / 2);
        open[searching] = open[i];
        searching += search.left > 1;
      }
    }
    for (const Search& search : Span<Search>{searches, searches + asked}) {
      *search.found = words[search.at] == search.word ? static_cast<int32_t>(search.at) : kAbsent;
    }
    for (size_t i = std::max<size_t>(begin, 1); i < end; ++i)
      found[i] = found[i] == kSame ? found[i - 1] : found[i];
  }
  return found;
}

}  // namespace fstgrammar
