// The n best distinct outputs of a forest, which may have cycles and negative weights.
//
// Components are solved from the leaves up. Bellman-Ford gives each node's best cost. Measured
// against those, no edge costs less than 0, so Dijkstra's order then finds each node's n best.
// The order (cost, length, labels) survives concatenation, so a node never needs more than n.
#pragma once

#include <algorithm>
#include <unordered_map>

#include "search/pushdown/earley.hpp"
#include "search/pushdown/ropes.hpp"

namespace fstgrammar {

class ForestRanking {
 public:
  using Output = std::pair<std::vector<Label>, double>;

  // `noise` is how far rounding may have moved one weight.
  ForestRanking(const Forest& forest, size_t n, double noise, SearchBudget& budget)
      : forest_(forest), n_(n), noise_(noise), budget_(budget), ropes_(budget) {}

  // Throws NegativeCycle, without its labels, if one lies on an accepting path.
  std::vector<Output> outputs() {
    std::vector<Output> found;
    if (forest_.goal == kNoNode) return found;
    nodes_.resize(forest_.first_edge.size());
    solve_components();
    for (const Result& result : nodes_[forest_.goal].results) {
      found.emplace_back(ropes_.labels(result.rope), nodes_[forest_.goal].cost + result.excess);
    }
    return found;
  }

 private:
  using Edge = Forest::Edge;
  struct Result {
    double excess;  // Over the node's best cost.
    Ropes::Rope rope;
  };
  struct Node {
    double cost = kInfinity;
    std::vector<Result> results;
    int32_t place = -1;  // On Tarjan's stack.
    bool solved = false;
  };
  // An edge, with the rank of the result that it takes from each of its tails.
  struct Choice {
    int32_t node, edge;
    uint32_t left, right;
  };
  struct Candidate {
    Result result;
    Choice choice;
  };

  // Tarjan's algorithm, with a stack of its own.
  void solve_components() {
    struct Frame {
      int32_t node, edge, lowest;
    };
    std::vector<Frame> frames;
    std::vector<int32_t> stack;
    auto enter = [&](int32_t node) {
      nodes_[node].place = static_cast<int32_t>(stack.size());
      stack.push_back(node);
      frames.push_back({node, forest_.first_edge[node], nodes_[node].place});
    };
    enter(forest_.goal);
    while (!frames.empty()) {
      Frame& frame = frames.back();
      if (frame.edge == kNoNode) {
        const Frame done = frame;
        frames.pop_back();
        if (done.lowest < nodes_[done.node].place) {
          frames.back().lowest = std::min(frames.back().lowest, done.lowest);
          continue;
        }
        solve({stack.data() + done.lowest, stack.data() + stack.size()});
        stack.resize(done.lowest);
        continue;
      }
      int32_t unseen = kNoNode;
      for (int32_t tail : {forest_.edges[frame.edge].left, forest_.edges[frame.edge].right}) {
        if (tail == kNoNode || nodes_[tail].solved) continue;
        if (nodes_[tail].place < 0) unseen = tail;
        if (nodes_[tail].place >= 0) frame.lowest = std::min(frame.lowest, nodes_[tail].place);
      }
      if (unseen == kNoNode) frame.edge = forest_.edges[frame.edge].next;
      if (unseen != kNoNode) enter(unseen);
    }
  }

  void solve(Span<const int32_t> component) {
    if (!settle_costs(component, 0) && !settle_costs(component, noise_ * (component.size() + 1))) {
      throw NegativeCycle{};
    }
    for (int32_t node : component) {
      for (int32_t e = forest_.first_edge[node]; e != kNoNode; e = forest_.edges[e].next) {
        offer({node, e, 0, 0});
      }
    }
    for (size_t unfilled = component.size(); unfilled > 0 && !queue_.empty();) {
      std::pop_heap(queue_.begin(), queue_.end(), Worse{ropes_});
      const auto [result, choice] = queue_.back();
      queue_.pop_back();
      std::vector<Result>& results = nodes_[choice.node].results;
      if (results.size() == n_) continue;
      if (is_new(choice.node, result.rope)) {
        results.push_back(result);
        unfilled -= results.size() == n_;
        if (const auto waiting = waiting_.extract(choice.node)) {
          for (const Choice& other : waiting.mapped()) offer(other);
        }
      }
      offer({choice.node, choice.edge, choice.left, choice.right + 1});
      if (choice.right == 0) offer({choice.node, choice.edge, choice.left + 1, 0});
    }
    for (int32_t node : component) nodes_[node].solved = true;
    queue_.clear();
    if (!waiting_.empty()) waiting_ = decltype(waiting_)();
    if (!seen_.empty()) seen_ = decltype(seen_)();
  }

  double cost_by(const Edge& edge) const {
    auto cost = [&](int32_t tail) { return tail == kNoNode ? 0 : nodes_[tail].cost; };
    return cost(edge.left) + cost(edge.right) + edge.weight;
  }

  // Whether the costs come to rest, if gains of up to `slack` are ignored.
  bool settle_costs(Span<const int32_t> component, double slack) {
    for (int32_t node : component) nodes_[node].cost = kInfinity;
    for (size_t round = 0; round <= component.size(); ++round) {
      bool changed = false;
      for (size_t i = component.size(); i-- > 0;) {
        double& cost = nodes_[component[i]].cost;
        for (int32_t e = forest_.first_edge[component[i]]; e != kNoNode;) {
          if (round > 1) budget_.spend(1);
          const double offered = cost_by(forest_.edges[e]);
          if (offered == -kInfinity) return false;
          if (offered < cost - slack) cost = offered, changed = true;
          e = forest_.edges[e].next;
        }
      }
      if (!changed) return true;
    }
    return false;
  }

  // Queues a choice, or keeps it until a tail in this component has the result that it needs.
  void offer(const Choice& choice) {
    if (nodes_[choice.node].results.size() == n_) return;
    const Edge& edge = forest_.edges[choice.edge];
    Result parts[2] = {{0, Ropes::kEmpty}, {0, Ropes::kEmpty}};
    for (int side = 0; side < 2; ++side) {
      const int32_t tail = side ? edge.right : edge.left;
      const uint32_t rank = side ? choice.right : choice.left;
      if (tail == kNoNode) {
        if (rank > 0) return;
      } else if (rank < nodes_[tail].results.size()) {
        parts[side] = nodes_[tail].results[rank];
      } else {
        if (!nodes_[tail].solved) waiting_[tail].push_back(choice);
        return;
      }
    }
    budget_.spend(1);
    const double excess = std::max(0.0, cost_by(edge) - nodes_[choice.node].cost);
    const Ropes::Rope rope =
        ropes_.join(ropes_.join(parts[0].rope, parts[1].rope), ropes_.single(edge.output));
    queue_.push_back({{parts[0].excess + parts[1].excess + excess, rope}, choice});
    std::push_heap(queue_.begin(), queue_.end(), Worse{ropes_});
  }

  bool is_new(int32_t node, Ropes::Rope rope) {
    const std::vector<Result>& results = nodes_[node].results;
    if (results.empty()) return true;
    if (ropes_.hash(rope) == ropes_.hash(results[0].rope) &&
        ropes_.compare(rope, results[0].rope) == 0) {
      return false;
    }
    const uint64_t key = pair_key(node, ropes_.hash(rope));
    for (auto [at, end] = seen_.equal_range(key); at != end; ++at) {
      if (ropes_.compare(at->second, rope) == 0) return false;
    }
    seen_.emplace(key, rope);
    return true;
  }

  struct Worse {
    Ropes& ropes;
    bool operator()(const Candidate& a, const Candidate& b) const {
      if (a.result.excess != b.result.excess) return a.result.excess > b.result.excess;
      return ropes.compare(a.result.rope, b.result.rope) > 0;
    }
  };

  const Forest& forest_;
  const size_t n_;
  const double noise_;
  SearchBudget& budget_;
  Ropes ropes_;
  std::vector<Node> nodes_;
  // These three serve one component at a time.
  std::vector<Candidate> queue_;
  std::unordered_map<int32_t, std::vector<Choice>> waiting_;
  std::unordered_multimap<uint64_t, Ropes::Rope> seen_;  // All results but each node's first.
};

}  // namespace fstgrammar
