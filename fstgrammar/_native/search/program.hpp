// A machine laid out for reading text: arcs sorted by input, runs of epsilons folded into single
// moves, and for each state the labels that it can read next.
#pragma once

#include "core/paths/components.hpp"

namespace fstgrammar {

// What a machine reads: a label, or one of these.
using Token = uint32_t;
constexpr Token kUnknownToken = 0x80000000;
constexpr Token kEndToken = 0xFFFFFFFF;

// A set of tokens. It is exact for ASCII and the end of the input, and a superset for the rest.
struct Lookahead {
  uint64_t words[2] = {0, 0};

  static unsigned bit_of(Token token) {
    return token == kEndToken ? 0 : token < 128 ? token : 1 + token % 127;
  }
  static Lookahead of(Token token) {
    const unsigned bit = bit_of(token);
    Lookahead set;
    set.words[bit / 64] = uint64_t{1} << bit % 64;
    return set;
  }
  bool meets(const Lookahead& other) const {
    return (words[0] & other.words[0]) | (words[1] & other.words[1]);
  }
  void operator|=(const Lookahead& other) {
    words[0] |= other.words[0];
    words[1] |= other.words[1];
  }
};

// What each state can do next on one side of its arcs, after any number of epsilons on that side.
template <class Read>
std::vector<Lookahead> look_ahead(const Graph& graph, Read read) {
  const Components components = find_components(
      graph, Roots::kAllStates, [&](const Arc& arc) { return read(arc) == kEpsilon; });
  std::vector<Lookahead> sets(graph.size());
  for (int32_t component = 0; component < components.size(); ++component) {
    Lookahead set;
    for (State state : components.members(component)) {
      if (graph.finals[state] < kInfinity) set |= Lookahead::of(kEndToken);
      for (const Arc& arc : graph.arcs_of(state)) {
        set |= read(arc) == kEpsilon ? sets[arc.target] : Lookahead::of(read(arc));
      }
    }
    for (State state : components.members(component)) sets[state] = set;
  }
  return sets;
}

inline std::vector<Lookahead> look_ahead(const Graph& graph, Label Arc::* side) {
  return look_ahead(graph, [side](const Arc& arc) { return arc.*side; });
}

// An arc, and the free, unbranched run of input epsilons after it. It writes `output`, then its
// tail.
struct Move {
  Token input;
  State target;
  Label output;
  uint32_t tail_begin, tail_size;
  bool is_folded;  // Whether there is such a run.
  double weight;
};

class Program {
 public:
  // A final weight becomes a move that reads kEndToken and leads to one accepting state.
  // No run passes a state that is `kept`.
  explicit Program(const Graph& graph, const std::vector<bool>& kept = {})
      : ahead_(look_ahead(graph, &Arc::input)) {
    const State accept = graph.size();
    start_ = graph.start == kNoState ? accept : graph.start;
    const std::vector<Run> runs = fold_epsilon_runs(graph, kept);
    moves_.reserve(graph.arcs.size());
    bounds_.reserve(2 * graph.finals.size() + 3);
    for (State state = 0; state < accept; ++state) {
      const size_t first = moves_.size();
      size_t epsilons = 0;
      for (const Arc& arc : graph.arcs_of(state)) {
        if (arc.weight == kInfinity) continue;
        const Run& run = runs[arc.target];
        moves_.push_back({static_cast<Token>(arc.input), run.target, arc.output, run.begin,
                          run.size, run.target != arc.target, arc.weight});
        epsilons += arc.input == kEpsilon;
      }
      auto by_input = [](const Move& a, const Move& b) { return a.input < b.input; };
      if (!std::is_sorted(moves_.begin() + first, moves_.end(), by_input)) {
        std::stable_sort(moves_.begin() + first, moves_.end(), by_input);
      }
      if (graph.finals[state] < kInfinity) {
        moves_.push_back({kEndToken, accept, kEpsilon, 0, 0, false, graph.finals[state]});
      }
      bounds_.push_back(static_cast<uint32_t>(first));
      bounds_.push_back(static_cast<uint32_t>(first + epsilons));
    }
    bounds_.insert(bounds_.end(), 3, static_cast<uint32_t>(moves_.size()));
    ahead_.emplace_back();
  }

  State start() const { return start_; }
  size_t size() const { return ahead_.size(); }
  const Lookahead& ahead(State state) const { return ahead_[state]; }
  const Move& move(uint32_t index) const { return moves_[index]; }
  uint32_t index_of(const Move& move) const { return static_cast<uint32_t>(&move - moves_.data()); }

  Span<const Label> tail(const Move& move) const {
    const Label* first = tails_.data() + move.tail_begin;
    return {first, first + move.tail_size};
  }

  Span<const Move> epsilon_moves(State state) const { return moves_in(2 * size_t(state)); }

  Span<const Move> moves_reading(State state, Token token) const {
    const Span<const Move> all = moves_in(2 * size_t(state) + 1);
    const Move* first = std::partition_point(all.first, all.last,
                                             [token](const Move& m) { return m.input < token; });
    const Move* last = first;
    while (last != all.last && last->input == token) ++last;
    return {first, last};
  }

 private:
  // Where a state leads if it has no choice and reads nothing, and what it writes on the way. A
  // weight ends a run: the test for negative cycles needs each weight's own size.
  struct Run {
    State target = kNoState;
    uint32_t begin = 0, size = 0;
  };

  Span<const Move> moves_in(size_t slot) const {
    return {moves_.data() + bounds_[slot], moves_.data() + bounds_[slot + 1]};
  }

  std::vector<Run> fold_epsilon_runs(const Graph& graph, const std::vector<bool>& kept) {
    // A run that joins an earlier one copies it. Past this size, it stops at the join instead.
    const size_t most_labels = std::min(kMaxCount, 4 * graph.arcs.size() + (1 << 20));
    std::vector<Run> runs(graph.size());
    std::vector<State> chain;
    for (State head = 0; head < graph.size(); ++head) {
      State state = head;
      for (; runs[state].target == kNoState; state = graph.arcs_of(state)[0].target) {
        runs[state].target = state;  // Also ends the walk if the chain is a loop.
        const Span<const Arc> arcs = graph.arcs_of(state);
        if (graph.finals[state] < kInfinity || arcs.size() != 1) break;
        if (arcs[0].input != kEpsilon || arcs[0].weight != 0) break;
        if (!kept.empty() && kept[state]) break;
        chain.push_back(state);
        if (arcs[0].output != kEpsilon) tails_.push_back(arcs[0].output);
      }
      if (chain.empty()) continue;
      Run run = tails_.size() + runs[state].size <= most_labels ? runs[state] : Run{state};
      const auto join = static_cast<uint32_t>(tails_.size());
      tails_.resize(join + run.size);
      std::copy_n(tails_.begin() + run.begin, run.size, tails_.begin() + join);
      for (run.begin = join; !chain.empty(); chain.pop_back()) {
        const Arc& arc = graph.arcs_of(chain.back())[0];
        run.begin -= arc.output != kEpsilon;
        run.size += arc.output != kEpsilon;
        runs[chain.back()] = run;
      }
    }
    return runs;
  }

  State start_;
  std::vector<Lookahead> ahead_;
  std::vector<uint32_t>
      bounds_;  // Two for each state: where its epsilons and its other moves start.
  std::vector<Move> moves_;
  std::vector<Label> tails_;
};

}  // namespace fstgrammar
