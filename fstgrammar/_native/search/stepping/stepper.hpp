// The forward pass over a text: finds each step in the cache, or computes and stores it.
#pragma once

#include "core/search_support.hpp"
#include "search/stepping/foresight.hpp"
#include "search/stepping/step_cache.hpp"

namespace fstgrammar {

// Step i reads token i, and the last one reads the end of the input.
using Trellis = std::vector<const Step*>;

// Each thread has its own.
class Stepper {
 public:
  const std::shared_ptr<StepCache>& cache() const { return cache_; }

  void use(std::shared_ptr<StepCache> cache) {
    cache_ = std::move(cache);
    arena_ = {};
    roots_.clear();
  }

  // False if the last step in `trellis` is one that no path takes, or is unsettled.
  bool read(const Program& program, uint32_t search, const std::vector<Token>& tokens,
            Trellis& trellis, SearchBudget& budget) {
    trellis.resize(tokens.size() + 1);
    const Frontier* frontier = root(program, search);
    size_t worry = budget.spent() + std::max<size_t>(budget.limit() / 32, program.size());
    for (size_t i = 0; i < trellis.size(); ++i) {
      const Token token = i < tokens.size() ? tokens[i] : kEndToken;
      const Step* step = cache_->steps.find(Step::hash_of(frontier, token), Is{frontier, token});
      if (step == nullptr) {
        if (budget.spent() > worry) {
          worry = SIZE_MAX;
          const State* states = frontier->states();
          foresee(program, {states, states + frontier->size},
                  {tokens.data() + i, tokens.data() + tokens.size()},
                  cache_->bytes() / (2 * sizeof(Link)), budget);
        }
        step = compute(program, *frontier, token, budget);
      }
      trellis[i] = step;
      frontier = trellis[i]->after;
      if (frontier == nullptr) {
        trellis.resize(i + 1);
        return false;
      }
    }
    return true;
  }

 private:
  // Epsilon paths are rarely found so far out of order. Those that are go to the general search.
  static constexpr int kMaxPasses = 32;

  struct Is {
    const Frontier* before;
    Token token;
    bool operator()(const Step& step) const { return step.before == before && step.token == token; }
  };
  // These two are made in place. Copying one whose fields were just written stalls the processor.
  struct Node {
    explicit Node(State at) : state(at) {}
    State state;
    int32_t last_edge = -1;  // Into this node; -1 for none.
    int32_t number = -1;     // In the stored step; -1 until it has one.
    double cost = kInfinity;
  };
  struct Edge {
    Edge(int32_t source, int32_t target, uint32_t by, int32_t before, double cost)
        : from(source), to(target), move(by), earlier(before), weight(cost) {}
    int32_t from, to;  // `from` is as in a Link.
    uint32_t move;
    int32_t earlier;  // The edge before this one into the same node.
    double weight;    // From the frontier, the cost of its state there.
  };
  // A state's nodes before and after the token. Valid only if that node names the state.
  struct Slot {
    uint32_t node[2];
  };

  const Frontier* root(const Program& program, uint32_t search) {
    if (search >= roots_.size()) roots_.resize(search + 1);
    if (roots_[search] == nullptr) {
      reached_.assign(1, Node(program.start()));
      reached_[0].cost = 0;
      roots_[search] = intern_reached(search);
    }
    return roots_[search];
  }

  int32_t node_of(std::vector<Node>& nodes, int side, State state) {
    uint32_t& node = slots_[state].node[side];
    if (node >= nodes.size() || nodes[node].state != state) {
      node = static_cast<uint32_t>(nodes.size());
      nodes.emplace_back(state);
    }
    return node;
  }

  double cost_through(const Edge& edge) const {
    return edge.from < 0 ? edge.weight : closure_[edge.from].cost + edge.weight;
  }

  // True if the edge lowers its node's cost.
  bool add_edge(std::vector<Edge>& edges, std::vector<Node>& nodes, int32_t from, int32_t to,
                uint32_t move, double weight) {
    Node& node = nodes[to];
    const int32_t earlier = std::exchange(node.last_edge, static_cast<int32_t>(edges.size()));
    return relax(node, edges.emplace_back(from, to, move, earlier, weight));
  }

  bool relax(Node& node, const Edge& edge) const {
    const double cost = cost_through(edge);
    if (cost >= node.cost) return false;
    node.cost = cost;
    return true;
  }

  // Follows the epsilon moves that can lead to the token. False if their costs do not settle.
  bool close(const Program& program, const Frontier& before, Token token) {
    const Lookahead wanted = Lookahead::of(token);
    const bool weighted = before.best_only();
    closure_.clear();
    epsilon_edges_.clear();
    for (uint32_t i = 0; i < before.size; ++i) {
      if (!program.ahead(before.states()[i]).meets(wanted)) continue;
      const int32_t to = node_of(closure_, 0, before.states()[i]);
      add_edge(epsilon_edges_, closure_, ~static_cast<int32_t>(i), to, Link::kNoMove,
               weighted ? before.costs()[i] : 0);
    }
    bool stale = false;
    for (int32_t from = 0; from < static_cast<int32_t>(closure_.size()); ++from) {
      for (const Move& move : program.epsilon_moves(closure_[from].state)) {
        if (!program.ahead(move.target).meets(wanted)) continue;
        const int32_t to = node_of(closure_, 0, move.target);
        const double weight = weighted ? move.weight : 0;
        stale |= add_edge(epsilon_edges_, closure_, from, to, program.index_of(move), weight) &&
                 to <= from;
      }
    }
    for (int pass = 0; stale && pass < kMaxPasses; ++pass) {
      stale = false;
      for (const Edge& edge : epsilon_edges_) stale |= relax(closure_[edge.to], edge);
    }
    return !stale;
  }

  void advance(const Program& program, Token token, bool weighted) {
    for (int32_t from = 0; from < static_cast<int32_t>(closure_.size()); ++from) {
      for (const Move& move : program.moves_reading(closure_[from].state, token)) {
        const int32_t to = node_of(reached_, 1, move.target);
        add_edge(reading_edges_, reached_, from, to, program.index_of(move),
                 weighted ? move.weight : 0);
      }
    }
    auto by_state = [](const Node& a, const Node& b) { return a.state < b.state; };
    if (std::is_sorted(reached_.begin(), reached_.end(), by_state)) return;
    std::sort(reached_.begin(), reached_.end(), by_state);
  }

  // What a link should name to come from a node of the closure.
  int32_t number_of(int32_t index) {
    Node& node = closure_[index];
    const Edge& last = epsilon_edges_[node.last_edge];
    if (last.from < 0) return last.from;  // Only the frontier leads here, so no node is needed.
    if (node.number < 0) {
      node.number = static_cast<int32_t>(reached_.size() + kept_.size());
      kept_.push_back(index);
    }
    return node.number;
  }

  void add_link(std::vector<Link>& links, const Edge& edge) {
    const int32_t from = edge.from < 0 ? edge.from : number_of(edge.from);
    links.push_back({from, edge.move});
  }

  // Keeps the cheapest edges into a node. Where weights are ignored, that is all of them.
  void link(const Node& node, const std::vector<Edge>& edges) {
    if (const Edge& only = edges[node.last_edge]; only.earlier < 0) return add_link(links_, only);
    const size_t count = several_.size();
    several_.emplace_back();
    for (int32_t i = node.last_edge; i >= 0; i = edges[i].earlier) {
      if (cost_through(edges[i]) <= node.cost) add_link(several_, edges[i]);
    }
    several_[count].from = static_cast<int32_t>(several_.size() - count - 1);
    if (several_[count].from == 1) {
      links_.push_back(several_.back());
      several_.resize(count);
    } else {
      links_.push_back({static_cast<int32_t>(count), Link::kSeveral});
    }
  }

  const Frontier* intern_reached(uint32_t search) {
    Frontier header{search, static_cast<uint32_t>(reached_.size()), search};
    const size_t bytes = sizeof(Frontier) + header.payload_bytes();
    scratch_.resize(bytes);
    auto* frontier = new (scratch_.data()) Frontier(header);
    double cheapest = kInfinity;
    for (const Node& node : reached_) cheapest = std::min(cheapest, node.cost);
    for (size_t i = 0; i < reached_.size(); ++i) {
      const double cost = reached_[i].cost - cheapest;
      uint64_t bits;
      std::memcpy(&bits, &cost, sizeof(bits));
      frontier->hash = mix_hash(frontier->hash, bits + reached_[i].state);
      const_cast<State*>(frontier->states())[i] = reached_[i].state;
      if (frontier->best_only()) const_cast<double*>(frontier->costs())[i] = cost;
    }
    auto equal = [frontier](const Frontier& other) { return other == *frontier; };
    if (const Frontier* known = cache_->frontiers.find(frontier->hash, equal)) return known;
    void* copy = std::memcpy(arena_.allocate(*cache_, bytes), frontier, bytes);
    return cache_->frontiers.insert(static_cast<const Frontier*>(copy), equal);
  }

  const Step* compute(const Program& program, const Frontier& before, Token token,
                      SearchBudget& budget) {
    if (slots_.size() < program.size()) slots_.resize(program.size());
    reached_.clear();
    reading_edges_.clear();
    links_.clear();
    several_.clear();
    kept_.clear();
    const bool settled = close(program, before, token);
    if (settled) advance(program, token, before.best_only());
    for (const Node& node : reached_) link(node, reading_edges_);
    for (size_t i = 0; i < kept_.size(); ++i) link(closure_[kept_[i]], epsilon_edges_);
    budget.spend(1 + (links_.size() + several_.size()) / 2);  // A link is smaller than an arc.

    const auto num_nodes = static_cast<uint32_t>(links_.size());
    for (Link& link : links_) link.from += link.move == Link::kSeveral ? num_nodes : 0;
    const Frontier* after = reached_.empty() ? nullptr : intern_reached(before.search);
    void* memory =
        arena_.allocate(*cache_, sizeof(Step) + (num_nodes + several_.size()) * sizeof(Link));
    auto* step = new (memory) Step{&before, after, token, num_nodes & 0x7FFFFFFF, !settled};
    Link* out = std::copy(links_.begin(), links_.end(), const_cast<Link*>(step->links()));
    std::copy(several_.begin(), several_.end(), out);
    return cache_->steps.insert(step, Is{&before, token});
  }

  std::shared_ptr<StepCache> cache_;
  StepCache::Arena arena_;
  std::vector<const Frontier*> roots_;

  std::vector<Slot> slots_;
  std::vector<Node> closure_, reached_;
  std::vector<Edge> epsilon_edges_, reading_edges_;
  std::vector<int32_t> kept_;
  std::vector<Link> links_, several_;
  std::vector<char> scratch_;
};

}  // namespace fstgrammar
