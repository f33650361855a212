// The loops over n-grams in sorted arrays: counting, joining, finding and selecting them.
//
// The n-grams of one order are sorted by history and then by word. A history, and a suffix, is the
// index of an n-gram of the order below. The index of a unigram is its word.
#include <nanobind/stl/tuple.h>

#include <cstring>

#include "buffer.hpp"
#include "parallel.hpp"

namespace fstgrammar {
namespace {

using Column = OutputArray<int32_t>;
constexpr size_t kAhead = 16;

// A key in the upper half, and where it came from in the lower.
using Item = uint64_t;
int32_t key_of(Item item) { return static_cast<int32_t>(item >> 32); }
uint32_t origin_of(Item item) { return static_cast<uint32_t>(item); }
Item item_of(int32_t key, size_t origin) { return Item(key) << 32 | origin; }

// Returns the number of distinct keys.
size_t sort_by_key(Item* items, size_t size, std::vector<Item>& spare) {
  constexpr int kBits = 8;
  if (size < 2) return size;
  if (size < 96) {
    std::sort(items, items + size);
  } else {
    const auto [least, most] = std::minmax_element(items, items + size);
    const uint32_t base = key_of(*least), range = key_of(*most) - base;
    spare.resize(std::max(spare.size(), size));
    Item *from = items, *to = spare.data();
    for (int shift = 0; shift < 32 && range >> shift; shift += kBits, std::swap(from, to)) {
      uint32_t places[1 << kBits] = {};
      auto digit = [&](Item item) { return (key_of(item) - base) >> shift & ((1 << kBits) - 1); };
      for (size_t i = 0; i < size; ++i) ++places[digit(from[i])];
      for (uint32_t d = 0, sum = 0; d < 1 << kBits; ++d) sum += std::exchange(places[d], sum);
      for (size_t i = 0; i < size; ++i) to[places[digit(from[i])]++] = from[i];
    }
    if (from != items) std::copy_n(from, size, items);
  }
  size_t distinct = 1;
  for (size_t i = 1; i < size; ++i) distinct += key_of(items[i]) != key_of(items[i - 1]);
  return distinct;
}

// Puts items in the order of their buckets, and returns where each bucket starts.
template <class Make>
Buffer<int32_t> distribute(const Ids& buckets, size_t num_buckets, Item* items, Make make) {
  const int32_t* of = buckets.data();
  Buffer<int32_t> starts(num_buckets + 2, 0);
  for (size_t i = 0; i < buckets.size(); ++i) ++starts[of[i] + 2];
  for (size_t b = 2; b < starts.size(); ++b) starts[b] += starts[b - 1];
  for (size_t i = 0; i < buckets.size(); ++i) items[starts[of[i] + 1]++] = make(i);
  return starts;
}

void check_size(size_t size) {
  if (size > kMaxCount) throw LimitExceeded("a shard cannot have 2^31 n-grams; use more shards");
}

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

std::vector<std::tuple<Column, Column, Column, Column>> count(Ids tokens, size_t num_words,
                                                              size_t order, size_t threads) {
  std::vector<Counter::Order> orders;
  {
    nb::gil_scoped_release released;
    check_size(tokens.size());
    check_below(tokens, num_words);
    if (tokens.size() > 0 && tokens(tokens.size() - 1) != kEndWord) {
      throw BadFormat("the last sentence has no end");
    }
    Counter counter(tokens, num_words, std::max<size_t>(threads, 1));
    for (size_t n = 2; n <= order; ++n) counter.add_order(n == order);
    orders = std::move(counter.orders);
  }
  std::vector<std::tuple<Column, Column, Column, Column>> columns;
  for (Counter::Order& o : orders) {
    if (columns.empty()) o.history = Buffer<int32_t>(0), o.suffix = Buffer<int32_t>(0);
    columns.emplace_back(o.history.release(), o.word.release(), o.suffix.release(),
                         o.count.release());
  }
  return columns;
}

std::tuple<Column, Column, Column> join(Ids history, Ids word, size_t num_histories) {
  const size_t size = history.size();
  if (word.size() != size) throw BadFormat("the histories and the words differ in number");
  Buffer<int32_t> histories, words, indices(size);
  {
    nb::gil_scoped_release released;
    check_size(size);
    check_below(history, num_histories);
    check_below(word, kMaxCount);
    Buffer<Item> items(size);
    const Buffer<int32_t> starts = distribute(history, num_histories, items.data(),
                                              [&](size_t i) { return item_of(word(i), i); });
    std::vector<Item> spare;
    size_t distinct = 0;
    for (size_t h = 0; h < num_histories; ++h) {
      distinct += sort_by_key(&items[starts[h]], starts[h + 1] - starts[h], spare);
    }
    histories = Buffer<int32_t>(distinct), words = Buffer<int32_t>(distinct);
    for (int32_t h = 0, index = -1; size_t(h) < num_histories; ++h) {
      for (int32_t i = starts[h]; i < starts[h + 1]; ++i) {
        index += i == starts[h] || key_of(items[i]) != key_of(items[i - 1]);
        histories[index] = h, words[index] = key_of(items[i]);
        indices[origin_of(items[i])] = index;
      }
    }
  }
  return {histories.release(), words.release(), indices.release()};
}

Column starts_of(Ids history, size_t num_histories) {
  Buffer<int32_t> starts(num_histories + 1, 0);
  {
    nb::gil_scoped_release released;
    check_below(history, num_histories);
    for (size_t i = 0; i < history.size(); ++i) ++starts[history(i) + 1];
    for (size_t h = 0; h < num_histories; ++h) starts[h + 1] += starts[h];
  }
  return starts.release();
}

Column find(Ids starts, Ids words, Ids history, Ids word) {
  const size_t size = history.size();
  if (word.size() != size) throw BadFormat("the histories and the words differ in number");
  Buffer<int32_t> found(size, kAbsent);
  {
    nb::gil_scoped_release released;
    auto is_known = [&](size_t i) { return i < size && size_t(history(i)) < starts.size() - 1; };
    for (size_t i = 0; i < size; ++i) {
      if (is_known(i + 2 * kAhead)) prefetch(starts.data() + history(i + 2 * kAhead));
      if (is_known(i + kAhead)) prefetch(words.data() + starts(history(i + kAhead)));
      if (!is_known(i)) continue;
      const size_t first = starts(history(i)), last = starts(history(i) + 1);
      if (first > last || last > words.size()) throw BadFormat("the n-grams are out of order");
      const int32_t* at = words.data() + first;
      for (size_t left = last - first; left > 1; left -= left / 2) {
        at += at[left / 2] <= word(i) ? left / 2 : 0;
      }
      if (first < last && *at == word(i)) found[i] = static_cast<int32_t>(at - words.data());
    }
  }
  return found.release();
}

using Bytes = nb::ndarray<uint8_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class T>
void gather_items(const uint8_t* values, const int32_t* indices, size_t size, uint8_t* out) {
  for (size_t i = 0; i < size; ++i) {
    if (i + 2 * kAhead < size) prefetch(values + indices[i + 2 * kAhead] * sizeof(T));
    std::memcpy(out + i * sizeof(T), values + indices[i] * sizeof(T), sizeof(T));
  }
}

// NumPy would first widen the indices, and then wait for each value in turn.
void gather(InputArray<uint8_t> values, size_t width, Ids indices, Bytes out) {
  const auto copy = width == 8   ? gather_items<uint64_t>
                    : width == 4 ? gather_items<uint32_t>
                    : width == 2 ? gather_items<uint16_t>
                                 : gather_items<uint8_t>;
  if (width == 0 || out.size() != width * indices.size()) throw BadFormat("the sizes differ");
  check_below(indices, values.size() / width);
  copy(values.data(), indices.data(), indices.size(), out.data());
}

// A set of indices that knows the rank of each.
class Subset {
 public:
  explicit Subset(size_t size) : size_(size), bits_(size / 64 + 1, 0) {}

  void add(int32_t index) {
    if (size_t(index) >= size_) throw BadFormat("an index of an n-gram is out of range");
    bits_[index / 64] |= uint64_t{1} << index % 64;
  }

  Buffer<int32_t> close() {
    ranks_.assign(1, 0);
    for (uint64_t bits : bits_) ranks_.push_back(ranks_.back() + ones(bits));
    Buffer<int32_t> members(ranks_.back());
    for (size_t i = 0, n = 0; i < bits_.size(); ++i) {
      for (uint64_t bits = bits_[i]; bits; bits &= bits - 1) {
        members[n++] = static_cast<int32_t>(64 * i) + ones(~bits & (bits - 1));
      }
    }
    return members;
  }

  int32_t rank(int32_t index) const {
    return ranks_[index / 64] + ones(bits_[index / 64] & ((uint64_t{1} << index % 64) - 1));
  }

 private:
  static int32_t ones(uint64_t bits) {
    bits -= bits >> 1 & 0x5555555555555555;
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
    return static_cast<int32_t>(((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >>
                                56);
  }

  size_t size_;
  std::vector<uint64_t> bits_;
  std::vector<int32_t> ranks_;
};

// `links` has, for each order from 2 up, some columns that point into the order below.
std::vector<std::vector<Column>> closure(std::vector<std::vector<Ids>> links,
                                         std::vector<Ids> seeds) {
  if (seeds.size() != links.size()) throw BadFormat("the orders differ in number");
  std::vector<std::vector<Buffer<int32_t>>> parts(links.size() + 1);  // Members, and their links.
  {
    nb::gil_scoped_release released;
    for (size_t order = links.size(); order-- > 0;) {
      Subset subset(links[order].at(0).size());
      std::vector<Buffer<int32_t>>& above = parts[order + 1];
      for (size_t i = 0; i < seeds[order].size(); ++i) subset.add(seeds[order](i));
      for (size_t c = 1; c < above.size(); ++c) {
        for (size_t i = 0; i < above[c].size(); ++i) subset.add(above[c][i]);
      }
      parts[order].push_back(subset.close());
      for (size_t c = 1; c < above.size(); ++c) {
        for (size_t i = 0; i < above[c].size(); ++i) above[c][i] = subset.rank(above[c][i]);
      }
      for (const Ids& column : links[order]) {
        if (column.size() != links[order][0].size()) throw BadFormat("the columns differ in size");
        const Buffer<int32_t>& members = parts[order][0];
        Buffer<int32_t> values(members.size());
        gather_items<int32_t>(reinterpret_cast<const uint8_t*>(column.data()), members.data(),
                              members.size(), reinterpret_cast<uint8_t*>(values.data()));
        parts[order].push_back(std::move(values));
      }
    }
  }
  std::vector<std::vector<Column>> columns(links.size());
  for (size_t order = 0; order < links.size(); ++order) {
    for (Buffer<int32_t>& column : parts[order]) columns[order].push_back(column.release());
  }
  return columns;
}

}  // namespace

NB_MODULE(ngrams, m) {
  register_failures();
  m.def("count", count, "tokens"_a, "num_words"_a, "order"_a, "threads"_a);
  m.def("join", join, "history"_a, "word"_a, "num_histories"_a);
  m.def("starts_of", starts_of, "history"_a, "num_histories"_a);
  m.def("find", find, "starts"_a, "words"_a, "history"_a, "word"_a);
  m.def("gather", gather, "values"_a, "width"_a, "indices"_a, "out"_a.noconvert(), WithoutGil());
  m.def("closure", closure, "links"_a, "seeds"_a);
}

}  // namespace fstgrammar
