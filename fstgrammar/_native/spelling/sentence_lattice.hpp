// Searches all the readings of a sentence at once, with an n-gram model.
#pragma once

#include <algorithm>
#include <vector>

#include "core/graph.hpp"

namespace fstgrammar {

// An edge leads from a place to a later one, and has some tokens. Edges are in the order of their
// sources. Paths begin at place 0, and end at the last.
struct SentenceLattice {
  std::vector<int32_t> sources, targets;
  std::vector<double> costs;
  std::vector<std::vector<int32_t>> tokens;
};

// Returns for each edge how much more the best path through it costs than the best of all.
// `step(state, token, next)` gives a token's cost, and writes the model's state after it.
template <class Step>
std::vector<double> edge_regrets(const SentenceLattice& lattice, const std::vector<int32_t>& start,
                                 Step step) {
  struct Hypothesis {
    std::vector<int32_t> state;
    double before, after;
  };
  struct Link {
    size_t edge, from, to;
    double cost;
  };
  const size_t size = lattice.sources.size();
  if (size == 0 || lattice.targets.size() != size || lattice.costs.size() != size ||
      lattice.tokens.size() != size) {
    throw BadInput("the columns of a lattice differ in size");
  }
  std::vector<Hypothesis> all{{start, 0, kInfinity}};
  std::vector<std::vector<size_t>> places(size + 1);
  places[0].push_back(0);
  std::vector<Link> links;
  std::vector<int32_t> state, next(start.size());
  int32_t last = 0;
  for (size_t edge = 0; edge < size; ++edge) {
    const int32_t source = lattice.sources[edge], target = lattice.targets[edge];
    if (source < (edge ? lattice.sources[edge - 1] : 0) || target <= source ||
        static_cast<size_t>(target) > size) {
      throw BadInput("the edges of a lattice are out of order");
    }
    last = std::max(last, target);
    std::vector<size_t>& reached = places[target];
    for (const size_t from : places[source]) {
      double cost = lattice.costs[edge];
      state = all[from].state;
      for (const int32_t token : lattice.tokens[edge]) {
        cost += step(state, token, next);
        state.swap(next);
      }
      auto same = std::find_if(reached.begin(), reached.end(),
                               [&](size_t other) { return all[other].state == state; });
      if (same == reached.end()) {
        same = reached.insert(same, all.size());
        all.push_back({state, kInfinity, kInfinity});
      }
      all[*same].before = std::min(all[*same].before, all[from].before + cost);
      links.push_back({edge, from, *same, cost});
    }
  }
  for (const size_t end : places[last]) all[end].after = 0;
  std::vector<double> regrets(size, kInfinity);
  for (auto link = links.rbegin(); link != links.rend(); ++link) {
    const double rest = link->cost + all[link->to].after;
    all[link->from].after = std::min(all[link->from].after, rest);
    regrets[link->edge] = std::min(regrets[link->edge], all[link->from].before + rest);
  }
  for (double& regret : regrets) regret -= all[0].after;
  return regrets;
}

}  // namespace fstgrammar
