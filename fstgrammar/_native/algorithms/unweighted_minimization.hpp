// The minimal deterministic graph over pairs of labels, where there are no weights.
//
// It is what removing epsilons, determinizing and merging states give. Most lexicons and rules have
// no weights, and without residuals and rounding bounds it takes a fraction of the time.
#pragma once

#include "algorithms/noisy_graph.hpp"
#include "algorithms/state_partition.hpp"
#include "core/search_support.hpp"

namespace fstgrammar {

// Each pair of labels is a letter. Letter 0 is epsilon, and the others are in the pairs' order.
struct LetterGraph {
  struct Step {
    uint32_t letter;
    State target;
  };

  std::vector<uint32_t> offsets{0};
  std::vector<Step> steps;
  std::vector<uint8_t> is_final;

  State size() const { return static_cast<State>(is_final.size()); }
  Span<const Step> steps_of(State state) const {
    return {steps.data() + offsets[state], steps.data() + offsets[state + 1]};
  }
  void close_state(bool ends) {
    if (steps.size() > kMaxCount) throw LimitExceeded("work");
    is_final.push_back(ends);
    offsets.push_back(static_cast<uint32_t>(steps.size()));
  }
};

// Sorts values by a small key without comparing them. It is empty again after `drain`.
class Buckets {
 public:
  explicit Buckets(size_t keys) : last_(keys, -1) {}

  void add(uint32_t key, State value) {
    if (last_[key] < 0) keys_.push_back(key);
    items_.emplace_back(value, std::exchange(last_[key], static_cast<int32_t>(items_.size())));
  }

  // Calls `visit(key, values)` for each key, with `in_order` from the lowest.
  template <class Visit>
  void drain(bool in_order, Visit visit) {
    if (in_order) std::sort(keys_.begin(), keys_.end());
    for (uint32_t key : keys_) {
      values_.clear();
      for (int32_t i = std::exchange(last_[key], -1); i >= 0; i = items_[i].second) {
        values_.push_back(items_[i].first);
      }
      visit(key, values_);
    }
    keys_.clear(), items_.clear();
  }

 private:
  std::vector<int32_t> last_;
  std::vector<uint32_t> keys_;
  std::vector<std::pair<State, int32_t>> items_;  // Each with the one before it under its key.
  std::vector<State> values_;
};

// The accepting paths of a graph. A state that only leads on by an epsilon is passed by.
inline LetterGraph with_letters(const Graph& graph, const std::vector<bool>& useful,
                                std::vector<uint64_t>& pairs) {
  std::vector<State> forward(graph.size(), kNoState), chain;
  for (State head = 0; head < graph.size(); ++head) {
    State state = head;
    for (; forward[state] == kNoState; state = graph.arcs_of(state)[0].target) {
      const Span<const Arc> arcs = graph.arcs_of(forward[state] = state);
      if (arcs.size() != 1 || arcs[0].input || arcs[0].output || graph.finals[state] == 0) break;
      chain.push_back(state);
    }
    for (; !chain.empty(); chain.pop_back()) forward[chain.back()] = forward[state];
  }
  LetterGraph result;
  result.steps.reserve(graph.arcs.size());
  IndexMap known;
  known.emplace(pairs.emplace_back(0), 0);
  for (State state = 0; state < graph.size(); ++state) {
    for (const Arc& arc : graph.arcs_of(state)) {
      if (!useful[state] || !useful[arc.target]) continue;
      const auto [letter, is_new] = known.emplace(pair_key(arc.input, arc.output), known.size());
      if (is_new) pairs.push_back(pair_key(arc.input, arc.output));
      result.steps.push_back({static_cast<uint32_t>(letter), forward[arc.target]});
    }
    result.close_state(graph.finals[state] == 0);
  }
  std::sort(pairs.begin(), pairs.end());
  std::vector<uint32_t> ranks(pairs.size());
  for (uint32_t rank = 0; rank < pairs.size(); ++rank) ranks[known.find(pairs[rank])] = rank;
  for (LetterGraph::Step& step : result.steps) step.letter = ranks[step.letter];
  return result;
}

// The subset construction, which starts at state 0. Epsilons are followed as a subset is expanded.
inline LetterGraph subsets_of(const LetterGraph& graph, State start, size_t letters,
                              Budget& budget) {
  std::vector<State> members, alone(graph.size(), kNoState), seen(graph.size(), kNoState), closure;
  std::vector<size_t> bounds{0};
  IndexMap known;
  auto subset_of = [&](std::vector<State>& states) {
    auto number = static_cast<State>(bounds.size() - 1);
    if (states.size() > 1) {
      std::reverse(states.begin(), states.end());
      if (!std::is_sorted(states.begin(), states.end())) std::sort(states.begin(), states.end());
      states.erase(std::unique(states.begin(), states.end()), states.end());
    }
    if (states.size() == 1) {
      if (alone[states[0]] != kNoState) return alone[states[0]];
      alone[states[0]] = number;
    } else {
      uint64_t hash = 0;
      for (State state : states) hash = mix_hash(hash + 1, state);
      for (;; ++hash) {
        const auto [other, is_new] = known.emplace(hash, number);
        if (is_new) break;
        if (std::equal(states.begin(), states.end(), members.begin() + bounds[other],
                       members.begin() + bounds[other + 1])) {
          return other;
        }
      }
    }
    members.insert(members.end(), states.begin(), states.end());
    bounds.push_back(members.size());
    budget.check_states(number + 1);
    return number;
  };
  subset_of(closure = {start});
  LetterGraph result;
  Buckets moves(letters);
  for (State subset = 0; size_t(subset) + 1 < bounds.size(); ++subset) {
    closure.assign(members.begin() + bounds[subset], members.begin() + bounds[subset + 1]);
    for (State state : closure) seen[state] = subset;
    bool ends = false;
    for (size_t i = 0; i < closure.size(); ++i) {
      ends |= graph.is_final[closure[i]] != 0;
      budget.spend(1 + graph.steps_of(closure[i]).size());
      for (const auto& [letter, target] : graph.steps_of(closure[i])) {
        if (letter != 0) {
          moves.add(letter, target);
        } else if (std::exchange(seen[target], subset) != subset) {
          closure.push_back(target);
        }
      }
    }
    moves.drain(true, [&](uint32_t letter, std::vector<State>& targets) {
      result.steps.push_back({letter, subset_of(targets)});
    });
    result.close_state(ends);
  }
  return result;
}

// Hopcroft's algorithm. It begins with the states that have the same letters.
inline Partition alike_states(const LetterGraph& graph, size_t letters) {
  Partition partition(graph.size());
  IndexMap known;
  Buckets groups(std::max<size_t>(graph.size(), letters));
  auto same_letter = [](const auto& a, const auto& b) { return a.letter == b.letter; };
  std::vector<uint32_t> firsts(graph.size() + 2);
  for (State state = 0; state < graph.size(); ++state) {
    const Span<const LetterGraph::Step> own = graph.steps_of(state);
    uint64_t hash = graph.is_final[state];
    for (const auto& [letter, target] : own)
      hash = mix_hash(hash + 2, letter), ++firsts[target + 2];
    for (;; ++hash) {
      const State first = known.emplace(hash, state).first;
      const Span<const LetterGraph::Step> other = graph.steps_of(first);
      if (graph.is_final[first] == graph.is_final[state] &&
          std::equal(own.begin(), own.end(), other.begin(), other.end(), same_letter)) {
        groups.add(first, state);
        break;
      }
    }
  }
  auto split = [&](uint32_t, const std::vector<State>& states) {
    for (State state : states) partition.mark(state);
    partition.split();
  };
  groups.drain(false, split);
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  std::vector<LetterGraph::Step> incoming(graph.steps.size());
  for (State state = 0; state < graph.size(); ++state) {
    for (const auto& [letter, target] : graph.steps_of(state)) {
      incoming[firsts[target + 1]++] = {letter, state};
    }
  }
  // The newest blocks are taken first, so that a large one has shrunk by the time of its turn.
  // Whatever does not lead to another block leads to block 0, which so needs no turn.
  std::vector<int32_t> pending;
  for (int32_t listed = 1;;) {
    while (listed < partition.size()) pending.push_back(listed++);
    if (pending.empty()) return partition;
    for (State state : partition.members(pending.back())) {
      for (uint32_t i = firsts[state]; i < firsts[state + 1]; ++i) {
        const auto [letter, source] = incoming[i];
        if (partition.members(partition.block_of(source)).size() > 1) groups.add(letter, source);
      }
    }
    pending.pop_back();
    groups.drain(false, split);
  }
}

inline bool is_unweighted(const Graph& graph) {
  return std::all_of(graph.arcs.begin(), graph.arcs.end(),
                     [](const Arc& a) { return a.weight == 0; }) &&
         std::all_of(graph.finals.begin(), graph.finals.end(),
                     [](double weight) { return weight == 0 || weight == kInfinity; });
}

// States are numbered breadth first, and arcs are sorted by their labels.
inline Graph minimize_unweighted(const Graph& graph, Budget budget) {
  Graph result;
  const std::vector<bool> useful = useful_states(graph);
  if (graph.start == kNoState || !useful[graph.start]) return result;
  std::vector<uint64_t> pairs;
  LetterGraph letters = with_letters(graph, useful, pairs);
  letters = subsets_of(letters, graph.start, pairs.size(), budget);
  const Partition partition = alike_states(letters, pairs.size());
  size_t num_arcs = 0;
  for (int32_t block = 0; block < partition.size(); ++block) {
    num_arcs += letters.steps_of(partition.members(block)[0]).size();
  }
  result.arcs.reserve(num_arcs);
  std::vector<State> numbers(partition.size(), kNoState), kept;
  auto number_of = [&](State state) {
    State& number = numbers[partition.block_of(state)];
    if (number == kNoState) number = static_cast<State>(kept.size()), kept.push_back(state);
    return number;
  };
  result.start = number_of(0);
  for (size_t i = 0; i < kept.size(); ++i) {
    for (const auto& [letter, target] : letters.steps_of(kept[i])) {
      result.arcs.push_back({static_cast<Label>(pairs[letter] >> 32),
                             static_cast<Label>(pairs[letter] & 0xFFFFFFFF), number_of(target), 0});
    }
    result.close_state(letters.is_final[kept[i]] ? 0 : kInfinity);
  }
  return result;
}

}  // namespace fstgrammar
