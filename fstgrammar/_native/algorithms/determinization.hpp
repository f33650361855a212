// The weighted subset construction (Mohri 1997), within a budget.
#pragma once

#include "algorithms/label_strings.hpp"
#include "algorithms/subset_table.hpp"

namespace fstgrammar {

// What no two arcs of one state may have in common.
enum class Letter {
  kPair,           // Input and output label. Epsilon is a label like any other.
  kPairAndWeight,  // Those and the weight. Residuals then only count paths.
  kInput,          // The input label. The graph must have no arc that neither reads nor writes.
};

// Subsets are numbered, and must be expanded, breadth first.
class SubsetConstruction {
 public:
  // An arc between subsets. With Letter::kInput its output is a number in `outputs()`, of which
  // only the first `written` labels count.
  struct Step {
    Edge edge;
    size_t written;
  };

  // Costs within `tolerance` count as equal, besides those within their noise.
  SubsetConstruction(const NoisyGraph& graph, const std::vector<State>& starts, Letter letter,
                     double tolerance, Budget& budget)
      : graph_(graph),
        letter_(letter),
        tolerance_(tolerance),
        budget_(budget),
        outputs_(budget),
        table_(graph.size(), tolerance, budget) {
    if (letter == Letter::kInput) order_silent_arcs();
    if (graph.log && !graph.arcs.empty()) {
      most_residual_noise_ = *std::max_element(graph.arc_noise.begin(), graph.arc_noise.end());
    }
    for (State start : starts) arrivals_.push_back({start, 0, 0, 0, 0});
    if (letter == Letter::kInput) follow_silent_arcs();
    table_.find_or_add(arrivals_, {});
  }

  const SubsetTable& table() const { return table_; }
  const LabelStrings& outputs() const { return outputs_; }

  // The final weight of a subset, and the output that it has yet to write.
  std::pair<Cost, int32_t> ending(State subset) const {
    Cost sum;
    int32_t pending = 0;
    for (const SubsetTable::Member& member : table_.members(subset)) {
      if (graph_.finals[member.state] == kInfinity) continue;
      if (sum.value < kInfinity && member.pending != pending) throw not_functional();
      pending = member.pending;
      sum = plus(sum, times(residual(subset, member), graph_.final_cost(member.state)), graph_.log);
    }
    return {sum, pending};
  }

  const std::vector<Step>& expand(State subset) {
    collect_moves(subset);
    steps_.clear();
    for (size_t first = 0, last; first < moves_.size(); first = last) {
      for (last = first + 1; last < moves_.size() && same_letter(moves_[last - 1], moves_[last]);) {
        ++last;
      }
      take_step({&moves_[first], &moves_[first] + (last - first)});
    }
    return steps_;
  }

 private:
  struct Move {
    Label input, output;
    double weight;  // Zero unless it is part of the letter.
    double noise;   // Of the residual and the weight together.
    Arrival arrival;
  };

  static LimitExceeded not_functional() { return LimitExceeded("outputs"); }
  static bool is_silent(const Arc& arc) { return arc.input == kEpsilon; }

  Cost residual(State subset, const SubsetTable::Member& member) const {
    if (member.residual == 0) return kFree;
    return {member.residual,
            std::min(member.path_noise + table_.base_noise(subset), most_residual_noise_)};
  }

  Arrival advance(const Arrival& from, const Arc& arc) {
    const Cost step = times({from.cost, 0}, graph_.cost(arc));
    const int32_t pending =
        letter_ == Letter::kInput ? outputs_.append(from.pending, arc.output) : 0;
    return {arc.target, pending, step.value, from.path_noise + step.noise,
            from.step_noise + step.noise};
  }

  void add_cost(Arrival& sum, const Arrival& more) const {
    const Cost path = plus({sum.cost, sum.path_noise}, {more.cost, more.path_noise}, graph_.log);
    const Cost step = plus({sum.cost, sum.step_noise}, {more.cost, more.step_noise}, graph_.log);
    sum = {sum.state, sum.pending, path.value, path.noise, step.noise};
  }

  // Each state is on an accepting path, so two outputs on the way to it are two for some input.
  void join(Arrival& sum, const Arrival& more) const {
    if (sum.pending != more.pending) throw not_functional();
    add_cost(sum, more);
  }

  void collect_moves(State subset) {
    moves_.clear();
    for (const SubsetTable::Member& member : table_.members(subset)) {
      budget_.spend(1 + graph_.arcs_of(member.state).size());
      const Arrival from{member.state, member.pending, member.residual, member.path_noise, 0};
      const double noise = residual(subset, member).noise;
      for (const Arc& arc : graph_.arcs_of(member.state)) {
        if (letter_ == Letter::kInput && is_silent(arc)) continue;
        const Arrival arrival = advance(from, arc);
        moves_.push_back({arc.input, letter_ == Letter::kInput ? kEpsilon : arc.output,
                          letter_ == Letter::kPairAndWeight ? arc.weight : 0,
                          noise + arrival.step_noise, arrival});
      }
    }
    auto key = [](const Move& m) {
      return std::tie(m.input, m.output, m.weight, m.arrival.state, m.arrival.cost,
                      m.arrival.path_noise, m.arrival.step_noise);
    };
    std::sort(moves_.begin(), moves_.end(),
              [&](const Move& a, const Move& b) { return key(a) < key(b); });
  }

  bool same_letter(const Move& a, const Move& b) const {
    const double gap = tolerance_ ? tolerance_ + a.arrival.step_noise + b.arrival.step_noise : 0;
    return a.input == b.input && a.output == b.output && b.weight - a.weight <= gap;
  }

  void take_step(Span<Move> moves) {
    if (moves[0].weight != moves[moves.size() - 1].weight) {
      std::stable_sort(moves.begin(), moves.end(), [](const Move& a, const Move& b) {
        return a.arrival.state < b.arrival.state;
      });
    }
    arrivals_.clear();
    Cost weight;
    for (const Move& move : moves) {
      weight = plus(weight, {move.arrival.cost, move.noise}, graph_.log);
      if (arrivals_.empty() || arrivals_.back().state != move.arrival.state) {
        arrivals_.push_back(move.arrival);
      } else {
        join(arrivals_.back(), move.arrival);
      }
    }
    Step step{{moves[0].input, moves[0].output, kNoState, {}}, 0};
    if (letter_ == Letter::kInput) {
      follow_silent_arcs();
      step.edge.output = arrivals_[0].pending;
      step.written = write_common_output();
    }
    Arrival base = arrivals_[0];
    for (size_t i = 1; i < arrivals_.size(); ++i) add_cost(base, arrivals_[i]);
    step.edge.cost = {base.cost, std::max(weight.noise, base.step_noise)};
    step.edge.target = table_.find_or_add(arrivals_, base);
    steps_.push_back(step);
  }

  size_t write_common_output() {
    LabelStrings::View common = outputs_[arrivals_[0].pending];
    for (const Arrival& arrival : arrivals_) {
      const LabelStrings::View own = outputs_[arrival.pending];
      const auto end = std::mismatch(common.begin(), common.end(), own.begin(), own.end()).first;
      common = common.substr(0, end - common.begin());
    }
    for (Arrival& a : arrivals_) a.pending = outputs_.drop_front(a.pending, common.size());
    return common.size();
  }

  void order_silent_arcs() {
    rank_ = find_components(graph_, Roots::kAllStates, is_silent).of;
    for (State state = 0; state < graph_.size(); ++state) {
      for (const Arc& arc : graph_.arcs_reading(state, kEpsilon)) {
        if (rank_[arc.target] == rank_[state]) throw not_functional();
      }
    }
  }

  // Adds the states that arcs without input lead to, and drops those that only lead on.
  void follow_silent_arcs() {
    auto silent = [&](const Arrival& a) { return graph_.arcs_reading(a.state, kEpsilon); };
    auto settled = [&](const Arrival& a) { return silent(a).empty(); };
    if (std::all_of(arrivals_.begin(), arrivals_.end(), settled)) return;
    std::map<int32_t, Arrival, std::greater<>> open;
    for (const Arrival& arrival : arrivals_) open.emplace(rank_[arrival.state], arrival);
    arrivals_.clear();
    for (; !open.empty(); open.erase(open.begin())) {
      const Arrival from = open.begin()->second;
      const Span<const Arc> arcs = silent(from);
      budget_.spend(2 + arcs.size());
      for (const Arc& arc : arcs) {
        const Arrival arrival = advance(from, arc);
        const auto [place, added] = open.emplace(rank_[arc.target], arrival);
        if (!added) join(place->second, arrival);
      }
      if (graph_.finals[from.state] < kInfinity ||
          arcs.size() < graph_.arcs_of(from.state).size()) {
        arrivals_.push_back(from);
      }
    }
    std::sort(arrivals_.begin(), arrivals_.end(),
              [](const Arrival& a, const Arrival& b) { return a.state < b.state; });
  }

  const NoisyGraph& graph_;
  const Letter letter_;
  const double tolerance_;
  Budget& budget_;
  // In the log semiring every arc depends on the residuals. Were each to carry all their noise, a
  // path would count it once for each arc, and minimization would merge states that differ.
  double most_residual_noise_ = kInfinity;
  LabelStrings outputs_;
  SubsetTable table_;
  std::vector<int32_t> rank_;  // Arcs without input lead to lower ranks.
  std::vector<Move> moves_;
  std::vector<Arrival> arrivals_;
  std::vector<Step> steps_;
};

// Chains of states that write one label each and read nothing. They are numbered from -2 downwards
// until the number of subsets is known.
class OutputChains {
 public:
  // A state that writes `labels` and then goes to `target`, or accepts if that is kNoState.
  State before(LabelStrings::View labels, State target) {
    if (target == kNoState) target = link(kEpsilon, kNoState);
    for (size_t i = labels.size(); i-- > 0;) target = link(static_cast<Label>(labels[i]), target);
    return target;
  }

  size_t size() const { return links_.size(); }

  NoisyGraph attach_to(const NoisyGraph& subsets) const {
    NoisyGraph result(subsets.log);
    result.start = subsets.start;
    auto number = [&](State state) { return state >= 0 ? state : subsets.size() - 2 - state; };
    append_states(subsets, result, [&](Edge& edge) { edge.target = number(edge.target); });
    std::vector<Edge> edges;
    for (const auto& [label, target] : links_) {
      if (target != kNoState) edges.push_back({kEpsilon, label, number(target), kFree});
      result.add_state(edges, target == kNoState ? kFree : Cost());
    }
    return result;
  }

 private:
  State link(Label label, State target) {
    const auto [place, added] = numbers_.try_emplace({label, target}, -2 - State(links_.size()));
    if (added) links_.push_back(place->first);
    return place->second;
  }

  std::map<std::pair<Label, State>, State> numbers_;
  std::vector<std::pair<Label, State>> links_;
};

// Throws LimitExceeded with "states" or "work", or with "outputs" if an input has two outputs.
inline NoisyGraph determinize(const NoisyGraph& graph, Letter letter, Budget budget) {
  NoisyGraph result(graph.log);
  if (graph.start == kNoState) return result;
  result.start = 0;
  SubsetConstruction subsets(graph, {graph.start}, letter, 0, budget);
  OutputChains chains;
  std::vector<Edge> edges;
  auto write = [&](Edge edge, LabelStrings::View labels) {
    budget.spend(labels.size());
    edge.output = labels.empty() ? kEpsilon : static_cast<Label>(labels[0]);
    if (!labels.empty()) edge.target = chains.before(labels.substr(1), edge.target);
    edges.push_back(edge);
  };
  for (State subset = 0; subset < subsets.table().size(); ++subset) {
    const auto [final_weight, pending] = subsets.ending(subset);
    if (pending) write({kEpsilon, kEpsilon, kNoState, final_weight}, subsets.outputs()[pending]);
    for (const auto& [edge, written] : subsets.expand(subset)) {
      if (letter == Letter::kInput) {
        write(edge, subsets.outputs()[edge.output].substr(0, written));
      } else {
        edges.push_back(edge);
      }
    }
    budget.check_states(subsets.table().size() + chains.size());
    result.add_state(edges, pending ? Cost() : final_weight);
  }
  if (chains.size()) return chains.attach_to(result);
  return result;
}

}  // namespace fstgrammar
