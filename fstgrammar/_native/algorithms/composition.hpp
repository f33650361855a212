// Composition within a budget, of plain graphs or of those with wildcards.
#pragma once

#include "core/paths/trim.hpp"
#include "core/search_support.hpp"
#include "core/symbols.hpp"

namespace fstgrammar {

// With `wildcards`, the graphs name the same symbols, and kIdentity and kUnknown match each other.
//
// Between two labels, one graph's epsilons all come first, so that each pair of paths is met once.
// It is the left graph, as in OpenFst; with wildcards the right one, so that a rule's insertions
// come before a deletion.
inline Graph compose(Graph left, Graph right, bool wildcards, size_t max_arcs) {
  const Label folded = wildcards ? kUnknown : kIdentity;
  auto matched_as = [folded](Label label) { return label == folded ? kIdentity : label; };
  auto sort_by = [&](Graph& graph, Label Arc::* side) {
    auto less = [&](const Arc& a, const Arc& b) {
      return matched_as(a.*side) < matched_as(b.*side);
    };
    for (State s = 0; s < graph.size(); ++s) {
      const auto first = graph.arcs.begin() + graph.offsets[s];
      const auto last = graph.arcs.begin() + graph.offsets[s + 1];
      if (!std::is_sorted(first, last, less)) std::stable_sort(first, last, less);
    }
  };
  sort_by(left, &Arc::output);
  sort_by(right, &Arc::input);
  // Takes the arcs with a label, and all before them, off the front of `arcs`.
  auto take = [&](Span<const Arc>& arcs, Label Arc::* side, Label label) {
    if (!arcs.empty() && matched_as(arcs[0].*side) < label) {
      arcs.first = std::partition_point(arcs.first + 1, arcs.last,
                                        [&](const Arc& a) { return matched_as(a.*side) < label; });
    }
    const Arc* first = arcs.first;
    while (!arcs.empty() && matched_as(arcs[0].*side) == label) ++arcs.first;
    return Span<const Arc>{first, arcs.first};
  };

  struct Pair {
    State left, right;
    bool waiting;  // The turn of the graph that comes first is over.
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
    if (wildcards && (input != kIdentity || output != kIdentity)) {
      input = input == kIdentity ? kUnknown : input;
      output = output == kIdentity ? kUnknown : output;
    }
    result.arcs.push_back({input, output, state_of(target), weight});
    // From one unnamed character to another by way of a third, the two may be the same.
    if (wildcards && input == kUnknown && output == kUnknown) {
      result.arcs.push_back({kIdentity, kIdentity, result.arcs.back().target, weight});
    }
  };
  if (left.start == kNoState || right.start == kNoState) return result;
  result.start = state_of({left.start, right.start, false});
  for (size_t i = 0; i < pairs.size(); ++i) {
    const Pair pair = pairs[i];
    Span<const Arc> writing = left.arcs_of(pair.left), reading = right.arcs_of(pair.right);
    const Span<const Arc> deletions = take(writing, &Arc::output, kEpsilon);
    const Span<const Arc> insertions = take(reading, &Arc::input, kEpsilon);
    budget.spend(4);
    if (wildcards || !pair.waiting) {
      const bool waits = wildcards && !insertions.empty();
      for (const Arc& a : deletions)
        add(a.input, kEpsilon, {a.target, pair.right, waits}, a.weight);
    }
    if (!wildcards || !pair.waiting) {
      const bool waits = !wildcards && !deletions.empty();
      for (const Arc& b : insertions) {
        add(kEpsilon, b.output, {pair.left, b.target, waits}, b.weight);
      }
    }
    while (!writing.empty() && !reading.empty()) {
      const Label label = std::max(matched_as(writing[0].output), matched_as(reading[0].input));
      const Span<const Arc> readers = take(reading, &Arc::input, label);
      for (const Arc& a : take(writing, &Arc::output, label)) {
        for (const Arc& b : readers) {
          add(a.input, b.output, {a.target, b.target, false}, a.weight + b.weight);
        }
      }
    }
    result.close_state(left.finals[pair.left] + right.finals[pair.right]);
  }
  return trim(result);
}

}  // namespace fstgrammar
