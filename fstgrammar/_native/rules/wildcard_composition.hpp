// Composition within a budget, over an alphabet with a class for all the characters not named.
#pragma once

#include "core/paths/trim.hpp"
#include "core/search_support.hpp"

namespace fstgrammar {

// An unnamed character that is copied, on both sides of an arc; and one that is not, on either.
constexpr Label kIdentity = 1, kUnknown = 2;

inline Label matched_as(Label label) { return label == kUnknown ? kIdentity : label; }

inline Graph compose(const Graph& left, Graph right, size_t max_arcs) {
  auto by_input = [](const Arc& a, const Arc& b) {
    return matched_as(a.input) < matched_as(b.input);
  };
  for (State s = 0; s < right.size(); ++s) {
    std::stable_sort(right.arcs.begin() + right.offsets[s],
                     right.arcs.begin() + right.offsets[s + 1], by_input);
  }
  auto reading = [&](State state, Label label) {
    const Span<const Arc> arcs = right.arcs_of(state);
    const auto [first, last] =
        std::equal_range(arcs.begin(), arcs.end(), Arc{label, 0, 0, 0}, by_input);
    return Span<const Arc>{first, last};
  };

  // Between two labels the right machine's epsilons come first, so each pair of paths is met once.
  struct Pair {
    State left, right;
    bool waiting;
  };
  SearchBudget budget(max_arcs);
  IndexMap known;
  std::vector<Pair> pairs;
  auto state_of = [&](Pair pair) {
    const auto [index, is_new] =
        known.emplace(pair_key(2u * pair.left + pair.waiting, pair.right), known.size());
    if (is_new) pairs.push_back(pair);
    return index;
  };
  Graph result;
  auto add = [&](Label input, Label output, Pair target, double weight) {
    budget.spend(1);
    if (input != kIdentity || output != kIdentity) {
      input = input == kIdentity ? kUnknown : input;
      output = output == kIdentity ? kUnknown : output;
    }
    result.arcs.push_back({input, output, state_of(target), weight});
    // From one unnamed character to another by way of a third, the two may be the same.
    if (input == kUnknown && output == kUnknown) {
      result.arcs.push_back({kIdentity, kIdentity, result.arcs.back().target, weight});
    }
  };
  if (left.start == kNoState || right.start == kNoState) return result;
  result.start = state_of({left.start, right.start, false});
  for (size_t i = 0; i < pairs.size(); ++i) {
    const Pair pair = pairs[i];
    const Span<const Arc> insertions = reading(pair.right, kEpsilon);
    budget.spend(4);
    if (!pair.waiting) {
      for (const Arc& b : insertions)
        add(kEpsilon, b.output, {pair.left, b.target, false}, b.weight);
    }
    for (const Arc& a : left.arcs_of(pair.left)) {
      if (a.output == kEpsilon) {
        add(a.input, kEpsilon, {a.target, pair.right, !insertions.empty()}, a.weight);
        continue;
      }
      for (const Arc& b : reading(pair.right, a.output)) {
        add(a.input, b.output, {a.target, b.target, false}, a.weight + b.weight);
      }
    }
    result.close_state(left.finals[pair.left] + right.finals[pair.right]);
  }
  return trim(result);
}

}  // namespace fstgrammar
