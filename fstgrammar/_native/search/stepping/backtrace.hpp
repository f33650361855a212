// Reads outputs straight off a trellis, for the usual case of few paths.
#pragma once

#include "core/paths/ranking.hpp"
#include "search/stepping/lattice.hpp"

namespace fstgrammar {

// The outputs for one input, in one buffer.
class Outputs {
 public:
  struct Entry {
    size_t begin, end;
    double cost;
  };

  const std::vector<Entry>& entries() const { return entries_; }
  Span<const Label> labels(const Entry& entry) const {
    return {labels_.data() + entry.begin, labels_.data() + entry.end};
  }

  void clear() { entries_.clear(), used_ = 0; }
  void keep(size_t n) { entries_.resize(std::min(n, entries_.size())); }
  // Of sorted entries, keeps those that cost as little as the first.
  void keep_ties() {
    while (entries_.size() > 1 && entries_.back().cost > entries_[0].cost) entries_.pop_back();
  }
  void add_cost(double cost) {
    for (Entry& entry : entries_) entry.cost += cost;
  }

  void add(const Path& path) {
    Label* out = open(path.size());
    for (const Arc& arc : path) put(out, arc.output);
    close(out, cost_of(path));
  }

  void add(std::string_view text, double cost) {
    const auto* bytes = reinterpret_cast<const unsigned char*>(text.data());
    close(std::copy_n(bytes, text.size(), open(text.size())), cost);
  }

  // `moves` runs from the end of the input to its start.
  void add(const Program& program, const std::vector<const Move*>& moves) {
    size_t most = moves.size();
    for (const Move* move : moves) most += move->tail_size;
    Label* out = open(most);
    double cost = 0;
    for (size_t i = moves.size(); i-- > 0;) {
      cost += moves[i]->weight;
      put(out, moves[i]->output);
      if (moves[i]->tail_size == 0) continue;
      const Span<const Label> tail = program.tail(*moves[i]);
      out = std::copy(tail.begin(), tail.end(), out);
    }
    close(out, cost);
  }

  // Puts the last entry first, in the place of any other with its labels.
  void promote_last() {
    const Entry last = entries_.back();
    auto is_same = [&](const Entry& entry) { return compare(entry, last) == 0; };
    entries_.erase(std::remove_if(entries_.begin(), entries_.end(), is_same), entries_.end());
    entries_.insert(entries_.begin(), last);
  }

  // Joins equal outputs, by their sum or their best, and puts all in the order of ranking.hpp.
  void merge_and_sort(bool sum_paths) {
    if (entries_.size() < 2) return;
    std::sort(entries_.begin(), entries_.end(), [this](const Entry& a, const Entry& b) {
      const int order = compare(a, b);
      return order != 0 ? order < 0 : a.cost < b.cost;
    });
    size_t last = 0;
    for (size_t i = 1; i < entries_.size(); ++i) {
      if (compare(entries_[last], entries_[i]) != 0) {
        entries_[++last] = entries_[i];
      } else if (sum_paths) {
        entries_[last].cost = log_plus(entries_[last].cost, entries_[i].cost);
      }
    }
    entries_.resize(last + 1);
    auto cheaper = [](const Entry& a, const Entry& b) { return a.cost < b.cost; };
    if (!std::is_sorted(entries_.begin(), entries_.end(), cheaper)) {
      std::stable_sort(entries_.begin(), entries_.end(), cheaper);
    }
  }

 private:
  Label* open(size_t most) {
    if (labels_.size() < used_ + most) labels_.resize(used_ + most);
    return labels_.data() + used_;
  }
  static void put(Label*& out, Label label) {
    *out = label;
    out += label != kEpsilon;
  }
  void close(const Label* out, double cost) {
    entries_.push_back({used_, size_t(out - labels_.data()), cost});
    used_ = entries_.back().end;
  }

  int compare(const Entry& a, const Entry& b) const {
    const Span<const Label> x = labels(a), y = labels(b);
    if (x.size() != y.size()) return x.size() < y.size() ? -1 : 1;
    const auto [i, j] = std::mismatch(x.begin(), x.end(), y.begin());
    return i == x.end() ? 0 : *i < *j ? -1 : 1;
  }

  std::vector<Label> labels_;
  std::vector<Entry> entries_;
  size_t used_ = 0;
};

// Each method returns false, with nothing lost, where the general search is needed instead.
class Backtracer {
 public:
  // For a trellis of cheapest paths. Where they tie, only the stretch between their parting and
  // their meeting is ranked, since the order of outputs survives a common prefix and suffix.
  bool best(const Program& program, const Trellis& trellis, double precision, Outputs& outputs,
            SearchBudget& budget) {
    moves_.clear();
    tie_moves_.clear();
    Place place{static_cast<int32_t>(trellis.size()) - 1, 0};
    for (uint32_t hops = 0; place.step >= 0;) {
      const Step& step = *trellis[place.step];
      const Link& link = step.links()[place.node];
      if (link.move == Link::kSeveral) {
        const Lattice tie = unfold(program, trellis, place, true, budget);
        const std::vector<Path> paths =
            best_paths(tie.graph, 1, Distinct::kOutputs, precision, budget);
        if (paths.empty()) return false;
        for (auto arc = paths[0].rbegin(); arc != paths[0].rend(); ++arc) {
          tie_moves_.push_back({kEpsilon, kNoState, arc->output, 0, 0, false, arc->weight});
          moves_.push_back(&tie_moves_.back());
        }
        hops = 0;
        continue;
      }
      follow(program, link, place);
      hops = link.from < 0 ? 0 : hops + 1;
      if (hops > step.num_nodes) return false;  // Rounding made a cycle of cost 0 look like a gain.
    }
    outputs.add(program, moves_);
    return true;
  }

  // For a trellis of every path: one entry for each, if there are few.
  bool all(const Program& program, const Trellis& trellis, Outputs& outputs) {
    constexpr size_t kMaxPaths = 64;
    moves_.clear();
    choices_.clear();
    size_t hops_left = 1024 + 8 * trellis.size(), paths = 1;
    Place place{static_cast<int32_t>(trellis.size()) - 1, 0};
    while (true) {
      while (place.step >= 0) {
        const Span<const Link> links = trellis[place.step]->links_into(place.node);
        paths += links.size() - 1;
        if (paths > kMaxPaths || hops_left-- == 0) return false;
        for (size_t i = 1; i < links.size(); ++i) {
          choices_.push_back({&links[i], place, moves_.size()});
        }
        follow(program, links[0], place);
      }
      outputs.add(program, moves_);
      if (choices_.empty()) return true;
      place = choices_.back().place;
      moves_.resize(choices_.back().num_moves);
      follow(program, *choices_.back().link, place);
      choices_.pop_back();
    }
  }

 private:
  struct Choice {
    const Link* link;
    Place place;
    size_t num_moves;
  };

  void follow(const Program& program, const Link& link, Place& place) {
    if (link.move != Link::kNoMove) moves_.push_back(&program.move(link.move));
    place = link.from < 0 ? Place{place.step - 1, ~link.from} : Place{place.step, link.from};
  }

  std::vector<const Move*> moves_;
  std::deque<Move> tie_moves_;  // A deque, so that `moves_` can point into it.
  std::vector<Choice> choices_;
};

}  // namespace fstgrammar
