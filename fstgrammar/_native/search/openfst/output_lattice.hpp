// The lattice that Pynini's `rewrite` functions rank: outputs alone, without epsilons, and with
// the order of arcs that OpenFst's removal of epsilons leaves.
#pragma once

#include <optional>
#include <utility>

#include "core/paths/trim.hpp"
#include "core/search_support.hpp"

namespace fstgrammar {

// States are rewritten in place, those that epsilons lead to first. Each gets the arcs that a
// depth-first walk over its epsilons meets, in reverse. Nothing if costs do not settle.
inline std::optional<Graph> output_lattice(const Graph& lattice, SearchBudget& budget) {
  constexpr float kLeastGain = 1e-6f, kNone = std::numeric_limits<float>::infinity();
  std::vector<std::vector<Arc>> arcs(lattice.size());
  std::vector<float> finals(lattice.finals.begin(), lattice.finals.end()),
      costs(lattice.size(), kNone);
  std::vector<bool> stays(lattice.size()), is_seen(lattice.size());
  stays[lattice.start] = true;
  for (State state = 0; state < lattice.size(); ++state) {
    for (const Arc& arc : lattice.arcs_of(state)) {
      arcs[state].push_back({arc.output, arc.output, arc.target, arc.weight});
      if (arc.output != kEpsilon) stays[arc.target] = true;
    }
  }
  Components components = find_components(lattice, Roots::kAllStates,
                                          [](const Arc& arc) { return arc.output == kEpsilon; });
  for (int32_t i = 0; i < components.size(); ++i) {
    const auto first = components.states.begin();
    std::sort(first + components.offsets[i], first + components.offsets[i + 1]);
  }
  std::vector<State> reached, pending;
  IndexMap known;
  for (State source : components.states) {
    if (!stays[source]) continue;
    costs[source] = 0;
    reached.assign(1, source);
    for (size_t pass = 0, gains = 1; std::exchange(gains, 0) > 0; ++pass) {
      if (pass > reached.size() + 1) return std::nullopt;
      for (size_t i = 0; i < reached.size(); ++i) {
        budget.spend(1);
        for (const Arc& arc : arcs[reached[i]]) {
          const float cost = costs[reached[i]] + static_cast<float>(arc.weight);
          if (arc.output != kEpsilon || !(cost + kLeastGain < costs[arc.target])) continue;
          if (std::exchange(costs[arc.target], cost) == kNone) reached.push_back(arc.target);
          ++gains;
        }
      }
    }
    std::vector<Arc> found;
    float final_weight = kNone;
    known.clear();
    for (pending.assign(1, source); !pending.empty();) {
      const State state = pending.back();
      pending.pop_back();
      if (is_seen[state]) continue;
      is_seen[state] = true;
      budget.spend(arcs[state].size());
      for (Arc arc : arcs[state]) {
        if (arc.output == kEpsilon) {
          pending.push_back(arc.target);
          continue;
        }
        arc.weight = costs[state] + static_cast<float>(arc.weight);
        const auto [index, is_new] = known.emplace(pair_key(arc.output, arc.target), known.size());
        if (is_new) found.push_back(arc);
        found[index].weight = std::min(found[index].weight, arc.weight);
      }
      final_weight = std::min(final_weight, costs[state] + finals[state]);
    }
    for (State state : reached) costs[state] = kNone, is_seen[state] = false;
    arcs[source].assign(found.rbegin(), found.rend());
    finals[source] = final_weight;
  }
  Graph result;
  result.start = lattice.start;
  for (State state = 0; state < lattice.size(); ++state) {
    if (stays[state]) result.arcs.insert(result.arcs.end(), arcs[state].begin(), arcs[state].end());
    result.close_state(finals[state]);
  }
  return trim(result);
}

}  // namespace fstgrammar
