// The n most probable outputs of a graph in the log semiring, each summed over all of its paths.
//
// The graph is determinized on its outputs only as far as A* goes. The problem is NP-hard
// (Casacuberta and de la Higuera 2000), so the budget may end it.
#pragma once

#include <map>

#include "core/paths/ranking.hpp"

namespace fstgrammar {

inline Components silent_components(const Graph& graph) {
  return find_components(graph, Roots::kAllStates,
                         [](const Arc& arc) { return arc.output == kEpsilon; });
}

inline Divergence divergence_at(Span<const State> states) {
  Divergence failure;
  failure.states.assign(states.begin(), states.end());
  std::sort(failure.states.begin(), failure.states.end());
  return failure;
}

// Turns a matrix of arcs into the sums over all paths of one arc or more (Lehmann 1977).
inline bool sum_all_paths(std::vector<double>& matrix, size_t size, double precision) {
  for (size_t k = 0; k < size; ++k) {
    const double loop = matrix[k * size + k];
    if (loop <= precision) return false;
    const double star = std::log(-std::expm1(-loop));
    const std::vector<double> onward(&matrix[k * size], &matrix[k * size] + size);
    for (size_t i = 0; i < size; ++i) {
      const double inward = matrix[i * size + k] + star;
      for (size_t j = 0; j < size && inward < kInfinity; ++j) {
        matrix[i * size + j] = log_plus(matrix[i * size + j], inward + onward[j]);
      }
    }
  }
  return true;
}

// An equivalent graph in which every cycle writes something. A state on a silent cycle gets a copy
// that holds its ways out, and arcs to the copies that carry the sums of all the turns.
inline Graph without_silent_cycles(const Graph& graph, double precision, SearchBudget& budget) {
  const Components components = silent_components(graph);
  GraphBuilder result;
  for (State state = 0; state < graph.size(); ++state) result.add_state();
  for (int32_t component = 0; component < components.size(); ++component) {
    const Span<const State> members = components.members(component);
    const size_t size = members.size();
    auto is_inner = [&](const Arc& arc) {
      return arc.output == kEpsilon && components.of[arc.target] == component;
    };
    const Span<const Arc> some = graph.arcs_of(members[0]);
    const bool cyclic = std::any_of(some.begin(), some.end(), is_inner);
    if (cyclic) budget.spend(size * size * (1 + std::min<size_t>(size, 1 << 16) / 16));
    std::vector<double> sums(cyclic * size * size, kInfinity);
    const State first_copy = result.size();
    for (size_t i = 0; i < size; ++i) {
      const State exit = cyclic ? result.add_state() : members[i];
      result.set_final(exit, graph.finals[members[i]]);
      for (const Arc& arc : graph.arcs_of(members[i])) {
        if (!is_inner(arc)) {
          result.add_arc(exit, arc);
          continue;
        }
        const size_t j = std::find(members.begin(), members.end(), arc.target) - members.begin();
        sums[i * size + j] = log_plus(sums[i * size + j], arc.weight);
      }
    }
    if (!cyclic) continue;
    if (!sum_all_paths(sums, size, precision)) throw divergence_at(members);
    for (size_t i = 0; i < size; ++i) {
      sums[i * size + i] = log_plus(sums[i * size + i], 0);
      for (size_t j = 0; j < size; ++j) {
        result.add_arc(members[i], {kEpsilon, kEpsilon, State(first_copy + j), sums[i * size + j]});
      }
    }
  }
  return result.finish(graph.start);
}

// Its states are weighted sets of the graph's states: all those that some output leads to.
class StringSpace {
 public:
  // Every state of `graph` must lie on an accepting path.
  StringSpace(const Graph& graph, double precision, SearchBudget& budget)
      : graph_(without_silent_cycles(graph, precision, budget)),
        height_(silent_components(graph_).of),
        budget_(budget) {
    if (graph_.start == kNoState) return;
    bound_single_strings(graph.size());
    Subset start{{graph_.start, 0}};
    initial_weight_ = normalize(start);
    intern(std::move(start));
  }

  double initial_weight() const { return initial_weight_; }
  State start() const { return subsets_.empty() ? kNoState : 0; }

  template <class Visit>
  void expand(State subset, Visit visit) {
    if (!subsets_[subset].expanded) determinize(subset);
    // On a grid, sums of excesses are exact, and so equal costs stay equal.
    for (const Arc& arc : subsets_[subset].arcs) visit(arc, std::max(0.0, on_grid(arc.weight)));
  }

 private:
  using Subset = std::vector<std::pair<State, double>>;
  using Ways = std::vector<std::pair<Label, std::pair<State, double>>>;
  struct Node {
    Subset members;
    std::vector<Arc> arcs;
    bool expanded = false;
  };

  static double on_grid(double weight) { return std::nearbyint(weight * 0x1p34) * 0x1p-34; }

  // For each label that can come next (epsilon for the end), the sum of the bounds that it leads
  // to.
  using NextLabels = std::vector<std::pair<Label, double>>;

  NextLabels next_labels(State state, const std::vector<NextLabels>& known) const {
    NextLabels ways{{kEpsilon, graph_.finals[state]}};
    for (const Arc& arc : graph_.arcs_of(state)) {
      if (arc.output != kEpsilon) {
        ways.emplace_back(arc.output, arc.weight + bounds_[arc.target]);
        continue;
      }
      for (const auto& [label, cost] : known[arc.target])
        ways.emplace_back(label, arc.weight + cost);
    }
    std::sort(ways.begin(), ways.end());
    NextLabels sums;
    for (const auto& [label, cost] : ways) {
      if (cost == kInfinity) continue;
      if (sums.empty() || sums.back().first != label) sums.emplace_back(label, kInfinity);
      sums.back().second = log_plus(sums.back().second, cost);
    }
    return sums;
  }

  // No one string from a state costs less than its bound, which is that of its best next label.
  // Unlike the sum over all strings, it is finite for loops of cost 0, and exact where the graph is
  // deterministic.
  void bound_single_strings(State num_original_states) {
    const Components components = find_components(graph_);
    bounds_.assign(graph_.size(), kInfinity);
    std::vector<NextLabels> next(graph_.size());
    for (int32_t component = 0; component < components.size(); ++component) {
      std::vector<State> members(components.members(component).begin(),
                                 components.members(component).end());
      std::stable_sort(members.begin(), members.end(),
                       [this](State a, State b) { return height_[a] < height_[b]; });
      for (size_t sweep = 0, work = 0, changed = 1; changed > 0; ++sweep) {
        if (sweep > 200 && work > budget_.limit() / 16) {
          auto is_copy = [&](State state) { return state >= num_original_states; };
          members.erase(std::remove_if(members.begin(), members.end(), is_copy), members.end());
          throw divergence_at(span_of(members));
        }
        if (sweep > 0) check_deadline();
        changed = 0;
        for (State state : members) {
          next[state] = next_labels(state, next);
          const double before = bounds_[state];
          for (const auto& [label, cost] : next[state])
            bounds_[state] = std::min(bounds_[state], cost);
          changed += bounds_[state] < before - 1e-12;
          work += graph_.arcs_of(state).size() + next[state].size();
          if (sweep == 0) budget_.spend(next[state].size() / 4);
        }
      }
    }
  }

  // Scales a subset so that its bound is 0, and returns what was taken out.
  double normalize(Subset& subset) const {
    double bound = kInfinity;
    for (const auto& [state, cost] : subset) bound = log_plus(bound, cost + bounds_[state]);
    for (auto& [state, cost] : subset) cost -= bound;
    return bound;
  }

  State intern(Subset subset) {
    Subset key = subset;
    for (auto& [state, cost] : key) cost = on_grid(cost);
    const auto [entry, is_new] = known_.emplace(std::move(key), State(subsets_.size()));
    if (is_new) {
      budget_.spend(4 + subset.size());
      subsets_.push_back({std::move(subset), {}});
    }
    return entry->second;
  }

  void determinize(State subset) {
    // Silent arcs only lead down, so the highest state has all of its weight when it is taken.
    std::map<int32_t, std::pair<State, double>> pending;
    auto add = [&](State state, double cost) {
      const auto [entry, is_new] = pending.try_emplace(-height_[state], state, cost);
      if (!is_new) entry->second.second = log_plus(entry->second.second, cost);
    };
    for (const auto& [state, cost] : std::exchange(subsets_[subset].members, {})) add(state, cost);
    double final_weight = kInfinity;
    Ways ways;
    for (; !pending.empty(); pending.erase(pending.begin())) {
      const auto [state, cost] = pending.begin()->second;
      final_weight = log_plus(final_weight, cost + graph_.finals[state]);
      budget_.spend(graph_.arcs_of(state).size());
      for (const Arc& arc : graph_.arcs_of(state)) {
        if (arc.output == kEpsilon) add(arc.target, cost + arc.weight);
        if (arc.output != kEpsilon) ways.push_back({arc.output, {arc.target, cost + arc.weight}});
      }
    }
    std::sort(ways.begin(), ways.end());
    std::vector<Arc> arcs;
    if (final_weight < kInfinity) arcs.push_back({kEpsilon, kEpsilon, kNoState, final_weight});
    for (size_t i = 0; i < ways.size();) {
      const Label label = ways[i].first;
      Subset next;
      for (; i < ways.size() && ways[i].first == label; ++i) {
        const auto [state, cost] = ways[i].second;
        if (next.empty() || next.back().first != state) next.emplace_back(state, kInfinity);
        next.back().second = log_plus(next.back().second, cost);
      }
      const double weight = normalize(next);
      arcs.push_back({kEpsilon, label, intern(std::move(next)), weight});
    }
    subsets_[subset].arcs = std::move(arcs);
    subsets_[subset].expanded = true;
  }

  const Graph graph_;
  const std::vector<int32_t> height_;
  SearchBudget& budget_;
  std::vector<double> bounds_;
  double initial_weight_ = 0;
  std::vector<Node> subsets_;
  std::map<Subset, State> known_;
};

// The paths have no input labels. Every state of `graph` must lie on an accepting path.
inline std::vector<Path> best_sums(const Graph& graph, size_t n, double precision,
                                   SearchBudget& budget) {
  StringSpace space(graph, precision, budget);
  std::vector<Path> paths = rank(space, n, Distinct::kPaths, budget);
  for (Path& path : paths) path.back().weight += space.initial_weight();
  return paths;
}

}  // namespace fstgrammar
