// Branch and bound over the paths of a short text, for machines that guess.
//
// A guesser is in hundreds of states at once, with costs that never recur, so remembered steps are
// of no use. Here a path is dropped as soon as it cannot beat the outputs found so far, or cannot
// end where and how the text does.
#pragma once

#include "search/stepping/backtrace.hpp"

namespace fstgrammar {

// A superset of the ways that the rest of an input may be: its length, hashed with its last token.
class Endings {
 public:
  static Endings of(size_t length, Token last) {
    const size_t bit = (length == 0 ? 0 : length + 37 * size_t{last}) % kBits;
    Endings set;
    set.words_[bit / 64] = uint64_t{1} << bit % 64;
    return set;
  }
  static Endings all() {
    Endings set;
    for (uint64_t& word : set.words_) word = ~uint64_t{0};
    return set;
  }

  Endings one_longer() const {
    Endings set;
    for (size_t i = 0; i < kWords; ++i) {
      set.words_[i] = words_[i] << 1 | words_[(i + kWords - 1) % kWords] >> 63;
    }
    return set;
  }
  bool meets(const Endings& other) const {
    uint64_t shared = 0;
    for (size_t i = 0; i < kWords; ++i) shared |= words_[i] & other.words_[i];
    return shared != 0;
  }
  void operator|=(const Endings& other) {
    for (size_t i = 0; i < kWords; ++i) words_[i] |= other.words_[i];
  }

 private:
  static constexpr size_t kWords = 4, kBits = 64 * kWords;
  uint64_t words_[kWords] = {};
};

// What the search knows of a machine in advance.
class Guide {
 public:
  // An epsilon move, with all that may rule it out in one place.
  struct Option {
    double least;  // Its weight, and the cheapest way from its target to the end.
    Lookahead next;
    Endings endings;
    const Move* move;
  };

  // Throws NegativeCycle, since then there is no bound.
  Guide(const Graph& graph, const Program& program, double precision)
      : to_end_(distances_to_final(graph, precision).cost) {
    to_end_.push_back(0);
    const std::vector<Endings> endings = find_endings(graph, program);
    for (State state = 0; state < State(program.size()); ++state) {
      const size_t first = options_.size();
      bounds_.push_back(static_cast<uint32_t>(first));
      for (const Move& move : program.epsilon_moves(state)) {
        const State target = move.target;
        options_.push_back(
            {move.weight + to_end_[target], program.ahead(target), endings[target], &move});
      }
      if (options_.size() < first + 2) continue;
      std::stable_sort(options_.begin() + first, options_.end(),
                       [](const Option& a, const Option& b) { return a.least < b.least; });
    }
    bounds_.push_back(static_cast<uint32_t>(options_.size()));
  }

  double to_end(State state) const { return to_end_[state]; }
  Span<const Option> options(State state) const {
    return {options_.data() + bounds_[state], options_.data() + bounds_[state + 1]};
  }

 private:
  static std::vector<Endings> find_endings(const Graph& graph, const Program& program) {
    const Components components = find_components(graph);
    const Lookahead end = Lookahead::of(kEndToken);
    std::vector<Endings> sets(graph.size());
    for (int32_t component = 0; component < components.size(); ++component) {
      const Span<const State> members = components.members(component);
      for (State state : members) sets[state] = Endings::all();  // Which a cycle's states keep.
      if (members.size() > 1) continue;
      Endings set, after_token;
      if (graph.finals[members[0]] < kInfinity) set = Endings::of(0, 0);
      for (const Arc& arc : graph.arcs_of(members[0])) {
        (arc.input == kEpsilon ? set : after_token) |= sets[arc.target];
        if (arc.input != kEpsilon && program.ahead(arc.target).meets(end)) {
          set |= Endings::of(1, arc.input);
        }
      }
      set |= after_token.one_longer();
      sets[members[0]] = set;
    }
    return sets;
  }

  std::vector<double> to_end_;
  std::vector<uint32_t> bounds_;
  std::vector<Option> options_;
};

// Each thread has its own.
class DepthFirstSearch {
 public:
  static constexpr size_t kMaxTokens = 128;

  // Finds the n best outputs, or those that tie for best. False where that takes too many steps,
  // as on an epsilon cycle; the general search is then needed.
  bool run(const Program& program, const Guide& guide, const std::vector<Token>& tokens, size_t n,
           bool ties_only, Outputs& outputs) {
    if (tokens.size() > kMaxTokens) return false;
    places_.clear();
    for (size_t i = 0; i <= tokens.size(); ++i) {
      const Token token = i < tokens.size() ? tokens[i] : kEndToken;
      const Token last = tokens.empty() ? 0 : tokens.back();
      places_.push_back({token, Lookahead::of(token), Endings::of(tokens.size() - i, last)});
    }
    program_ = &program, guide_ = &guide, outputs_ = &outputs;
    n_ = ties_only ? 1 : n;
    bound_ = std::numeric_limits<double>::max();
    steps_left_ = kMaxSteps;
    path_.clear();
    outputs.clear();
    visit(program.start(), places_.data(), 0);
    outputs.merge_and_sort(false);
    return steps_left_ >= 0;
  }

 private:
  static constexpr int64_t kMaxSteps = 50'000;
  static constexpr size_t kMaxDepth = 4 * kMaxTokens;
  static constexpr double kSlack = 1e-9;  // Bounds are summed in another order than costs.

  struct Place {
    Token token;
    Lookahead next;
    Endings ending;
  };

  // Reading comes before leaving, since the longest stem is the likeliest to set a tight bound.
  void visit(State state, const Place* place, double cost) {
    for (const Move& move : program_->moves_reading(state, place->token)) {
      if (cost + move.weight + guide_->to_end(move.target) > bound_) continue;
      if (place->token == kEndToken) {
        accept(move, cost + move.weight);
      } else if (program_->ahead(move.target).meets(place[1].next)) {
        follow(move, place + 1, cost);
      }
    }
    for (const Guide::Option& option : guide_->options(state)) {
      if (cost + option.least > bound_) break;
      if (option.next.meets(place->next) && option.endings.meets(place->ending)) {
        follow(*option.move, place, cost);
      }
    }
  }

  void follow(const Move& move, const Place* place, double cost) {
    if (path_.size() == kMaxDepth) steps_left_ = -1;
    if (--steps_left_ < 0) return;
    path_.push_back(&move);
    visit(move.target, place, cost + move.weight);
    path_.pop_back();
  }

  void accept(const Move& last, double cost) {
    reversed_.assign(1, &last);
    reversed_.insert(reversed_.end(), path_.rbegin(), path_.rend());
    if (n_ == 1 && cost + 2 * slack(cost) < bound_) outputs_->clear();
    outputs_->add(*program_, reversed_);
    if (n_ > 1 && outputs_->entries().size() >= n_) {
      steps_left_ -= outputs_->entries().size();
      outputs_->merge_and_sort(false);
    }
    if (outputs_->entries().size() < n_) return;
    const double nth = n_ == 1 ? cost : outputs_->entries()[n_ - 1].cost;
    bound_ = std::min(bound_, nth + slack(nth));
    if (n_ > 1) outputs_->keep(n_);
  }

  static double slack(double cost) { return kSlack * (1 + std::abs(cost)); }

  const Program* program_ = nullptr;
  const Guide* guide_ = nullptr;
  Outputs* outputs_ = nullptr;
  size_t n_ = 1;
  double bound_ = 0;
  int64_t steps_left_ = 0;
  std::vector<Place> places_;
  std::vector<const Move*> path_, reversed_;
};

}  // namespace fstgrammar
