// Scores text with a back-off model, exactly.
//
// An n-gram is found by the slot of its history and its word. A stretch of text is looked up one
// order at a time, so that no lookup waits for the one before, and many are fetched at once.
#pragma once

#include <tuple>

#include "ngram/ids.hpp"

namespace fstgrammar {

class Scorer {
 public:
  Scorer(const Scorer&) = delete;
  Scorer(std::vector<Ids> histories, std::vector<Ids> words, std::vector<Costs> costs,
         std::vector<Costs> backoffs) {
    const size_t order = costs.size();
    if (order == 0 || histories.size() != order || words.size() != order ||
        backoffs.size() != order) {
      throw BadFormat("the orders differ in number");
    }
    Buffer<int32_t> below;  // The slot of each n-gram of the order below.
    for (size_t n = 0; n < order; ++n) {
      const size_t size = costs[n].size(), slots = n == 0 ? size : size + size * 2 / 3 + 1;
      if (histories[n].size() != size || words[n].size() != size || backoffs[n].size() != size) {
        throw BadFormat("the columns differ in size");
      }
      if (slots > kMaxCount) throw LimitExceeded("the model is too large to score unsharded");
      if (n > 0) check_below(histories[n], below.size());
      const Buffer<Slot>& table = tables_.emplace_back(slots, Slot{kAbsent, 0, 0, 0});
      Buffer<int32_t> placed(size);
      for (size_t i = 0; i < size; ++i) {
        size_t at = i;
        const int32_t history = n == 0 ? 0 : below[histories[n][i]], word = words[n][i];
        if (n > 0) {
          if (const size_t later = i + kAhead; later < size) {
            prefetch(&table[home(table, below[histories[n][later]], words[n][later])]);
          }
          at = probe(table, home(table, history, word), history, word);
        }
        table[at] = {history, word, costs[n][i], backoffs[n][i]};
        placed[i] = static_cast<int32_t>(at);
      }
      below = std::move(placed);
    }
  }

  // A token sees those before it as far back as a start of a sentence, which itself costs 0.
  std::tuple<Buffer<double>, Buffer<uint8_t>> score(Ids tokens) const {
    Buffer<double> costs(tokens.size());
    Buffer<uint8_t> orders(tokens.size());
    check_below(tokens, tables_[0].size());
    Stretch stretch;
    for (size_t first = 0; first < tokens.size(); first += kStretch) {
      const size_t lead = std::min(first, tables_.size() - 1);
      const size_t size = std::min(kStretch, tokens.size() - first);
      score_stretch(tokens.data() + first - lead, lead + size, stretch);
      for (size_t i = 0; i < size; ++i) {
        const Place& place = stretch.places[lead + i];
        costs[first + i] = tokens[first + i] == kStartWord ? 0 : place.cost;
        orders[first + i] = static_cast<uint8_t>(place.order);
      }
    }
    return {std::move(costs), std::move(orders)};
  }

 private:
  static constexpr size_t kAhead = 24, kStretch = 2048;

  struct Slot {
    int32_t history, word;
    float cost, backoff;
  };
  // The longest n-gram so far that ends at a token.
  struct Place {
    double cost;
    int32_t slot, order;
    float backoff;
  };
  struct Query {
    uint32_t place, home;
    int32_t history;
  };
  struct Stretch {
    std::vector<Place> places;
    std::vector<uint32_t> ends;
    std::vector<Query> queries;
  };

  static uint32_t home(const Buffer<Slot>& table, int32_t history, int32_t word) {
    const uint64_t hash = mix_hash(0, uint64_t(history) << 32 | word) * 0xD6E8FEB86659FD93ULL;
    return static_cast<uint32_t>((hash >> 32) * table.size() >> 32);
  }

  static size_t probe(const Buffer<Slot>& table, size_t at, int32_t history, int32_t word) {
    while (table[at].history != kAbsent &&
           (table[at].history != history || table[at].word != word)) {
      if (++at == table.size()) at = 0;
    }
    return at;
  }

  void score_stretch(const int32_t* tokens, size_t size, Stretch& stretch) const {
    auto& [places, ends, queries] = stretch;
    places.resize(size + 1), ends.resize(size), queries.resize(size + kAhead);
    for (uint32_t i = 0; i < size; ++i) {
      const Slot& slot = tables_[0][tokens[i]];
      places[i] = {slot.cost, tokens[i], 1, slot.backoff};
      ends[i] = i;
    }
    places[size].order = 0;
    size_t found = size;  // The places where an n-gram of the order in hand ends.
    for (int32_t order = 1; size_t(order) < tables_.size() && found > 0; ++order) {
      const Buffer<Slot>& table = tables_[order];
      size_t asked = 0;
      for (size_t i = 0; i < found; ++i) {
        const uint32_t next = ends[i] + 1;
        const Place& history = places[ends[i]];
        const int32_t word = next < size ? tokens[next] : kStartWord;
        places[next].cost += history.backoff;  // Until a longer n-gram is found.
        queries[asked] = {next, home(table, history.slot, word), history.slot};
        asked += places[next].order == order && word != kStartWord;
      }
      found = 0;
      for (size_t i = 0; i < std::min(asked, kAhead); ++i) prefetch(&table[queries[i].home]);
      for (size_t i = 0; i < asked; ++i) {
        if (i + kAhead < asked) prefetch(&table[queries[i + kAhead].home]);
        const auto [place, start, history] = queries[i];
        const size_t at = probe(table, start, history, tokens[place]);
        if (table[at].history == kAbsent) continue;
        places[place] = {table[at].cost, static_cast<int32_t>(at), order + 1, table[at].backoff};
        ends[found++] = place;
      }
    }
  }

  std::vector<Buffer<Slot>> tables_;
};

}  // namespace fstgrammar
