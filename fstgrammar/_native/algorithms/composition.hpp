// Composition within a budget, of plain graphs or of those with wildcards.
#pragma once

#include "core/paths/trim.hpp"
#include "core/relabeling.hpp"
#include "core/symbols.hpp"

namespace fstgrammar {

// With `wildcards`, the graphs name the same symbols, and kIdentity and kUnknown match each other.
//
// Between two labels, one graph's epsilons all come first, so that each pair of paths is met once.
// It is the left graph, as in OpenFst; with wildcards the right one, so that a rule's insertions
// come before a deletion. States that lead nowhere remain.
//
// A negative label on an inner side stands for a symbol that the other graph does not name.
inline Graph product(Graph left, Graph right, bool wildcards, size_t max_arcs) {
  const Label folded = wildcards ? kUnknown : kIdentity;
  auto matched_as = [folded](Label label) {
    return label == folded || label < 0 ? kIdentity : label;
  };
  auto sort_by = [&](Graph& graph, Label Arc::* side) {
    sort_arcs(graph, [&](const Arc& a, const Arc& b) {
      return matched_as(a.*side) < matched_as(b.*side);
    });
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
  // Most states of the larger graph are in one pair, which is found without a search.
  const bool by_left = left.size() >= right.size();
  std::vector<State> firsts(std::max(left.size(), right.size()), kNoState);
  auto key_of = [](const Pair& pair) {
    return pair_key(2u * pair.left + pair.waiting, pair.right);
  };
  auto state_of = [&](Pair pair) {
    const auto next = static_cast<State>(pairs.size());
    State& first = firsts[by_left ? pair.left : pair.right];
    if (first != kNoState && key_of(pairs[first]) == key_of(pair)) return first;
    const State index = first == kNoState ? first = next : known.emplace(key_of(pair), next).first;
    if (index == next) pairs.push_back(pair);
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
          const Label input = b.input < 0 && a.input == kIdentity ? -b.input : a.input;
          const Label output = a.output < 0 && b.output == kIdentity ? -a.output : b.output;
          add(input, output, {a.target, b.target, false}, a.weight + b.weight);
        }
      }
    }
    result.close_state(left.finals[pair.left] + right.finals[pair.right]);
  }
  return result;
}

// The product with wildcards, where one graph has none and names symbols that the other does not.
// That saves giving the other an arc for each of them. It must not have kUnknown on its outer side.
inline Graph product_with_unnamed(Graph left, Graph right, bool on_left,
                                  const std::vector<Label>& unnamed, size_t max_arcs) {
  IndexMap known;
  for (Label label : unnamed) known.emplace(label, 0);
  for (Arc& arc : (on_left ? left : right).arcs) {
    Label& inner = on_left ? arc.output : arc.input;
    if (known.find(inner) >= 0) inner = -inner;
  }
  return product(std::move(left), std::move(right), true, max_arcs);
}

inline Graph compose(Graph left, Graph right, bool wildcards, size_t max_arcs) {
  return trim(product(std::move(left), std::move(right), wildcards, max_arcs));
}

}  // namespace fstgrammar
