// A proof that one tropical graph is nowhere dearer than another, for graphs that have no
// deterministic form or no common alignment. It follows each path of the one with the set of the
// other's paths that do not fall far behind, in cost or in labels. Dropping a path can only spoil
// the proof, never make a false one.
#pragma once

#include "algorithms/equivalence/witnesses.hpp"

namespace fstgrammar {

class DominanceSearch {
 public:
  DominanceSearch(const NoisyGraph& leader, const NoisyGraph& follower, double most_lag,
                  size_t most_delay, double tolerance, Budget budget)
      : leader_(leader),
        follower_(follower),
        leader_potentials_(leader, IncomingArcs(leader)),
        follower_potentials_(follower, IncomingArcs(follower)),
        most_lag_(most_lag),
        most_delay_(most_delay),
        tolerance_(tolerance),
        budget_(budget),
        strings_(budget_),
        seen_(leader.size()) {}

  // A path of the leader that no path of the follower was found to match at no more cost, if any.
  std::optional<StringPair> unmatched_path() {
    add({leader_.start, {{{follower_.start, 0, 0}, kFree}}, 0, nullptr});
    for (size_t i = 0; i < positions_.size(); ++i) {
      if (positions_[i].followers.empty() || !may_end(positions_[i])) return spell(i);
      for (const Arc& arc : leader_.arcs_of(positions_[i].state)) {
        add({arc.target, follow(positions_[i].followers, arc), i, &arc});
      }
    }
    return std::nullopt;
  }

 private:
  // A state of the follower, and the input and output of the leader that it has yet to match.
  using Place = std::tuple<State, int32_t, int32_t>;

  struct Follower {
    Place place;
    Cost lag;  // What its path has cost more than the leader's.
  };

  struct Position {
    State state;
    std::vector<Follower> followers;  // Sorted by place.
    size_t previous;
    const Arc* arc;
  };

  static Cost minus(Cost a, Cost b) { return times(a, {-b.value, b.noise}); }

  bool may_end(const Position& position) const {
    if (leader_.finals[position.state] == kInfinity) return true;
    return std::any_of(position.followers.begin(), position.followers.end(), [&](Follower f) {
      const auto [state, input, output] = f.place;
      if (input || output) return false;
      const Cost lag =
          minus(times(f.lag, follower_.final_cost(state)), leader_.final_cost(position.state));
      return lag.value <= tolerance_ + lag.noise;
    });
  }

  size_t delay(const Place& place) const {
    return strings_[std::get<1>(place)].size() + strings_[std::get<2>(place)].size();
  }

  // The followers go as far as the leader's labels allow. Those that wait for more are kept.
  std::vector<Follower> follow(const std::vector<Follower>& followers, const Arc& lead) {
    std::map<std::pair<size_t, Place>, Cost, std::greater<>> open;
    auto reach = [&](const Place& place, Cost lag) {
      Cost& best = open[{delay(place), place}];
      best = plus(best, lag, false);
    };
    for (const Follower& from : followers) {
      const auto [state, input, output] = from.place;
      reach({state, strings_.append(input, lead.input), strings_.append(output, lead.output)},
            minus(from.lag, leader_.cost(lead)));
    }
    std::vector<Follower> next;
    for (; !open.empty(); open.erase(open.begin())) {
      const Follower from{open.begin()->first.second, open.begin()->second};
      const auto [state, input, output] = from.place;
      bool waits = !input && !output;
      budget_.spend(2 + (waits ? 0 : follower_.arcs_of(state).size() / 8));
      for (const Arc& arc : waits ? Span<const Arc>() : follower_.arcs_of(state)) {
        if (clashes(arc.input, input) || clashes(arc.output, output)) continue;
        if ((arc.input && !input) || (arc.output && !output)) {
          waits = true;
          continue;
        }
        reach({arc.target, strings_.drop_front(input, arc.input != kEpsilon),
               strings_.drop_front(output, arc.output != kEpsilon)},
              times(from.lag, follower_.cost(arc)));
      }
      if (waits && keeps_up(from, lead.target)) next.push_back(from);
    }
    std::sort(next.begin(), next.end(),
              [](const Follower& a, const Follower& b) { return a.place < b.place; });
    return next;
  }

  bool clashes(Label label, int32_t unmatched) const {
    return label && unmatched && static_cast<Label>(strings_[unmatched][0]) != label;
  }

  // With the potentials it does not matter whether a graph pays early or late.
  bool keeps_up(const Follower& follower, State leading) const {
    const Cost ahead = follower_potentials_.of(std::get<0>(follower.place));
    const Cost outlook = minus(times(follower.lag, ahead), leader_potentials_.of(leading));
    return delay(follower.place) <= most_delay_ &&
           outlook.value <= most_lag_ + tolerance_ + outlook.noise;
  }

  // Whatever the `known` followers can match, these can too.
  bool does_as_well(const std::vector<Follower>& these, const std::vector<Follower>& known) const {
    auto own = these.begin();
    for (const Follower& other : known) {
      while (own != these.end() && own->place < other.place) ++own;
      if (own == these.end() || own->place != other.place) return false;
      const double noise_since = std::max(own->lag.noise - other.lag.noise, 0.0);
      if (own->lag.value > other.lag.value + tolerance_ + noise_since) return false;
    }
    return true;
  }

  void add(Position position) {
    for (size_t known : seen_[position.state]) {
      budget_.spend(1);
      if (does_as_well(position.followers, positions_[known].followers)) return;
    }
    seen_[position.state].push_back(positions_.size());
    positions_.push_back(std::move(position));
    budget_.check_states(positions_.size());
  }

  StringPair spell(size_t last) const {
    ArcPath path;
    for (size_t i = last; i != 0; i = positions_[i].previous) path.push_back(positions_[i].arc);
    std::reverse(path.begin(), path.end());
    return strings_of(Routes(leader_).completed(std::move(path), positions_[last].state));
  }

  const NoisyGraph &leader_, &follower_;
  const SuffixPotentials leader_potentials_, follower_potentials_;
  const double most_lag_;
  const size_t most_delay_;
  const double tolerance_;
  Budget budget_;
  LabelStrings strings_;
  std::vector<Position> positions_;
  std::vector<std::vector<size_t>> seen_;  // The positions at each state of the leader.
};

inline std::optional<StringPair> unmatched_path(const NoisyGraph& leader,
                                                const NoisyGraph& follower, double most_lag,
                                                size_t most_delay, double tolerance,
                                                Budget budget) {
  return DominanceSearch(leader, follower, most_lag, most_delay, tolerance, budget)
      .unmatched_path();
}

}  // namespace fstgrammar
