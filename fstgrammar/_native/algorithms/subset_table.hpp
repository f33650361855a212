// The states of a determinized machine: weighted subsets, found again in spite of rounding.
#pragma once

#include <map>

#include "algorithms/noisy_graph.hpp"

namespace fstgrammar {

// The paths that have come to one state.
struct Arrival {
  State state;
  int32_t pending;  // The output that they have yet to write.
  double cost;
  double path_noise;  // Of all their weights, since the subset last had one member.
  double step_noise;  // Of their last weight.
};

class SubsetTable {
 public:
  struct Member {
    State state;
    int32_t pending;
    double residual;
    double path_noise;
  };

  SubsetTable(State num_states, double tolerance, Budget& budget)
      : alone_(num_states, kNoState), tolerance_(tolerance), budget_(budget) {}

  State size() const { return static_cast<State>(base_noise_.size()); }

  // The span is valid until the next call of `find_or_add`.
  Span<const Member> members(State subset) const {
    return {members_.data() + offsets_[subset], members_.data() + offsets_[subset + 1]};
  }

  // The noise of the cost that the residuals are measured from.
  double base_noise(State subset) const { return base_noise_[subset]; }

  // The subset of `arrivals`, which are sorted by state, with `base` taken off their costs.
  State find_or_add(const std::vector<Arrival>& arrivals, const Arrival& base) {
    const Arrival& first = arrivals.front();
    if (arrivals.size() == 1 && first.pending == 0 && first.cost == base.cost) {
      if (alone_[first.state] == kNoState) {
        members_.push_back({first.state, 0, 0, 0});
        alone_[first.state] = close_subset(0);
      }
      return alone_[first.state];
    }
    // Subsets of the same states are ordered by a mean of their residuals, so near ones are close.
    uint64_t hash = 0;
    double sum = 0, shares = 0, reach = 0;
    for (const Arrival& arrival : arrivals) {
      hash = mix_hash(hash + 1, uint64_t(arrival.pending) << 32 | uint32_t(arrival.state));
      const double share = 1024 + hash % 1024;
      sum += share * (arrival.cost - base.cost);
      shares += share;
      reach = std::max(reach, arrival.path_noise + arrival.step_noise);
    }
    const double mean = sum / shares;
    reach += base.path_noise + base.step_noise + tolerance_;
    auto close = index_.lower_bound({hash, mean - reach});
    for (; close != index_.end() && close->first <= std::pair(hash, mean + reach); ++close) {
      budget_.spend(1);
      if (matches(close->second, arrivals, base)) return close->second;
    }
    for (const Arrival& a : arrivals) {
      members_.push_back({a.state, a.pending, a.cost - base.cost, a.path_noise});
    }
    index_.emplace_hint(close, std::pair(hash, mean), size());
    return close_subset(base.path_noise);
  }

 private:
  State close_subset(double base_noise) {
    offsets_.push_back(members_.size());
    base_noise_.push_back(base_noise);
    budget_.check_states(base_noise_.size());
    return size() - 1;
  }

  // Only the noise gathered since `subset` may explain a difference. Were all noise to count, a
  // residual that truly grows on each turn of a cycle would in the end pass for a constant.
  bool matches(State subset, const std::vector<Arrival>& arrivals, const Arrival& base) const {
    const Span<const Member> known = members(subset);
    if (known.size() != arrivals.size()) return false;
    auto noise_since = [](const Arrival& now, double before) {
      return std::max(now.path_noise - before, 0.0) + now.step_noise;
    };
    const double shared = tolerance_ + noise_since(base, base_noise_[subset]);
    for (size_t i = 0; i < known.size(); ++i) {
      const Arrival& now = arrivals[i];
      if (now.state != known[i].state || now.pending != known[i].pending) return false;
      const double gap = std::fabs(now.cost - base.cost - known[i].residual);
      if (gap > shared + noise_since(now, known[i].path_noise)) return false;
    }
    return true;
  }

  std::vector<Member> members_;
  std::vector<size_t> offsets_{0};
  std::vector<double> base_noise_;
  std::vector<State> alone_;
  std::multimap<std::pair<uint64_t, double>, State> index_;
  const double tolerance_;
  Budget& budget_;
};

}  // namespace fstgrammar
