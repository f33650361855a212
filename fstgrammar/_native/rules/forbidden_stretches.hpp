// Removes the paths of a machine that contain a forbidden stretch of input labels.
//
// It is the difference with "anything, then a pattern, then anything", but the patterns are
// determinized only along the strings that the machine has, and within a budget.
#pragma once

#include <map>

#include "core/paths/trim.hpp"
#include "core/search_support.hpp"

namespace fstgrammar {

// Tracks the patterns that are under way. State 0 has none, and kNoState has found one.
class Watcher {
 public:
  Watcher(const Graph& patterns, SearchBudget& budget) : patterns_(patterns), budget_(budget) {
    intern({});
  }

  State next(State state, Label label) {
    if (label == kEpsilon || patterns_.start == kNoState) return state;
    const auto [index, is_new] = known_moves_.emplace(pair_key(state, label), known_moves_.size());
    if (is_new) moves_.push_back(compute(*subsets_[state], label));
    return moves_[index];
  }

 private:
  using Subset = std::vector<State>;

  State compute(const Subset& subset, Label label) {
    Subset reached;
    auto advance = [&](State state) {
      const Span<const Arc> arcs = patterns_.arcs_of(state);
      const Arc* arc = std::partition_point(arcs.begin(), arcs.end(),
                                            [label](const Arc& a) { return a.input < label; });
      for (; arc != arcs.end() && arc->input == label; ++arc) reached.push_back(arc->target);
    };
    advance(patterns_.start);
    for (State state : subset) advance(state);
    budget_.spend(1 + subset.size() / 8);
    for (State state : reached) {
      if (patterns_.finals[state] < kInfinity) return kNoState;
    }
    std::sort(reached.begin(), reached.end());
    reached.erase(std::unique(reached.begin(), reached.end()), reached.end());
    return intern(std::move(reached));
  }

  State intern(Subset subset) {
    const auto [entry, is_new] = known_.emplace(std::move(subset), State(subsets_.size()));
    if (!is_new) return entry->second;
    budget_.spend(32 + entry->first.size());  // It costs as much time as that many arcs.
    subsets_.push_back(&entry->first);
    return entry->second;
  }

  const Graph& patterns_;
  SearchBudget& budget_;
  std::map<Subset, State> known_;
  std::vector<const Subset*> subsets_;
  IndexMap known_moves_;
  std::vector<State> moves_;
};

inline Graph avoid(const Graph& graph, const Graph& patterns, size_t max_work) {
  SearchBudget budget(max_work);
  Watcher watcher(patterns, budget);
  IndexMap known;
  std::vector<std::pair<State, State>> pairs;
  auto state_of = [&](State state, State watched) {
    const auto [index, is_new] = known.emplace(pair_key(state, watched), known.size());
    if (is_new) pairs.emplace_back(state, watched);
    return index;
  };
  Graph result;
  if (graph.start != kNoState) result.start = state_of(graph.start, 0);
  for (size_t i = 0; i < pairs.size(); ++i) {
    const auto [state, watched] = pairs[i];
    budget.spend(1 + graph.arcs_of(state).size());
    for (const Arc& arc : graph.arcs_of(state)) {
      const State next = watcher.next(watched, arc.input);
      if (next == kNoState) continue;
      result.arcs.push_back({arc.input, arc.output, state_of(arc.target, next), arc.weight});
    }
    result.close_state(graph.finals[state]);
  }
  return trim(result);
}

}  // namespace fstgrammar
