// Merges the states whose futures differ only by a constant cost.
//
// Two states are alike if their arcs, in order, have the same labels and pushed weights and lead to
// states that are alike. Merging them keeps every path of any graph in any semiring, and makes a
// deterministic graph minimal.
#pragma once

#include "algorithms/state_partition.hpp"
#include "algorithms/suffix_potentials.hpp"

namespace fstgrammar {

class StateClasses {
 public:
  StateClasses(const NoisyGraph& graph, double tolerance)
      : graph_(graph),
        incoming_(graph),
        potentials_(graph, incoming_),
        partition_(graph.size()),
        tolerance_(tolerance) {
    rank_arcs();
    split_by_labels();
    // Nearness is not transitive. Cutting a run of near weights may part two states that are alike,
    // so that is left until all else has thinned the runs out.
    split_by_weights(Cut::kAtGaps);
    split_by_targets();
    const int32_t before = partition_.size();
    split_by_weights(Cut::kAtGaps);
    split_by_weights(Cut::kLongRuns);
    if (partition_.size() > before) split_by_targets();
  }

  const Partition& partition() const { return partition_; }
  const SuffixPotentials& potentials() const { return potentials_; }

 private:
  enum class Cut { kAtGaps, kLongRuns };

  struct Interval {
    double low, high;
    State state;
  };

  // Orders the arcs of one label pair by weight, and those of one weight by target.
  void rank_arcs() {
    pushed_.resize(graph_.arcs.size());
    rank_.resize(graph_.arcs.size());
    std::vector<std::pair<Cost, uint32_t>> run;
    for (State state = 0; state < graph_.size(); ++state) {
      const uint32_t begin = graph_.offsets[state], end = graph_.offsets[state + 1];
      for (uint32_t first = begin; first < end; first += run.size()) {
        run.clear();
        for (uint32_t i = first; i < end && same_labels(graph_.arcs[first], graph_.arcs[i]); ++i) {
          run.emplace_back(potentials_.pushed(state, graph_.arcs[i]), i);
        }
        std::sort(run.begin(), run.end(), [](const auto& a, const auto& b) {
          return std::tie(a.first.value, a.second) < std::tie(b.first.value, b.second);
        });
        for (auto tie = run.begin(), next = tie; tie != run.end(); tie = next) {
          while (next != run.end() && agree(tie->first, next->first, tolerance_)) ++next;
          std::sort(tie, next, [](const auto& a, const auto& b) { return a.second < b.second; });
        }
        for (uint32_t i = 0; i < run.size(); ++i) {
          pushed_[first + i] = run[i].first;
          rank_[run[i].second] = first + i - begin;
        }
      }
    }
  }

  static bool same_labels(const Arc& a, const Arc& b) {
    return a.input == b.input && a.output == b.output;
  }

  bool is_final(State state) const { return graph_.finals[state] < kInfinity; }

  void split_by_labels() {
    std::vector<std::pair<uint64_t, State>> hashed;
    for (State state = 0; state < graph_.size(); ++state) {
      uint64_t hash = is_final(state);
      for (const Arc& arc : graph_.arcs_of(state)) {
        hash = mix_hash(hash + 2, uint64_t(arc.input) << 32 | uint32_t(arc.output));
      }
      hashed.emplace_back(hash, state);
    }
    std::sort(hashed.begin(), hashed.end());
    for (size_t i = 0; i < hashed.size(); ++i) {
      const State state = hashed[i].second, previous = hashed[i ? i - 1 : 0].second;
      const Span<const Arc> a = graph_.arcs_of(state), b = graph_.arcs_of(previous);
      if (is_final(state) != is_final(previous) ||
          !std::equal(a.begin(), a.end(), b.begin(), b.end(), same_labels)) {
        partition_.split();
      }
      partition_.mark(state);
    }
    partition_.split();
  }

  void split_by_weights(Cut cut) {
    std::vector<Interval> intervals;
    for (int32_t block = 0; block < partition_.size(); ++block) {
      const size_t num_arcs = graph_.arcs_of(partition_.members(block)[0]).size();
      for (size_t rank = 0; rank < num_arcs && partition_.members(block).size() > 1; ++rank) {
        intervals.clear();
        double low = -kInfinity, high = kInfinity;
        for (State state : partition_.members(block)) {
          const Cost cost = pushed_[graph_.offsets[state] + rank];
          const double radius = cost.noise + tolerance_ / 2;
          intervals.push_back({cost.value - radius, cost.value + radius, state});
          low = std::max(low, intervals.back().low);
          high = std::min(high, intervals.back().high);
        }
        if (low > high) split_intervals(intervals, cut);
      }
    }
  }

  void split_intervals(std::vector<Interval>& intervals, Cut cut) {
    std::sort(intervals.begin(), intervals.end(), [](const Interval& a, const Interval& b) {
      return std::tie(a.low, a.state) < std::tie(b.low, b.state);
    });
    double high = intervals[0].high;
    for (const Interval& next : intervals) {
      if (next.low > high) {
        partition_.split();
        high = next.high;
      }
      high = cut == Cut::kAtGaps ? std::max(high, next.high) : std::min(high, next.high);
      partition_.mark(next.state);
    }
    partition_.split();
  }

  // Hopcroft's algorithm, with an arc's rank for its letter.
  void split_by_targets() {
    std::vector<std::pair<uint32_t, State>> sources;
    for (int32_t block = 0; block < partition_.size(); ++block) {
      sources.clear();
      for (State state : partition_.members(block)) {
        for (const IncomingArcs::Entry& entry : incoming_.of(state)) {
          if (partition_.members(partition_.block_of(entry.source)).size() == 1) continue;
          sources.emplace_back(rank_[entry.arc], entry.source);
        }
      }
      std::sort(sources.begin(), sources.end());
      for (size_t i = 0; i < sources.size(); ++i) {
        partition_.mark(sources[i].second);
        if (i + 1 == sources.size() || sources[i + 1].first != sources[i].first) partition_.split();
      }
    }
  }

  const NoisyGraph& graph_;
  const IncomingArcs incoming_;
  const SuffixPotentials potentials_;
  Partition partition_;
  const double tolerance_;
  std::vector<Cost> pushed_;    // Of each state's arcs, in the order of their ranks.
  std::vector<uint32_t> rank_;  // Of each arc among those of its state.
};

// The cheapest state of each class stands for it with its own weights, and arcs into the others pay
// the difference. So weights move only where states merge, and none is lowered.
inline NoisyGraph merge_states(const NoisyGraph& graph) {
  NoisyGraph result(graph.log);
  if (graph.start == kNoState) return result;
  const StateClasses classes(graph, 0);
  const Partition& partition = classes.partition();
  const SuffixPotentials& potentials = classes.potentials();
  std::vector<State> number(partition.size(), kNoState), kept;
  auto visit = [&](State state) {
    const int32_t block = partition.block_of(state);
    if (number[block] == kNoState) {
      number[block] = static_cast<State>(kept.size());
      const Span<const State> members = partition.members(block);
      kept.push_back(*std::min_element(members.begin(), members.end(), [&](State a, State b) {
        return std::pair(potentials.of(a).value, a) < std::pair(potentials.of(b).value, b);
      }));
    }
    return number[block];
  };
  result.start = visit(graph.start);
  // There is no initial weight, and each accepting path takes exactly one final weight.
  const Cost initial = potentials.difference(graph.start, kept[0]);
  std::vector<Edge> edges;
  for (size_t i = 0; i < kept.size(); ++i) {
    for (const Arc& arc : graph.arcs_of(kept[i])) {
      const State target = visit(arc.target);
      const Cost extra = potentials.difference(arc.target, kept[target]);
      edges.push_back({arc.input, arc.output, target, times(graph.cost(arc), extra)});
    }
    result.add_state(edges, times(graph.final_cost(kept[i]), initial));
  }
  return result;
}

// Whether the start states are alike at the same cost. If so the graphs are equivalent.
inline bool have_same_paths(const NoisyGraph& first, const NoisyGraph& second, double tolerance) {
  if (first.start == kNoState || second.start == kNoState) return first.start == second.start;
  const NoisyGraph both = side_by_side(first, second);
  const StateClasses classes(both, tolerance);
  const State a = first.start, b = first.size() + second.start;
  return classes.partition().block_of(a) == classes.partition().block_of(b) &&
         agree(classes.potentials().of(a), classes.potentials().of(b), tolerance);
}

}  // namespace fstgrammar
