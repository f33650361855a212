// Pairs each state of a lattice with the histories that a model can have there.
#pragma once

#include <functional>

#include "core/search_support.hpp"
#include "ngram/ids.hpp"

namespace fstgrammar {

class LatticeProduct {
 public:
  using Ints = std::vector<int32_t>;
  // From a model's states, end to end, and a word for each: the costs, and the states after them.
  using Steps = std::function<void(const Ints&, const Ints&, std::vector<double>&, Ints&)>;

  // For each pair, its state of the lattice and the cost of ending there.
  Ints states;
  std::vector<double> endings;
  // For each arc that leaves a pair, in the order of both: the pair that it leads to, and its cost.
  Ints targets;
  std::vector<double> costs;

  // `arcs` has where each state's arcs begin, and the end of the last. A negative token is none.
  LatticeProduct(Ids arcs, Ids ends, Ids tokens, Steps steps)
      : arcs_(arcs), ends_(ends), tokens_(tokens), steps_(std::move(steps)) {
    if (arcs.size() < 2 || arcs[0] != 0 || !std::is_sorted(arcs.begin(), arcs.end()) ||
        size_t(arcs[arcs.size() - 1]) != ends.size() || ends.size() != tokens.size())
      throw BadInput("the lattice's arrays do not match");
    check_below(ends, arcs.size() - 1);
  }

  // Returns false as soon as the pairs that were found have more than `most` arcs.
  bool explore(int32_t start, const Ints& history, size_t most) {
    if (size_t(start) >= arcs_.size() - 1) throw BadInput("the lattice has no start");
    width_ = history.size();
    pair_of(start, history_of(history.data()));
    for (size_t first = 0, last; first < states.size() && promised_ <= most; first = last) {
      size_t wave = 0;
      for (last = first; last < states.size() && wave < kWave; ++last) {
        wave += 1 + arcs_[states[last] + 1] - arcs_[states[last]];
      }
      const Ints taken = take_steps(first, last);
      auto step = taken.begin();
      for (size_t pair = first; pair < last; ++pair) {
        endings.push_back(step_costs_[*step++]);
        for (int32_t arc = arcs_[states[pair]]; arc < arcs_[states[pair] + 1]; ++arc) {
          const bool reads = tokens_[arc] >= 0;
          targets.push_back(pair_of(ends_[arc], reads ? step_ends_[*step] : histories_[pair]));
          costs.push_back(reads ? step_costs_[*step++] : 0);
        }
      }
    }
    return promised_ <= most;
  }

 private:
  static constexpr size_t kWave = 1 << 14;

  // The numbers of the steps of some pairs: for each, that of ending, and those of its tokens.
  Ints take_steps(size_t first, size_t last) {
    Ints taken, from, words, after;
    auto ask = [&](int32_t history, int32_t word) {
      const auto [step, is_new] =
          known_steps_.emplace(pair_key(history, word), known_steps_.size());
      taken.push_back(step);
      if (!is_new) return;
      from.insert(from.end(), row(history), row(history) + width_);
      words.push_back(word);
    };
    for (size_t pair = first; pair < last; ++pair) {
      ask(histories_[pair], kEndWord);
      for (int32_t arc = arcs_[states[pair]]; arc < arcs_[states[pair] + 1]; ++arc) {
        if (tokens_[arc] >= 0) ask(histories_[pair], tokens_[arc]);
      }
    }
    if (words.empty()) return taken;
    steps_(from, words, step_costs_, after);
    if (after.size() != from.size() || step_costs_.size() != size_t(known_steps_.size()))
      throw BadInput("each word needs one state of the model");
    for (size_t n = 0; n < words.size(); ++n)
      step_ends_.push_back(history_of(after.data() + n * width_));
    return taken;
  }

  const int32_t* row(int32_t history) const { return rows_.data() + history * width_; }

  int32_t history_of(const int32_t* numbers) {
    uint64_t key = 0;
    for (size_t n = 0; n < width_; ++n) key = mix_hash(key, uint32_t(numbers[n]));
    for (;; ++key) {  // Another history may have the same key.
      const auto [history, is_new] = known_histories_.emplace(key, known_histories_.size());
      if (is_new) rows_.insert(rows_.end(), numbers, numbers + width_);
      if (std::equal(numbers, numbers + width_, row(history))) return history;
    }
  }

  int32_t pair_of(int32_t state, int32_t history) {
    const auto [pair, is_new] = known_pairs_.emplace(pair_key(state, history), known_pairs_.size());
    if (is_new) {
      states.push_back(state), histories_.push_back(history);
      promised_ += arcs_[state + 1] - arcs_[state];
    }
    return pair;
  }

  Ids arcs_, ends_, tokens_;
  Steps steps_;
  size_t width_ = 0, promised_ = 0;
  Ints rows_, histories_, step_ends_;
  std::vector<double> step_costs_;
  IndexMap known_histories_, known_steps_, known_pairs_;
};

}  // namespace fstgrammar
