// Two ways to compare transducers that align the same strings differently.
#pragma once

#include "algorithms/equivalence/witnesses.hpp"

namespace fstgrammar {

// The labels by which one side of a path is ahead of the other.
struct Lead {
  int32_t input = 0, output = 0;

  bool operator==(const Lead& other) const {
    return input == other.input && output == other.output;
  }

  // Adds an arc's labels. Once each side has one, takes the first of each off and returns them.
  std::pair<Label, Label> advance(Label next_input, Label next_output, LabelStrings& strings) {
    input = strings.append(input, next_input);
    output = strings.append(output, next_output);
    if (!input || !output) return {kEpsilon, kEpsilon};
    return take_first(strings);
  }

  std::pair<Label, Label> take_first(LabelStrings& strings) {
    auto take = [&](int32_t& side) {
      const Label label = side ? static_cast<Label>(strings[side][0]) : kEpsilon;
      side = strings.drop_front(side, side != 0);
      return label;
    };
    return {take(input), take(output)};
  }
};

// The same relation, in which each path pairs the n-th input label with the n-th output label. It
// has arcs that do nothing, but no cycle of them. Ends only if no cycle lets one side get ahead.
inline NoisyGraph synchronize(const NoisyGraph& graph, Budget budget) {
  LabelStrings strings(budget);
  std::map<std::tuple<State, int32_t, int32_t>, State> numbers;
  std::vector<std::pair<State, Lead>> states;  // kNoState: the path has ended, the lead remains.
  auto number = [&](State state, Lead lead) {
    budget.spend(4);
    const auto [place, added] =
        numbers.try_emplace({state, lead.input, lead.output}, states.size());
    if (added) states.emplace_back(state, lead);
    budget.check_states(states.size());
    return place->second;
  };
  NoisyGraph result(graph.log);
  result.start = number(graph.start, {});
  std::vector<Edge> edges;
  for (size_t i = 0; i < states.size(); ++i) {
    auto [state, lead] = states[i];
    for (const Arc& arc : state == kNoState ? Span<const Arc>() : graph.arcs_of(state)) {
      Lead next = lead;
      const auto [input, output] = next.advance(arc.input, arc.output, strings);
      edges.push_back({input, output, number(arc.target, next), graph.cost(arc)});
    }
    Cost ending = state == kNoState ? kFree : graph.final_cost(state);
    if (ending.value < kInfinity && !(lead == Lead())) {
      const auto [input, output] = lead.take_first(strings);
      edges.push_back({input, output, number(kNoState, lead), std::exchange(ending, Cost())});
    }
    result.add_state(edges, ending);
  }
  return result;
}

// Pairs of paths that read the same input. An arc's input label is an index into `labels`.
struct PathPairs {
  struct Labels {
    Label input, first_output, second_output;
  };

  NoisyGraph graph{false};
  std::vector<Labels> labels;
};

inline PathPairs pair_paths(const NoisyGraph& first, const NoisyGraph& second, Budget& budget) {
  PathPairs pairs;
  std::unordered_map<uint64_t, State> numbers;
  std::vector<std::pair<State, State>> states;
  auto number = [&](State a, State b) {
    const auto [place, added] = numbers.try_emplace(uint64_t(a) << 32 | b, states.size());
    if (added) states.emplace_back(a, b);
    budget.check_states(states.size());
    return place->second;
  };
  Graph product;
  auto add = [&](PathPairs::Labels labels, State a, State b) {
    budget.spend(4);
    product.arcs.push_back({static_cast<Label>(pairs.labels.size()), 0, number(a, b), 0});
    pairs.labels.push_back(labels);
  };
  product.start = number(first.start, second.start);
  for (size_t i = 0; i < states.size(); ++i) {
    const auto [a, b] = states[i];
    budget.spend(first.arcs_of(a).size());
    for (const Arc& arc : second.arcs_reading(b, kEpsilon)) add({0, 0, arc.output}, a, arc.target);
    for (const Arc& arc : first.arcs_of(a)) {
      if (arc.input == kEpsilon) {
        add({0, arc.output, 0}, arc.target, b);
        continue;
      }
      for (const Arc& match : second.arcs_reading(b, arc.input)) {
        add({arc.input, arc.output, match.output}, arc.target, match.target);
      }
    }
    product.close_state(first.finals[a] + second.finals[b] < kInfinity ? 0 : kInfinity);
  }
  pairs.graph = accepting_part(product, false);
  return pairs;
}

// Empty if, on each input that both accept, all paths of both write the same output. Otherwise some
// pairs of the two relations, two of which have one input and different outputs. The outputs agree
// exactly if each pair of states has one lead, which is none where both accept (Béal et al. 2003).
inline std::vector<StringPair> conflicting_outputs(const NoisyGraph& first,
                                                   const NoisyGraph& second, Budget budget) {
  const PathPairs pairs = pair_paths(first, second, budget);
  const NoisyGraph& graph = pairs.graph;
  if (graph.start == kNoState) return {};
  const Routes routes(graph);
  auto spell = [&](std::initializer_list<ArcPath> paths) {
    std::vector<StringPair> found;
    for (const ArcPath& path : paths) {
      StringPair a, b;
      for (const Arc* arc : path) {
        const PathPairs::Labels& labels = pairs.labels[arc->input];
        extend(a, labels.input, labels.first_output);
        extend(b, labels.input, labels.second_output);
      }
      found.insert(found.end(), {a, b});
    }
    return found;
  };
  LabelStrings strings(budget);
  std::vector<std::optional<Lead>> leads(graph.size());
  leads[graph.start] = Lead();
  for (State state : routes.nearest_first()) {
    if (graph.finals[state] < kInfinity && !(*leads[state] == Lead())) {
      return spell({routes.to(state)});
    }
    for (const Arc& arc : graph.arcs_of(state)) {
      const PathPairs::Labels& labels = pairs.labels[arc.input];
      Lead lead = *leads[state];
      const auto [a, b] = lead.advance(labels.first_output, labels.second_output, strings);
      if (!leads[arc.target]) leads[arc.target] = lead;
      if (a != b || !(lead == *leads[arc.target])) {
        return spell({routes.through(state, arc), routes.through(arc.target)});
      }
    }
  }
  return {};
}

}  // namespace fstgrammar
