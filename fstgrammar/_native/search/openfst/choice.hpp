// The best path of an input, with ties broken as by Pynini's compose and shortestpath.
#pragma once

#include <deque>
#include <numeric>

#include "search/openfst/composition.hpp"
#include "search/openfst/output_lattice.hpp"
#include "search/openfst/shortest_path.hpp"
#include "search/stepping/lattice.hpp"

namespace fstgrammar {

// The states that a program must keep for OpenFst's order to show: a run of epsilons may be folded
// only where no other path joins it and no cycle of epsilons passes.
inline std::vector<bool> states_that_decide_ties(const Graph& graph) {
  const Components components = find_components(
      graph, Roots::kAllStates, [](const Arc& arc) { return arc.input == kEpsilon; });
  std::vector<bool> is_entered(graph.size()), kept(graph.size());
  if (graph.start != kNoState) is_entered[graph.start] = true;
  for (const Arc& arc : graph.arcs) {
    const bool is_on_cycle = components.members(components.of[arc.target]).size() > 1;
    if (is_entered[arc.target] || is_on_cycle) kept[arc.target] = true;
    is_entered[arc.target] = true;
  }
  return kept;
}

// Each search returns false where costs do not settle, which the general search then explains.
class OpenFstChoice {
 public:
  // The chosen path, from the end of the input to its start.
  const std::vector<const Move*>& moves() const { return moves_; }

  // Whether `among` met rivals so close that another order of adding could swap them.
  bool was_close() const { return least_gap_ <= 2e-6 + 0x1p-22 * magnitude_ * num_weights_; }

  // For a trellis of every path. Only the stretches where paths part and meet become lattices.
  bool among(const Program& program, const Trellis& trellis, bool is_marked_acyclic,
             SearchBudget& budget) {
    plain_.clear();
    num_stretches_ = 0;
    has_weights_ = false;
    least_gap_ = kInfinity, magnitude_ = num_weights_ = 0;
    for (Place place{static_cast<int32_t>(trellis.size()) - 1, 0}; place.step >= 0;) {
      const Link& link = trellis[place.step]->links()[place.node];
      if (link.move == Link::kSeveral) {
        unfold_stretch(program, trellis, place, budget);
        plain_.push_back(nullptr);
        continue;
      }
      plain_.push_back(&weighed(program.move(link.move)));
      place = link.from < 0 ? Place{place.step - 1, ~link.from} : Place{place.step, link.from};
    }
    if (num_stretches_ == 0) return moves_.swap(plain_), true;
    moves_.clear();
    float cost = 0;
    for (auto move = plain_.rbegin(); move != plain_.rend(); ++move) {
      if (*move) {
        cost += static_cast<float>((*move)->weight);
        moves_.push_back(*move);
        continue;
      }
      const Graph& lattice = stretches_[--num_stretches_];
      arcs_.clear();
      if (!path_.find(lattice, 0, !has_weights_ && !is_marked_acyclic, cost, arcs_)) return false;
      least_gap_ = std::min<double>(least_gap_, path_.least_gap());
      for (auto arc = arcs_.rbegin(); arc != arcs_.rend(); ++arc) {
        const auto index = static_cast<uint32_t>(lattice.arcs[*arc].input);
        if (index != Link::kNoMove) moves_.push_back(&program.move(index));
      }
    }
    std::reverse(moves_.begin(), moves_.end());
    return true;
  }

  // For a cascade of machines that are sorted by input. A rejected input leaves no moves.
  bool through(const std::vector<Graph>& cascade, const std::vector<Token>& tokens,
               bool is_marked_acyclic, bool outputs_alone, SearchBudget& budget) {
    moves_.clear();
    Graph lattice;
    for (Token token : tokens) {
      if (token >= kUnknownToken) return true;
      lattice.arcs.push_back({Label(token), Label(token), lattice.size() + 1, 0});
      lattice.close_state(kInfinity);
    }
    lattice.close_state(0);
    lattice.start = 0;
    for (const Graph& machine : cascade) {
      lattice = sorted_as_by_pynini(std::move(lattice), &Arc::output, &Arc::input);
      lattice = compose_as_openfst(lattice, machine, budget);
    }
    if (lattice.start == kNoState) return true;
    if (outputs_alone) {
      std::optional<Graph> outputs = output_lattice(lattice, budget);
      if (!outputs) return false;
      lattice = std::move(*outputs);
    }
    const bool has_weights = std::any_of(lattice.arcs.begin(), lattice.arcs.end(),
                                         [](const Arc& arc) { return arc.weight != 0; });
    lattice = with_one_end(lattice);
    float cost = 0;
    arcs_.clear();
    if (!path_.find(lattice, lattice.size() - 1, !has_weights && !is_marked_acyclic, cost, arcs_)) {
      return false;
    }
    made_.clear();
    for (uint32_t index : arcs_) {
      const Arc& arc = lattice.arcs[index];
      made_.push_back({Token(arc.input), arc.target, arc.output, 0, 0, false, arc.weight});
      moves_.push_back(&made_.back());
    }
    return true;
  }

 private:
  struct Edge {
    State source, target;
    uint32_t move;
  };
  using Live = std::vector<std::pair<int32_t, State>>;

  const Move& weighed(const Move& move) {
    if (move.weight == 0) return move;
    has_weights_ |= move.input != kEndToken;
    magnitude_ += std::fabs(move.weight), ++num_weights_;
    return move;
  }

  static Graph with_one_end(const Graph& lattice) {
    Graph result;
    result.start = lattice.start;
    for (State state = 0; state < lattice.size(); ++state) {
      for (const Arc& arc : lattice.arcs_of(state)) result.arcs.push_back(arc);
      if (lattice.finals[state] < kInfinity) {
        result.arcs.push_back({kEpsilon, kEpsilon, lattice.size(), lattice.finals[state]});
      }
      result.close_state(kInfinity);
    }
    result.close_state(0);
    return result;
  }

  // Adds the lattice of the paths that end at `place`, which is its state 0, from the latest
  // frontier where they share a state. An arc's input label is the index of its move.
  void unfold_stretch(const Program& program, const Trellis& trellis, Place& place,
                      SearchBudget& budget) {
    State size = 0;
    // An entry of an index outlasts its step. It is valid only where the list names the same node.
    auto state_of = [&](Live& live, std::vector<uint32_t>& index, int32_t node, State same) {
      if (index.size() <= size_t(node)) index.resize(node + 1);
      if (index[node] >= live.size() || live[index[node]].first != node) {
        index[node] = static_cast<uint32_t>(live.size());
        live.emplace_back(node, same == kNoState ? size++ : same);
      }
      return live[index[node]].second;
    };
    edges_.clear(), here_.clear();
    state_of(here_, index_here_, place.node, kNoState);
    do {
      before_.clear();
      for (size_t i = 0; i < here_.size(); ++i) {
        const auto [node, target] = here_[i];
        for (const Link& link : trellis[place.step]->links_into(node)) {
          if (link.move == Link::kNoMove) {
            state_of(before_, index_before_, ~link.from, target);
            continue;
          }
          const State source = link.from < 0
                                   ? state_of(before_, index_before_, ~link.from, kNoState)
                                   : state_of(here_, index_here_, link.from, kNoState);
          // The folded states have a place in the order of visits, for which one of them stands.
          const bool is_folded = weighed(program.move(link.move)).is_folded;
          edges_.push_back({source, is_folded ? size : target, link.move});
          if (is_folded) edges_.push_back({size++, target, Link::kNoMove});
        }
      }
      here_.swap(before_), index_here_.swap(index_before_);
    } while (--place.step >= 0 && here_.size() != 1);
    budget.spend(edges_.size());
    place.node = here_[0].first;
    if (stretches_.size() == num_stretches_) stretches_.emplace_back();
    lay_out(program, size, stretches_[num_stretches_]);
    stretches_[num_stretches_++].start = here_[0].second;
  }

  // Each state's arcs are in the order of their moves.
  void lay_out(const Program& program, State size, Graph& lattice) const {
    lattice.finals.assign(size, kInfinity);
    lattice.offsets.assign(size + 1, 0);
    lattice.arcs.resize(edges_.size());
    for (const Edge& edge : edges_) ++lattice.offsets[edge.source];
    std::partial_sum(lattice.offsets.begin(), lattice.offsets.end(), lattice.offsets.begin());
    for (const auto& [source, target, move] : edges_) {
      const double weight = move == Link::kNoMove ? 0 : program.move(move).weight;
      lattice.arcs[--lattice.offsets[source]] = {static_cast<Label>(move), kEpsilon, target,
                                                 weight};
    }
    for (State state = 0; state < size; ++state) {
      if (lattice.offsets[state + 1] - lattice.offsets[state] < 2) continue;
      std::sort(lattice.arcs.begin() + lattice.offsets[state],
                lattice.arcs.begin() + lattice.offsets[state + 1],
                [](const Arc& a, const Arc& b) { return uint32_t(a.input) < uint32_t(b.input); });
    }
  }

  OpenFstPath path_;
  std::vector<const Move*> moves_;
  std::vector<const Move*> plain_;  // From the end, with a null for each stretch.
  std::vector<Graph> stretches_;
  size_t num_stretches_ = 0;
  bool has_weights_ = false;
  double least_gap_ = 0, magnitude_ = 0, num_weights_ = 0;
  std::deque<Move> made_;
  std::vector<uint32_t> arcs_, index_here_, index_before_;
  std::vector<Edge> edges_;
  Live here_, before_;
};

}  // namespace fstgrammar
