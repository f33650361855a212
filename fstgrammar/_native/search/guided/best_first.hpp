// A* through two machines at once, such as a model of errors and a lexicon.
//
// Feeding all outputs of the first to the second would visit most of the lexicon for every text.
// Here their product is built in the order of the least cost that a path can still have, and only
// until no better output can come.
#pragma once

#include "search/guided/ranked_machine.hpp"
#include "search/stepping/backtrace.hpp"

namespace fstgrammar {

// Each thread has its own.
class BestFirstSearch {
 public:
  size_t capacity() const { return tasks_.capacity() + spots_.capacity(); }

  // Adds the n best outputs, in the order of ranking.hpp.
  void run(const RankedMachine& left, const RankedMachine& right, const std::vector<Token>& tokens,
           size_t n, double precision, Outputs& outputs, SearchBudget& budget) {
    if (left.start() == kNoState || right.start() == kNoState) return;
    begin(left, right, tokens, n == 1, budget);
    for (double check = -kInfinity; !queue_.empty() && queue_.front().first <= bound_;) {
      now_ = queue_.front().first;
      if (n > 1 && now_ > check && places_[kAccept].cost < kInfinity) {
        // Once n outputs are known, the last of them says how far the search must go.
        const auto paths = best_paths(explored(false), n, Distinct::kOutputs, precision, budget);
        if (paths.size() == n) bound_ = with_slack(cost_of(paths.back()));
        check =
            paths.size() == n && bound_ < now_ + kBetweenChecks ? bound_ : now_ + kBetweenChecks;
        continue;
      }
      std::pop_heap(queue_.begin(), queue_.end(), Later());
      due_.push_back(tasks_[queue_.back().second]);
      queue_.pop_back();
      while (!due_.empty()) {
        const Task task = due_.back();
        due_.pop_back();
        task.run.ways.empty() ? arrive(task) : take(task.from, task.run);
      }
    }
    if (places_[kAccept].cost == kInfinity || (n == 1 && add_only_best(outputs))) return;
    const Graph paths = explored(n == 1);
    for (const Path& path : best_paths(paths, n, Distinct::kOutputs, precision, budget)) {
      outputs.add(path);
    }
  }

 private:
  using Way = RankedMachine::Way;

  static constexpr int32_t kOrigin = 0, kAccept = 1, kNone = -1;
  static constexpr double kBetweenChecks = 1.5, kWindow = 1;
  static constexpr int kMaxDepth = 64;

  // Ways of the first machine from the best on, and the position that they lead to.
  struct Run {
    Span<const Way> ways;
    uint32_t position;
  };
  // A state of the first machine at a position, with the runs that its silent ways lead to. Many
  // states of the second machine share it.
  struct Spot {
    uint32_t first_run, end_run;
  };
  // A spot with a state of the second machine.
  struct Place {
    int32_t spot;
    State right;
    int32_t last_link;
    double cost;
  };
  struct Link {
    int32_t from, previous;  // The link before this one into the same place.
    Label output;
    double weight;
  };
  // The rest of a run that a place has yet to take; or else a step from it to another place.
  struct Task {
    int32_t from;
    Run run;
    int32_t spot;
    State right;
    Label output;
    double weight;
  };
  using Entry = std::pair<double, int32_t>;
  struct Later {
    bool operator()(const Entry& a, const Entry& b) const { return a.first > b.first; }
  };

  // Bounds are summed in another order than costs.
  static double with_slack(double cost) { return cost + 1e-9 * (1 + std::abs(cost)); }

  void begin(const RankedMachine& left, const RankedMachine& right,
             const std::vector<Token>& tokens, bool best_only, SearchBudget& budget) {
    left_ = &left, right_ = &right, budget_ = &budget, best_only_ = best_only;
    next_ = tokens;
    next_.push_back(kEndToken);
    spot_index_.clear(), place_index_.clear();
    runs_.clear(), spots_.clear(), links_.clear(), tasks_.clear(), queue_.clear(), due_.clear();
    places_ = {{kNone, kNoState, kNone, 0}, {kNone, kNoState, kNone, kInfinity}};
    now_ = -kInfinity, bound_ = std::numeric_limits<double>::max();
    approach(kOrigin, spot_at(left.start(), 0), right.start(), kEpsilon, 0);
  }

  int32_t spot_at(State state, uint32_t position) {
    const auto [spot, is_new] = spot_index_.emplace(pair_key(state, position), spot_index_.size());
    if (is_new) {
      const auto first = static_cast<uint32_t>(runs_.size());
      int states_left = kMaxDepth;
      gather(state, position, states_left);
      budget_->spend(1 + runs_.size() - first);
      spots_.push_back({first, static_cast<uint32_t>(runs_.size())});
    }
    return spot;
  }

  void gather(State state, uint32_t position, int& states_left) {
    const RankedMachine::Node& node = (*left_)[state];
    const Token token = next_[position];
    if (!node.may_read(Lookahead::bit_of(token))) return;
    const uint32_t after = position + (token != kEndToken);
    for (Run run : {Run{left_->reading(node, token), after}, {left_->epsilons(node), position}}) {
      for (; !run.ways.empty() && run.ways[0].is_silent(); ++run.ways.first) {
        if (--states_left > 0) {
          gather(run.ways[0].target, run.position, states_left);
        } else {
          runs_.push_back({{run.ways.first, run.ways.first + 1}, run.position});
        }
      }
      if (!run.ways.empty()) runs_.push_back(run);
    }
  }

  static bool fits(const Way& way, const RankedMachine::Node& right) {
    return right.may_read(way.output_bit);
  }

  // Queues a step by the best thing that can follow it. Most are never taken, and so cost little.
  void approach(int32_t from, int32_t spot, State state, Label output, double weight) {
    const RankedMachine::Node& right = (*right_)[state];
    double least = kInfinity;
    for (uint32_t i = spots_[spot].first_run; i < spots_[spot].end_run; ++i) {
      const Span<const Way> ways = runs_[i].ways;
      const size_t first = !fits(ways[0], right);
      if (first < ways.size()) least = std::min(least, ways[first].least);
    }
    push(places_[from].cost + weight + least + right.to_end,
         {from, {}, spot, state, output, weight});
  }

  void push(double least, const Task& task) {
    if (least > bound_) return;
    budget_->spend(2);
    if (least <= now_) return due_.push_back(task);
    queue_.emplace_back(least, static_cast<int32_t>(tasks_.size()));
    tasks_.push_back(task);
    std::push_heap(queue_.begin(), queue_.end(), Later());
  }

  // Steps are taken in the order of their cost, so the first one to a place is a cheapest.
  void arrive(const Task& task) {
    const auto [place, is_new] =
        place_index_.emplace(pair_key(task.spot, task.right), static_cast<int32_t>(places_.size()));
    if (is_new) places_.push_back({task.spot, task.right, kNone, kInfinity});
    link(task.from, place, task.output, task.weight);
    if (!is_new) return;
    for (const Way& way : right_->epsilons((*right_)[task.right])) {
      approach(place, task.spot, way.target, way.output, way.weight);
    }
    const Spot spot = spots_[task.spot];
    for (uint32_t i = spot.first_run; i < spot.end_run; ++i) take(place, runs_[i]);
  }

  // A model of errors has long runs at each place, and little of them is ever needed.
  void take(int32_t from, Run run) {
    const RankedMachine::Node& right = (*right_)[places_[from].right];
    const double base = places_[from].cost + right.to_end;
    for (const Way* way = run.ways.first; way != run.ways.last; ++way) {
      if (!fits(*way, right)) continue;
      if (const double least = base + way->least; least > now_ + kWindow) {
        return push(least, {from, {{way, run.ways.last}, run.position}, kNone, kNoState, 0, 0});
      }
      follow(from, *way, run.position, 0);
    }
  }

  // Takes a way of the first machine, and has the second one read what it writes.
  void follow(int32_t from, const Way& way, uint32_t position, int depth) {
    const State state = places_[from].right;
    if (way.output == kEpsilon) {
      return approach(from, spot_at(way.target, position), state, kEpsilon, way.weight);
    }
    for (const Way& second : right_->reading((*right_)[state], way.output)) {
      const double weight = way.weight + second.weight;
      if (places_[from].cost + way.least + second.least > bound_) continue;
      if (way.target == kNoState) {
        link(from, kAccept, kEpsilon, weight);
        if (best_only_) bound_ = with_slack(places_[kAccept].cost);
        continue;
      }
      const RankedMachine::Node &left = (*left_)[way.target], &right = (*right_)[second.target];
      const bool only_writes = left.readers == left.end && left.first + 1 == left.end;
      if (!only_writes || right.first != right.readers || depth == kMaxDepth) {
        approach(from, spot_at(way.target, position), second.target, second.output, weight);
      } else if (const Way& only = left_->epsilons(left)[0]; fits(only, right)) {
        const auto between = static_cast<int32_t>(places_.size());
        places_.push_back({kNone, second.target, kNone, kInfinity});
        link(from, between, second.output, weight);
        follow(between, only, position, depth + 1);
      }
    }
  }

  void link(int32_t from, int32_t to, Label output, double weight) {
    budget_->spend(1);
    Place& place = places_[to];
    const auto index = static_cast<int32_t>(links_.size());
    links_.push_back({from, std::exchange(place.last_link, index), output, weight});
    place.cost = std::min(place.cost, places_[from].cost + weight);
  }

  bool is_cheapest(const Link& link, const Place& place) const {
    return places_[link.from].cost + link.weight <= with_slack(place.cost);
  }

  // False if several paths tie for best.
  bool add_only_best(Outputs& outputs) {
    path_.clear();
    for (int32_t at = kAccept; at != kOrigin;) {
      const Link* only = nullptr;
      for (int32_t i = places_[at].last_link; i != kNone; i = links_[i].previous) {
        if (is_cheapest(links_[i], places_[at]) && std::exchange(only, &links_[i])) return false;
      }
      if (!only || path_.size() > places_.size()) return false;
      path_.push_back({kEpsilon, only->output, kNoState, only->weight});
      at = only->from;
    }
    std::reverse(path_.begin(), path_.end());
    outputs.add(path_);
    return true;
  }

  // The accepting paths found so far, or only the cheapest of them.
  Graph explored(bool cheapest_only) const {
    GraphBuilder graph;
    IndexMap states;
    std::vector<int32_t> found{kOrigin, kAccept};
    states.emplace(kOrigin, graph.add_state());
    states.emplace(kAccept, graph.add_state(0));
    for (State target = 0; target < graph.size(); ++target) {
      const Place& place = places_[found[target]];
      for (int32_t i = place.last_link; i != kNone; i = links_[i].previous) {
        const Link& link = links_[i];
        if (cheapest_only && !is_cheapest(link, place)) continue;
        const auto [source, is_new] = states.emplace(link.from, graph.size());
        if (is_new) graph.add_state(), found.push_back(link.from);
        graph.add_arc(source, {kEpsilon, link.output, target, link.weight});
      }
    }
    return graph.finish(kOrigin);
  }

  const RankedMachine *left_ = nullptr, *right_ = nullptr;
  SearchBudget* budget_ = nullptr;
  bool best_only_ = false;
  double now_ = 0, bound_ = 0;  // The least cost of what is left; the most that is of use.
  std::vector<Token> next_;
  IndexMap spot_index_, place_index_;
  std::vector<Run> runs_;
  std::vector<Spot> spots_;
  std::vector<Place> places_;
  std::vector<Link> links_;
  std::vector<Task> tasks_, due_;
  std::vector<Entry> queue_;
  Path path_;
};

}  // namespace fstgrammar
