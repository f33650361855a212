// Minimal automata whose table has one column for each class of letters that behave alike.
//
// A two-level grammar has hundreds of pairs, and an expression tells only a few kinds apart.
#pragma once

#include "algorithms/unweighted_minimization.hpp"

namespace fstgrammar {

// State 0 starts. Every other state leads to a final one, and no two columns are the same.
struct ClassAutomaton {
  std::vector<int32_t> classes;  // Of each letter.
  size_t width = 0;
  std::vector<State> table;  // For each state and class the next state, or kNoState.
  std::vector<uint8_t> is_final;

  State size() const { return static_cast<State>(is_final.size()); }
  State next(State state, size_t letter) const { return table[state * width + classes[letter]]; }
};

// The classes of letters that none of some automata tells apart.
struct JointClasses {
  std::vector<int32_t> of_letter;
  std::vector<size_t> samples{0};  // The first letter of each class.

  explicit JointClasses(size_t letters) : of_letter(letters) {
    if (letters == 0) throw BadInput("an automaton needs letters");
  }

  explicit JointClasses(const std::vector<const ClassAutomaton*>& parts)
      : JointClasses(parts.at(0)->classes.size()) {
    for (const ClassAutomaton* part : parts) refine(part->classes);
  }

  size_t size() const { return samples.size(); }

  void refine(const std::vector<int32_t>& kinds) {
    if (kinds.size() != of_letter.size()) throw BadInput("the automata have different letters");
    IndexMap known;
    samples.clear();
    for (size_t letter = 0; letter < kinds.size(); ++letter) {
      const auto [joint, is_new] =
          known.emplace(pair_key(of_letter[letter], kinds[letter]), known.size());
      if (is_new) samples.push_back(letter);
      of_letter[letter] = joint;
    }
  }
};

// Drops the steps from which no final state can be reached.
inline void drop_dead_ends(LetterGraph& graph) {
  std::vector<uint32_t> firsts(graph.size() + 2);
  for (const LetterGraph::Step& step : graph.steps) ++firsts[step.target + 2];
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  std::vector<State> sources(graph.steps.size()), pending;
  for (State state = 0; state < graph.size(); ++state) {
    for (const auto& step : graph.steps_of(state)) sources[firsts[step.target + 1]++] = state;
    if (graph.is_final[state]) pending.push_back(state);
  }
  std::vector<uint8_t> is_live = graph.is_final;
  for (size_t i = 0; i < pending.size(); ++i) {
    for (uint32_t j = firsts[pending[i]]; j < firsts[pending[i] + 1]; ++j) {
      if (!std::exchange(is_live[sources[j]], 1)) pending.push_back(sources[j]);
    }
  }
  uint32_t kept = 0, step = 0;
  for (State state = 0; state < graph.size(); graph.offsets[++state] = kept) {
    for (; step < graph.offsets[state + 1]; ++step) {
      if (is_live[graph.steps[step].target]) graph.steps[kept++] = graph.steps[step];
    }
  }
  graph.steps.resize(kept);
}

// The automaton of a deterministic graph that starts at state 0. Its letter `c + 1` is class `c`.
inline ClassAutomaton minimal_automaton(LetterGraph graph, const JointClasses& joint) {
  drop_dead_ends(graph);
  const Partition partition = alike_states(graph, joint.size() + 1);
  std::vector<State> numbers(partition.size(), kNoState), kept{0};
  std::vector<std::vector<State>> columns(joint.size(), numbers);
  ClassAutomaton result;
  numbers[partition.block_of(0)] = 0;
  for (size_t i = 0; i < kept.size(); ++i) {
    result.is_final.push_back(graph.is_final[kept[i]]);
    for (const auto& [letter, target] : graph.steps_of(kept[i])) {
      State& number = numbers[partition.block_of(target)];
      if (number == kNoState) number = static_cast<State>(kept.size()), kept.push_back(target);
      columns[letter - 1][i] = number;
    }
  }
  IndexMap known;
  std::vector<int32_t> merged, distinct;
  for (int32_t c = 0; size_t(c) < columns.size(); ++c) {
    uint64_t hash = 0;
    for (State state : columns[c]) hash = mix_hash(hash + 1, state);
    for (;; ++hash) {
      const auto [number, is_new] = known.emplace(hash, known.size());
      if (is_new) distinct.push_back(c);
      if (!is_new && columns[distinct[number]] != columns[c]) continue;
      merged.push_back(number);
      break;
    }
  }
  result.width = distinct.size();
  for (int32_t c : joint.of_letter) result.classes.push_back(merged[c]);
  result.table.reserve(kept.size() * distinct.size());
  for (size_t i = 0; i < kept.size(); ++i) {
    for (int32_t c : distinct) result.table.push_back(columns[c][i]);
  }
  return result;
}

// The same for any graph, which may have the epsilon 0.
inline ClassAutomaton determinized(const LetterGraph& graph, State start, const JointClasses& joint,
                                   Budget& budget) {
  return minimal_automaton(subsets_of(graph, start, joint.size() + 1, budget), joint);
}

// The automaton of an acceptor whose label `c + 1` stands for the letters of class `c`.
inline ClassAutomaton automaton_of(const Graph& acceptor, const std::vector<int32_t>& classes,
                                   Budget budget) {
  JointClasses joint(classes.size());
  joint.refine(classes);
  IndexMap letter_of;
  letter_of.emplace(kEpsilon, 0);
  for (size_t sample : joint.samples) letter_of.emplace(classes[sample] + 1, letter_of.size());
  LetterGraph graph;
  for (State state = 0; state < acceptor.size(); ++state) {
    for (const Arc& arc : acceptor.arcs_of(state)) {
      const int32_t letter = letter_of.find(arc.input);
      if (letter >= 0) graph.steps.push_back({static_cast<uint32_t>(letter), arc.target});
    }
    graph.close_state(acceptor.finals[state] < kInfinity);
  }
  graph.close_state(false);
  const State start = acceptor.start == kNoState ? acceptor.size() : acceptor.start;
  return determinized(graph, start, joint, budget);
}

// The reverse of `automaton_of`, for the automaton's own classes.
inline Graph acceptor_of(const ClassAutomaton& automaton) {
  Graph graph;
  graph.start = 0;
  for (State state = 0; state < automaton.size(); ++state) {
    for (Label label = 1; size_t(label) <= automaton.width; ++label) {
      const State target = automaton.table[state * automaton.width + label - 1];
      if (target != kNoState) graph.arcs.push_back({label, label, target, 0});
    }
    graph.close_state(automaton.is_final[state] ? 0 : kInfinity);
  }
  return graph;
}

// The automaton of each of some letters alone.
inline ClassAutomaton one_of(const std::vector<size_t>& chosen, size_t letters) {
  std::vector<int32_t> kinds(letters);
  for (size_t letter : chosen) kinds.at(letter) = 1;
  JointClasses joint(letters);
  joint.refine(kinds);
  LetterGraph graph;
  if (!chosen.empty()) graph.steps.push_back({uint32_t(joint.of_letter[chosen[0]] + 1), 1});
  graph.close_state(false), graph.close_state(true);
  return minimal_automaton(std::move(graph), joint);
}

}  // namespace fstgrammar
