// Union, concatenation, closure, reversal and cross product. Parts are joined by epsilons.
#pragma once

#include "core/search_support.hpp"

namespace fstgrammar {

// Copies a graph to the end of another. With a state `next`, its paths end by leading there.
inline void append_graph(const Graph& part, State next, Graph& whole) {
  const State shift = whole.size();
  for (State state = 0; state < part.size(); ++state) {
    for (const Arc& arc : part.arcs_of(state)) {
      whole.arcs.push_back({arc.input, arc.output, arc.target + shift, arc.weight});
    }
    const bool leads_on = next != kNoState && part.finals[state] < kInfinity;
    if (leads_on) whole.arcs.push_back({kEpsilon, kEpsilon, next, part.finals[state]});
    whole.close_state(leads_on ? kInfinity : part.finals[state]);
  }
}

inline Graph union_of(const std::vector<const Graph*>& parts) {
  Graph whole;
  for (const Graph* part : parts) append_graph(*part, kNoState, whole);
  State shift = 0;
  for (const Graph* part : parts) {
    if (part->start != kNoState) whole.arcs.push_back({kEpsilon, kEpsilon, shift + part->start, 0});
    shift += part->size();
  }
  whole.start = whole.close_state(kInfinity);
  return whole;
}

// From the part numbered `least` on, a path may end before each part.
inline Graph concatenation(const std::vector<const Graph*>& parts, size_t least) {
  Graph whole;
  whole.start = 0;
  for (size_t i = 0; i < parts.size(); ++i) {
    const Graph& part = *parts[i];
    const State first = whole.size() + 1;
    if (part.start != kNoState) whole.arcs.push_back({kEpsilon, kEpsilon, first + part.start, 0});
    whole.close_state(i >= least ? 0 : kInfinity);
    append_graph(part, first + part.size(), whole);
  }
  whole.close_state(0);
  return whole;
}

// Any number of the graph's paths in a row.
inline Graph closure(const Graph& graph) {
  Graph whole;
  append_graph(graph, graph.size(), whole);
  if (graph.start != kNoState) whole.arcs.push_back({kEpsilon, kEpsilon, graph.start, 0});
  whole.start = whole.close_state(0);
  return whole;
}

// The states keep their numbers. A new last one starts, and leads to those that were final.
inline Graph reversal(const Graph& graph) {
  GraphBuilder reversed;
  for (State s = 0; s <= graph.size(); ++s) reversed.add_state(s == graph.start ? 0 : kInfinity);
  for (State s = 0; s < graph.size(); ++s) {
    for (const Arc& arc : graph.arcs_of(s)) {
      reversed.add_arc(arc.target, {arc.input, arc.output, s, arc.weight});
    }
    if (graph.finals[s] == kInfinity) continue;
    reversed.add_arc(graph.size(), {kEpsilon, kEpsilon, s, graph.finals[s]});
  }
  return reversed.finish(graph.size());
}

// Each string of one acceptor with each of another, label by label until the shorter ends.
inline Graph cross_product(const Graph& upper, const Graph& lower) {
  IndexMap known;
  std::vector<std::pair<State, State>> pairs;  // A side that has ended has kNoState.
  auto state_of = [&](State u, State l) {
    const auto [index, is_new] = known.emplace(pair_key(u, l), known.size());
    if (is_new) pairs.emplace_back(u, l);
    return index;
  };
  Graph result;
  if (upper.start == kNoState || lower.start == kNoState) return result;
  result.start = state_of(upper.start, lower.start);
  for (size_t i = 0; i < pairs.size(); ++i) {
    const auto [u, l] = pairs[i];
    const Span<const Arc> reading = u == kNoState ? Span<const Arc>() : upper.arcs_of(u);
    const Span<const Arc> writing = l == kNoState ? Span<const Arc>() : lower.arcs_of(l);
    const double upper_ends = u == kNoState ? 0 : upper.finals[u];
    const double lower_ends = l == kNoState ? 0 : lower.finals[l];
    auto add = [&](Label input, Label output, State next_upper, State next_lower, double weight) {
      if (weight == kInfinity) return;
      result.arcs.push_back({input, output, state_of(next_upper, next_lower), weight});
    };
    for (const Arc& a : reading) {
      if (a.input == kEpsilon) {
        add(kEpsilon, kEpsilon, a.target, l, a.weight);
        continue;
      }
      add(a.input, kEpsilon, a.target, kNoState, a.weight + lower_ends);
      for (const Arc& b : writing) {
        if (b.input != kEpsilon) add(a.input, b.input, a.target, b.target, a.weight + b.weight);
      }
    }
    for (const Arc& b : writing) {
      if (b.input == kEpsilon) add(kEpsilon, kEpsilon, u, b.target, b.weight);
      if (b.input != kEpsilon) add(kEpsilon, b.input, kNoState, b.target, b.weight + upper_ends);
    }
    result.close_state(upper_ends + lower_ends);
  }
  return result;
}

}  // namespace fstgrammar
