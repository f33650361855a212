// Composition with the very states and order of arcs that Pynini's has, for cascades.
#pragma once

#include <tuple>

#include "core/paths/trim.hpp"
#include "core/search_support.hpp"

namespace fstgrammar {

// Pynini sorts a machine only if some state is out of order, and then by both labels.
inline Graph sorted_as_by_pynini(Graph graph, Label Arc::* side, Label Arc::* other) {
  bool is_sorted = true;
  for (State state = 0; state < graph.size() && is_sorted; ++state) {
    const Span<const Arc> arcs = graph.arcs_of(state);
    is_sorted = std::is_sorted(arcs.begin(), arcs.end(),
                               [&](const Arc& a, const Arc& b) { return a.*side < b.*side; });
  }
  for (State state = 0; state < graph.size() && !is_sorted; ++state) {
    std::stable_sort(graph.arcs.begin() + graph.offsets[state],
                     graph.arcs.begin() + graph.offsets[state + 1],
                     [&](const Arc& a, const Arc& b) {
                       return std::tie(a.*side, a.*other) < std::tie(b.*side, b.*other);
                     });
  }
  return graph;
}

// `left` is sorted by output and `right` by input. At each pair of states, the arcs come in the
// order of the side that has fewer. Weights are added in 32 bits.
inline Graph compose_as_openfst(const Graph& left, const Graph& right, SearchBudget& budget) {
  struct Pair {
    State left, right;
    bool waiting;  // The right side has taken an epsilon, so the left may not.
  };
  IndexMap known;
  std::vector<Pair> pairs;
  Graph result;
  auto state_of = [&](Pair pair) {
    const auto [index, is_new] =
        known.emplace(pair_key(2u * pair.left + pair.waiting, pair.right), known.size());
    if (is_new) pairs.push_back(pair);
    return index;
  };
  auto with_label = [](Span<const Arc> arcs, Label Arc::* side, Label label) {
    arcs.first =
        std::partition_point(arcs.first, arcs.last, [&](auto& a) { return a.*side < label; });
    arcs.last =
        std::partition_point(arcs.first, arcs.last, [&](auto& a) { return a.*side == label; });
    return arcs;
  };
  auto sum = [](double a, double b) {
    return double{static_cast<float>(a) + static_cast<float>(b)};
  };
  if (left.start == kNoState || right.start == kNoState) return result;
  result.start = state_of({left.start, right.start, false});
  for (size_t i = 0; i < pairs.size(); ++i) {
    const Pair pair = pairs[i];
    const Span<const Arc> writing = left.arcs_of(pair.left), reading = right.arcs_of(pair.right);
    const Span<const Arc> deletions = with_label(writing, &Arc::output, kEpsilon);
    const Span<const Arc> insertions = with_label(reading, &Arc::input, kEpsilon);
    auto take_deletions = [&] {
      for (const Arc& a : pair.waiting ? Span<const Arc>() : deletions) {
        result.arcs.push_back(
            {a.input, kEpsilon, state_of({a.target, pair.right, false}), a.weight});
      }
    };
    auto take_insertions = [&] {
      if (deletions.size() == writing.size() && left.finals[pair.left] == kInfinity) return;
      for (const Arc& b : insertions) {
        const State target = state_of({pair.left, b.target, !deletions.empty()});
        result.arcs.push_back({kEpsilon, b.output, target, b.weight});
      }
    };
    auto match = [&](const Arc& a, const Arc& b) {
      const State target = state_of({a.target, b.target, false});
      result.arcs.push_back({a.input, b.output, target, sum(a.weight, b.weight)});
    };
    if (writing.size() <= reading.size()) {
      take_insertions(), take_deletions();
      for (const Arc& a : Span<const Arc>{deletions.last, writing.last}) {
        for (const Arc& b : with_label(reading, &Arc::input, a.output)) match(a, b);
      }
    } else {
      take_deletions(), take_insertions();
      for (const Arc& b : Span<const Arc>{insertions.last, reading.last}) {
        for (const Arc& a : with_label(writing, &Arc::output, b.input)) match(a, b);
      }
    }
    budget.spend(1 + result.arcs.size() - result.offsets.back());
    result.close_state(sum(left.finals[pair.left], right.finals[pair.right]));
  }
  return trim(result);
}

}  // namespace fstgrammar
