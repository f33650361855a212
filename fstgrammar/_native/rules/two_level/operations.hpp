// The regular operations on automata over classes of letters.
#pragma once

#include <optional>

#include "rules/two_level/class_automaton.hpp"

namespace fstgrammar {

// Copies an automaton to the end of a graph. Where a path ends, it may go on at `then`.
inline void append_automaton(const ClassAutomaton& part, const JointClasses& joint, State then,
                             LetterGraph& graph) {
  const State shift = graph.size();
  for (State state = 0; state < part.size(); ++state) {
    for (uint32_t c = 0; c < joint.size(); ++c) {
      const State target = part.next(state, joint.samples[c]);
      if (target != kNoState) graph.steps.push_back({c + 1, target + shift});
    }
    if (part.is_final[state]) graph.steps.push_back({0, then});
    graph.close_state(false);
  }
}

inline ClassAutomaton in_a_row(const std::vector<const ClassAutomaton*>& parts, Budget budget) {
  const JointClasses joint(parts);
  LetterGraph graph;
  for (const auto* part : parts) append_automaton(*part, joint, graph.size() + part->size(), graph);
  graph.close_state(true);
  return determinized(graph, 0, joint, budget);
}

inline ClassAutomaton repeated(const ClassAutomaton& part, Budget budget) {
  const JointClasses joint({&part});
  LetterGraph graph;
  graph.steps.push_back({0, 1});
  graph.close_state(true);
  append_automaton(part, joint, 0, graph);
  return determinized(graph, 0, joint, budget);
}

// The strings of `outer`, with a string of `inner` in the place of each `mark`. With no mark, any
// number of those may stand anywhere.
inline ClassAutomaton spliced(const ClassAutomaton& outer, const ClassAutomaton& inner,
                              std::optional<size_t> mark, Budget budget) {
  JointClasses joint({&outer, &inner});
  if (mark) joint.refine(one_of({*mark}, outer.classes.size()).classes);
  LetterGraph graph;
  std::vector<State> copies(outer.size(), kNoState), returns;
  for (State state = 0; state < outer.size(); ++state) {
    for (uint32_t c = 0; c < joint.size(); ++c) {
      const State target = outer.next(state, joint.samples[c]);
      if (target != kNoState && joint.samples[c] != mark) graph.steps.push_back({c + 1, target});
    }
    if (const State back = mark ? outer.next(state, *mark) : state; back != kNoState) {
      if (copies[back] == kNoState) {
        budget.spend(inner.size() * joint.size());
        copies[back] = outer.size() + static_cast<State>(returns.size()) * inner.size();
        returns.push_back(back);
      }
      graph.steps.push_back({0, copies[back]});
    }
    graph.close_state(outer.is_final[state]);
  }
  for (State back : returns) append_automaton(inner, joint, back, graph);
  return determinized(graph, 0, joint, budget);
}

enum class Keep { kBoth, kEither, kFirstAlone };

// The intersection, the union or the difference.
inline ClassAutomaton product(const ClassAutomaton& first, const ClassAutomaton& second, Keep keep,
                              Budget budget) {
  const JointClasses joint({&first, &second});
  IndexMap known;
  std::vector<std::pair<State, State>> pairs{{0, 0}};
  known.emplace(0, 0);
  LetterGraph graph;
  for (size_t i = 0; i < pairs.size(); ++i) {
    const auto [a, b] = pairs[i];
    budget.check_states(pairs.size());
    budget.spend(joint.size());
    for (uint32_t c = 0; c < joint.size(); ++c) {
      const State x = a == kNoState ? a : first.next(a, joint.samples[c]);
      const State y = b == kNoState ? b : second.next(b, joint.samples[c]);
      if (x == kNoState && (keep != Keep::kEither || y == kNoState)) continue;
      if (y == kNoState && keep == Keep::kBoth) continue;
      const auto [target, is_new] = known.emplace(pair_key(x, y), known.size());
      if (is_new) pairs.emplace_back(x, y);
      graph.steps.push_back({c + 1, target});
    }
    const bool p = a != kNoState && first.is_final[a], q = b != kNoState && second.is_final[b];
    graph.close_state(keep == Keep::kBoth ? p && q : keep == Keep::kEither ? p || q : p && !q);
  }
  return minimal_automaton(std::move(graph), joint);
}

// A shortest string that both accept, of the first letters of their classes.
inline std::optional<std::vector<size_t>> common_string(const ClassAutomaton& first,
                                                        const ClassAutomaton& second) {
  struct Visit {
    State a, b;
    size_t before, letter;
  };
  const JointClasses joint({&first, &second});
  IndexMap known;
  std::vector<Visit> visits{{0, 0, 0, 0}};
  known.emplace(0, 0);
  for (size_t i = 0; i < visits.size(); ++i) {
    const State a = visits[i].a, b = visits[i].b;
    if (first.is_final[a] && second.is_final[b]) {
      std::vector<size_t> letters;
      for (; i != 0; i = visits[i].before) letters.push_back(visits[i].letter);
      return std::vector(letters.rbegin(), letters.rend());
    }
    for (size_t letter : joint.samples) {
      const State x = first.next(a, letter), y = second.next(b, letter);
      if (x == kNoState || y == kNoState || !known.emplace(pair_key(x, y), 0).second) continue;
      visits.push_back({x, y, i, letter});
    }
  }
  return std::nullopt;
}

}  // namespace fstgrammar
