// Scores text with a back-off model, exactly.
//
// The model is a trie in which the history and the suffix of each n-gram are n-grams too.
#pragma once

#include <numeric>
#include <tuple>

#include "ngram/scoring/trie_level.hpp"

namespace fstgrammar {

// The cost of a word to which the model gives no probability, as in KenLM.
constexpr float kUnknownCost = 230.2585092994046f;

// It is safe to share between threads.
class Scorer {
 public:
  explicit Scorer(std::vector<TrieLevel> levels) : levels_(std::move(levels)) {
    if (levels_.empty() || levels_[0].size() <= kEndWord) TrieLevel::damaged();
    for (const TrieLevel& level : levels_) {
      if (level.is_top() != (&level == &levels_.back())) TrieLevel::damaged();
      has_whole_bytes_ &= level.has_whole_bytes();
    }
  }

  int32_t num_words() const { return static_cast<int32_t>(levels_[0].size()); }

  // A state is this many numbers: the places of the last word, the last two words and so on in
  // their levels, as far as they make a difference, and then -1. Equal states have equal futures.
  // With -1 throughout it is the empty history, and a step from that over kStartWord gives the
  // state at the start of a sentence.
  size_t state_size() const { return levels_.size() - 1; }

  // Returns the cost of a word, and writes the state after it to `next`, which is not `state`.
  double step(const int32_t* state, int32_t word, int32_t* next) const {
    if (word < 0 || word >= num_words()) throw BadInput("there is no word with this number");
    const size_t size = state_size();
    std::fill_n(next, size, kAbsent);
    double cost = unigram_cost(word);
    size_t matched = 1;
    if (size) next[0] = word;
    for (size_t n = 0; n < size && state[n] != kAbsent && word != kStartWord; ++n) {
      if (uint32_t(state[n]) >= levels_[n].size()) throw BadInput("this is no state of the model");
      const int32_t found = matched > n ? child(n, state[n], word) : kAbsent;
      if (found == kAbsent) {
        cost += levels_[n].backoff(state[n]);
        continue;
      }
      cost = levels_[n + 1].cost(found);
      if (++matched <= size) next[n + 1] = found;
    }
    for (size_t n = std::min(matched, size); n-- > 0 && !matters(n, next[n]);) next[n] = kAbsent;
    return word == kStartWord ? 0 : cost;
  }

  // The states lie end to end.
  std::pair<Buffer<double>, Column> steps(Ids states, Ids words) const {
    const size_t size = state_size();
    if (states.size() != size * words.size())
      throw BadInput("each word needs one state of the model");
    Buffer<double> costs(words.size());
    Column next(states.size());
    for (size_t i = 0; i < words.size(); ++i) {
      costs[i] = step(states.data() + i * size, words[i], next.data() + i * size);
    }
    return {std::move(costs), std::move(next)};
  }

  // A word that the model gives no probability counts as `unknown`. Without `start` or `end`, each
  // sentence is a part of one.
  std::vector<double> sentence_costs(Column tokens, int32_t unknown, bool start, bool end) const {
    const Ids all{tokens.data(), tokens.data() + tokens.size()};
    check_below(all, levels_[0].size());
    std::vector<size_t> firsts;
    for (size_t i = 0; i < tokens.size(); ++i) {
      if (tokens[i] > kEndWord && std::isinf(levels_[0].cost(tokens[i]))) tokens[i] = unknown;
      if (tokens[i] != kStartWord) continue;
      firsts.push_back(i);
      if (!start) tokens[i] = kEndWord;  // No n-gram goes on after an end.
    }
    firsts.push_back(tokens.size());
    const Buffer<double> costs = std::get<0>(score(all));
    std::vector<double> sums(firsts.size() - 1);
    for (size_t n = 0; n < sums.size(); ++n) {
      for (size_t i = firsts[n] + 1; i < firsts[n + 1]; ++i) {
        if (end || tokens[i] != kEndWord) sums[n] += costs[i];
      }
    }
    return sums;
  }

  // A token sees those before it as far back as a start of a sentence, which itself costs 0.
  std::tuple<Buffer<double>, Buffer<uint8_t>> score(Ids tokens) const {
    Buffer<double> costs(tokens.size());
    Buffer<uint8_t> orders(tokens.size());
    check_below(tokens, levels_[0].size());
    Stretch stretch;
    for (size_t first = 0; first < tokens.size(); first += kStretch) {
      const size_t lead = std::min(first, levels_.size() - 1);
      const size_t size = std::min(kStretch, tokens.size() - first);
      const int32_t* some = tokens.data() + first - lead;
      has_whole_bytes_ ? score_stretch<true>(some, lead + size, stretch)
                       : score_stretch<false>(some, lead + size, stretch);
      for (size_t i = 0; i < size; ++i) {
        const Place& place = stretch.places[lead + i];
        costs[first + i] = tokens[first + i] == kStartWord ? 0 : place.cost;
        orders[first + i] = static_cast<uint8_t>(place.order);
      }
    }
    return {std::move(costs), std::move(orders)};
  }

  // Where the n-grams after a history are in their level, and its back-off cost. If the model
  // lacks the history, the range starts at -1.
  std::tuple<int64_t, int64_t, float> followers(const std::vector<int32_t>& history) const {
    if (history.empty()) return {0, num_words(), 0};
    int32_t at = history.size() < levels_.size() && history[0] < num_words() ? history[0] : kAbsent;
    for (size_t n = 1; n < history.size() && at >= 0; ++n) at = child(n - 1, at, history[n]);
    if (at < 0) return {-1, -1, 0};
    const size_t n = history.size() - 1;
    const auto [first, last] = levels_[n].extensions(at, levels_[n + 1]);
    return {first, last, levels_[n].backoff(at)};
  }

  // The words, costs, back-off costs and numbers of extensions of some n-grams of a level.
  std::tuple<Column, Buffer<float>, Buffer<float>, Column> columns(size_t n, size_t first,
                                                                   size_t last) const {
    if (n >= levels_.size() || first > last || last > levels_[n].size()) TrieLevel::damaged();
    const TrieLevel& level = levels_[n];
    Column words(last - first), counts(last - first, 0);
    Buffer<float> costs(last - first), backoffs(last - first);
    for (size_t i = first; i < last; ++i) {
      words[i - first] = n ? level.word(i) : static_cast<int32_t>(i);
      costs[i - first] = level.cost(i), backoffs[i - first] = level.is_top() ? 0 : level.backoff(i);
      if (words[i - first] >= num_words() || std::isnan(costs[i - first] + backoffs[i - first])) {
        TrieLevel::damaged();
      }
      if (level.is_top()) continue;
      const auto [begin, end] = level.extensions(i, levels_[n + 1]);
      counts[i - first] = static_cast<int32_t>(end - begin);
    }
    return {std::move(words), std::move(costs), std::move(backoffs), std::move(counts)};
  }

 private:
  static constexpr size_t kStretch = 1 << 16, kBatch = 256, kBuckets = 2048;

  // The longest n-gram so far that ends at a token.
  struct Place {
    double cost;
    int32_t token, order;
  };
  // An n-gram, by its place in its level and that of the token after it.
  struct Match {
    uint32_t at, next;
  };
  // A search for the word at a place, among `left` records.
  struct Query {
    uint32_t place, at, left;
    int32_t word;
  };
  struct Stretch {
    std::vector<Place> places;
    std::vector<Match> matches, spare;
  };

  float unigram_cost(int32_t word) const {
    const float cost = levels_[0].cost(word);
    return std::isinf(cost) ? kUnknownCost : cost;
  }

  int32_t child(size_t n, int32_t at, int32_t word) const {
    return levels_[n + 1].find(levels_[n].extensions(at, levels_[n + 1]), word);
  }

  bool matters(size_t n, int32_t at) const {
    const auto [first, last] = levels_[n].extensions(at, levels_[n + 1]);
    return first < last || levels_[n].backoff(at) != 0;
  }

  // A stretch of text is looked up one order at a time, and roughly in the trie's own order, so
  // that neighbouring lookups share their pages of memory.
  template <bool kBytes>
  void score_stretch(const int32_t* tokens, size_t size, Stretch& stretch) const {
    std::vector<Place>& places = stretch.places;
    std::vector<Match>& matches = stretch.matches;
    places.resize(size + 1), matches.resize(size);
    for (uint32_t i = 0; i < size; ++i) {
      if (i + kAhead < size) levels_[0].expect(tokens[i + kAhead]);
      places[i] = {unigram_cost(tokens[i]), tokens[i], 1};
      matches[i] = {static_cast<uint32_t>(tokens[i]), i + 1};
    }
    places[size] = {0, kStartWord, 0};
    for (int32_t order = 1; size_t(order) < levels_.size(); ++order) {
      if (order <= 2 && matches.size() > kBuckets) sort_roughly(stretch, levels_[order - 1].size());
      Match* out = matches.data();
      for (size_t first = 0; first < matches.size(); first += kBatch) {
        const Match* some = matches.data() + first;
        out = extend<kBytes>({some, some + std::min(kBatch, matches.size() - first)}, order,
                             places.data(), out);
      }
      matches.resize(out - matches.data());
    }
  }

  static void sort_roughly(Stretch& stretch, uint32_t limit) {
    int shift = 0;
    while (limit >> shift >= kBuckets) ++shift;
    uint32_t starts[kBuckets + 1] = {};
    for (const Match& match : stretch.matches) ++starts[(match.at >> shift) + 1];
    std::partial_sum(starts, starts + kBuckets, starts);
    stretch.spare.resize(stretch.matches.size());
    for (const Match& match : stretch.matches) stretch.spare[starts[match.at >> shift]++] = match;
    stretch.matches.swap(stretch.spare);
  }

  // Writes the n-grams that are one token longer. The binary searches for them take their steps in
  // turn, so that no step waits for the one before, and many records are fetched at once.
  template <bool kBytes>
  Match* extend(Span<const Match> matches, int32_t order, Place* places, Match* out) const {
    const TrieLevel below = levels_[order - 1], level = levels_[order];
    // The searches are grouped by the number of their steps, and the longest start first.
    Query queries[kBatch], sorted[kBatch];
    uint16_t starts[34] = {};
    uint8_t steps[kBatch];
    size_t asked = 0;
    for (const Match& match : matches) {
      below.expect<kBytes>(match.at), below.expect_extensions(match.at),
          prefetch(places + match.next);
    }
    for (const Match& match : matches) {
      Place& place = places[match.next];
      place.cost += below.backoff<kBytes>(match.at);  // Until a longer n-gram is found.
      const auto [first, last] = below.extensions<kBytes>(match.at, level);
      queries[asked] = {match.next, first, last - first, place.token};
      level.expect<kBytes>((first + last) / 2);
      asked += (place.order == order) & (place.token != kStartWord) & (first < last);
    }
    for (size_t i = 0; i < asked; ++i) ++starts[32 - (steps[i] = steps_for(queries[i].left)) + 1];
    std::partial_sum(starts, starts + 34, starts);
    for (size_t i = 0; i < asked; ++i) sorted[starts[32 - steps[i]]++] = queries[i];
    for (size_t left = 32; left > 0; --left) {
      for (Query& query : Span<Query>{sorted, sorted + starts[32 - left]}) {
        const uint32_t half = query.left / 2;
        query.at += half & (0u - (level.word<kBytes>(query.at + half) <= query.word));
        query.left -= half;
        level.expect<kBytes>(query.at + query.left / 2);
      }
    }
    for (const Query& query : Span<Query>{sorted, sorted + asked}) {
      if (level.word<kBytes>(query.at) != query.word) continue;
      places[query.place] = {level.cost<kBytes>(query.at), query.word, order + 1};
      *out++ = {query.at, query.place + 1};
    }
    return out;
  }

  // The base-2 logarithm, rounded up. It stands in the exponent of a double.
  static uint8_t steps_for(uint32_t size) {
    const double number = 2.0 * size - 1;
    uint64_t bits;
    std::memcpy(&bits, &number, sizeof bits);
    return static_cast<uint8_t>((bits >> 52) - 1023);
  }

  std::vector<TrieLevel> levels_;
  bool has_whole_bytes_ = true;
};

}  // namespace fstgrammar
