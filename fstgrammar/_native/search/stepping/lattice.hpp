// The paths that a machine or a cascade has for one input, as a graph over their outputs.
#pragma once

#include <string_view>

#include "core/paths/trim.hpp"
#include "search/stepping/stepper.hpp"

namespace fstgrammar {

struct Lattice {
  Graph graph;                      // Its input labels are all epsilon.
  std::vector<uint32_t> positions;  // For each state, the number of tokens read.
};

class LatticeBuilder {
 public:
  explicit LatticeBuilder(SearchBudget& budget) : budget_(budget) {}

  State add_state(uint32_t position) {
    positions_.push_back(position);
    return graph_.add_state();
  }

  void set_final(State state, double weight) { graph_.set_final(state, weight); }

  void add_arc(State source, Label output, double weight, State target) {
    budget_.spend(1);
    graph_.add_arc(source, {kEpsilon, output, target, weight});
  }

  // One arc for each label that the move writes.
  void add_move(State source, const Program& program, const Move& move, double weight,
                State target) {
    Label output = move.output;
    for (Label next : program.tail(move)) {
      if (output != kEpsilon) {
        const State between = add_state(positions_[target]);
        add_arc(std::exchange(source, between), output, std::exchange(weight, 0), between);
      }
      output = next;
    }
    add_arc(source, output, weight, target);
  }

  // One arc for each byte.
  void add_text(State source, std::string_view text, double weight, State target) {
    for (; text.size() > 1; text.remove_prefix(1)) {
      const State between = add_state(positions_[target]);
      add_arc(std::exchange(source, between), static_cast<unsigned char>(text[0]),
              std::exchange(weight, 0), between);
    }
    add_arc(source, text.empty() ? kEpsilon : static_cast<unsigned char>(text[0]), weight, target);
  }

  Lattice finish(State start) { return {graph_.finish(start), std::move(positions_)}; }

 private:
  SearchBudget& budget_;
  GraphBuilder graph_;
  std::vector<uint32_t> positions_;
};

// A node of one step. Step -1 stands for the start of the input.
struct Place {
  int32_t step, node;
};

// The paths of a trellis that end at `place`. With `stop_at_join`, they begin at the latest
// frontier where they all share a state, and otherwise at the start. `place` is moved there.
inline Lattice unfold(const Program& program, const Trellis& trellis, Place& place,
                      bool stop_at_join, SearchBudget& budget) {
  LatticeBuilder lattice(budget);
  using Live = std::vector<std::pair<int32_t, State>>;
  auto position = [&](int32_t step) { return std::min<uint32_t>(step, trellis.size() - 1); };
  Live here{{place.node, lattice.add_state(position(place.step + 1))}}, before;
  lattice.set_final(here[0].second, 0);
  // Entries outlast their step. They are valid only where the list names the same node.
  std::vector<uint32_t> index_here, index_before;
  auto state_of = [&](Live& live, std::vector<uint32_t>& index, int32_t node) {
    if (index.size() <= size_t(node)) index.resize(node + 1);
    if (index[node] >= live.size() || live[index[node]].first != node) {
      index[node] = static_cast<uint32_t>(live.size());
      live.emplace_back(node, lattice.add_state(position(place.step)));
    }
    return live[index[node]].second;
  };
  index_here.resize(place.node + 1);
  do {
    for (size_t i = 0; i < here.size(); ++i) {
      const auto [node, target] = here[i];
      for (const Link& link : trellis[place.step]->links_into(node)) {
        const State source = link.from < 0 ? state_of(before, index_before, ~link.from)
                                           : state_of(here, index_here, link.from);
        if (link.move == Link::kNoMove) {
          lattice.add_arc(source, kEpsilon, 0, target);
        } else {
          const Move& move = program.move(link.move);
          lattice.add_move(source, program, move, move.weight, target);
        }
      }
    }
    here.swap(before);
    index_here.swap(index_before);
    before.clear();
  } while (--place.step >= 0 && !(stop_at_join && here.size() == 1));
  if (here.empty()) return {};
  place.node = here[0].first;
  return lattice.finish(here[0].second);
}

// Feeds the outputs of a lattice to the next machine, visiting only the pairs of states that the
// input reaches. `furthest` becomes the largest position that any path got to.
inline Lattice feed(const Lattice& left, const Program& right, uint32_t& furthest,
                    SearchBudget& budget) {
  // Between two labels, all of the machine's epsilons come before all of the lattice's. So each
  // pair of paths is found once, as sums need. `waiting` says that the machine's turn is over.
  struct Pair {
    State left, right;
    bool waiting;
    State state;
  };
  const std::vector<Lookahead> ahead = look_ahead(left.graph, &Arc::output);
  LatticeBuilder lattice(budget);
  IndexMap known;
  std::vector<Pair> pairs;
  furthest = 0;
  auto state_of = [&](State l, State r, bool waiting) {
    furthest = std::max(furthest, left.positions[l]);
    if (!ahead[l].meets(right.ahead(r))) return kNoState;
    const auto [index, is_new] = known.emplace(pair_key(2u * l + waiting, r), known.size());
    if (is_new) pairs.push_back({l, r, waiting, lattice.add_state(left.positions[l])});
    return pairs[index].state;
  };
  const State start = state_of(left.graph.start, right.start(), false);
  for (size_t i = 0; i < pairs.size(); ++i) {
    const Pair pair = pairs[i];
    auto follow = [&](const Move& move, State l, double weight) {
      const State target = state_of(l, move.target, false);
      if (target != kNoState) lattice.add_move(pair.state, right, move, weight, target);
    };
    const Span<const Move> epsilons = right.epsilon_moves(pair.right);
    if (!pair.waiting) {
      for (const Move& move : epsilons) follow(move, pair.left, move.weight);
    }
    for (const Arc& arc : left.graph.arcs_of(pair.left)) {
      if (arc.output == kEpsilon) {
        const State target = state_of(arc.target, pair.right, !epsilons.empty());
        if (target != kNoState) lattice.add_arc(pair.state, kEpsilon, arc.weight, target);
        continue;
      }
      for (const Move& move : right.moves_reading(pair.right, arc.output)) {
        follow(move, arc.target, arc.weight + move.weight);
      }
    }
    for (const Move& move : right.moves_reading(pair.right, kEndToken)) {
      lattice.set_final(pair.state, left.graph.finals[pair.left] + move.weight);
    }
  }
  Lattice result = lattice.finish(start);
  result.graph = trim(result.graph, &result.positions);
  return result;
}

}  // namespace fstgrammar
