// Earley's algorithm on a pushdown transducer: from a text to the forest of all its paths.
#pragma once

#include <bitset>
#include <unordered_map>

#include "core/search_support.hpp"
#include "search/program.hpp"

namespace fstgrammar {

constexpr int32_t kNoNode = -1;

// Each way to reach a node writes the output of `left`, then that of `right`, then `output`.
struct Forest {
  struct Edge {
    int32_t left, right, next;  // `next` is the following edge of the same node.
    Label output;
    double weight;
  };
  std::vector<int32_t> first_edge;  // For each node.
  std::vector<Edge> edges;
  int32_t goal = kNoNode;
  size_t tokens_read = 0;
};

// A machine's arcs, apart by what they do to the stack.
struct PushdownProgram {
  // Tokens share a bit if their low bytes agree. The last bit is the end of the text.
  using Lookahead = std::bitset<257>;
  static constexpr size_t kEnd = 256;

  // Arcs are sorted by input. In `opens` and `closes` that is the number of the pair.
  Graph reads, opens, closes;
  std::vector<Lookahead> lookahead;  // What may come next at each state, whatever the stack.
  double heaviest = 0;

  PushdownProgram(const Graph& graph, const std::vector<std::pair<Label, Label>>& parentheses,
                  bool invert) {
    std::unordered_map<Label, std::pair<Graph*, Label>> roles;
    for (size_t i = 0; i < parentheses.size(); ++i) {
      roles[parentheses[i].first] = {&opens, static_cast<Label>(i)};
      roles[parentheses[i].second] = {&closes, static_cast<Label>(i)};
    }
    lookahead.resize(graph.size());
    std::vector<std::vector<State>> silent_sources(graph.size());
    for (State state = 0; state < graph.size(); ++state) {
      lookahead[state][kEnd] = graph.finals[state] < kInfinity;
      for (Arc arc : graph.arcs_of(state)) {
        if (arc.weight == kInfinity) continue;
        heaviest = std::max(heaviest, std::abs(arc.weight));
        if (invert) std::swap(arc.input, arc.output);
        const auto role = roles.find(arc.input);
        if (arc.input != arc.output && (role != roles.end() || roles.count(arc.output))) {
          throw BadFormat("an arc of the pushdown transducer has a parenthesis on one side only");
        }
        if (role != roles.end() || arc.input == kEpsilon) {
          silent_sources[arc.target].push_back(state);
        } else {
          lookahead[state].set(arc.input & 0xFF);
        }
        if (role != roles.end()) arc.input = role->second.second;
        (role == roles.end() ? &reads : role->second.first)->arcs.push_back(arc);
      }
      for (Graph* part : {&reads, &opens, &closes}) {
        std::stable_sort(part->arcs.begin() + part->offsets.back(), part->arcs.end(), by_input);
        part->close_state(graph.finals[state]);
      }
    }
    reads.start = graph.start;
    spread_lookahead(silent_sources);
  }

  static Span<const Arc> matching(const Graph& part, State state, Label input) {
    const Span<const Arc> arcs = part.arcs_of(state);
    const auto found = std::equal_range(arcs.begin(), arcs.end(), Arc{input, 0, 0, 0}, by_input);
    return {found.first, found.second};
  }

 private:
  static bool by_input(const Arc& a, const Arc& b) { return a.input < b.input; }

  void spread_lookahead(const std::vector<std::vector<State>>& silent_sources) {
    std::vector<State> pending;
    for (State state = 0; state < reads.size(); ++state) pending.push_back(state);
    while (!pending.empty()) {
      const State state = pending.back();
      pending.pop_back();
      for (State source : silent_sources[state]) {
        if ((lookahead[state] & ~lookahead[source]).none()) continue;
        lookahead[source] |= lookahead[state];
        pending.push_back(source);
      }
    }
  }
};

// A call is a state that was entered by an open parenthesis at some position. An item is a state
// that a call has reached with its parentheses balanced. All callers share one call, so left
// recursion ends; and an item must fit the next token, which keeps right recursion linear too.
class Chart {
 public:
  Chart(const PushdownProgram& program, SearchBudget& budget)
      : program_(program), budget_(budget) {}

  Forest parse(const std::vector<Token>& tokens) {
    if (program_.reads.start == kNoState) return {};
    last_caller_.push_back(kNoNode);  // Call 0 is the whole path, and nothing calls it.
    std::vector<std::pair<int32_t, const Arc*>> scans;
    for (size_t position = 0;; ++position) {
      const bool at_end = position == tokens.size();
      const size_t first = items_.size();
      begin_position(at_end ? PushdownProgram::kEnd : tokens[position] & 0xFF);
      if (position == 0) add(0, program_.reads.start, kNoNode, kNoNode, kEpsilon, 0);
      for (const auto& [item, arc] : scans) follow(item, *arc);
      for (size_t item = first; item < items_.size(); ++item) expand(static_cast<int32_t>(item));
      forest_.tokens_read = position;
      if (at_end) {
        accept(first);
        break;
      }
      scans.clear();
      const auto token = static_cast<Label>(tokens[position]);
      for (size_t item = first; item < items_.size(); ++item) {
        for (const Arc& arc : program_.matching(program_.reads, items_[item].state, token)) {
          budget_.spend(1);
          scans.emplace_back(static_cast<int32_t>(item), &arc);
        }
      }
      if (scans.empty()) break;
    }
    return std::move(forest_);
  }

 private:
  struct Item {
    int32_t call;
    State state;
  };
  struct Caller {
    int32_t item, previous;
    const Arc* arc;
  };

  void begin_position(size_t next) {
    next_ = next;
    items_here_ = calls_here_ = IndexMap();
    first_call_here_ = static_cast<int32_t>(last_caller_.size());
    empty_exits_.clear();
  }

  void add(int32_t call, State state, int32_t left, int32_t right, Label output, double weight) {
    if (!program_.lookahead[state][next_]) return;
    const auto [item, is_new] =
        items_here_.emplace(pair_key(call, state), static_cast<int32_t>(items_.size()));
    if (is_new) {
      items_.push_back({call, state});
      forest_.first_edge.push_back(kNoNode);
    }
    add_edge(item, left, right, output, weight);
  }

  void add_edge(int32_t node, int32_t left, int32_t right, Label output, double weight) {
    budget_.spend(1);
    forest_.edges.push_back({left, right, forest_.first_edge[node], output, weight});
    forest_.first_edge[node] = static_cast<int32_t>(forest_.edges.size() - 1);
  }

  void follow(int32_t item, const Arc& arc) {
    add(items_[item].call, arc.target, item, kNoNode, arc.output, arc.weight);
  }

  void expand(int32_t item) {
    const auto [call, state] = items_[item];
    for (const Arc& arc : program_.matching(program_.reads, state, kEpsilon)) follow(item, arc);
    for (const Arc& arc : program_.opens.arcs_of(state)) {
      if (program_.lookahead[arc.target][next_]) open(item, arc);
    }
    if (program_.closes.arcs_of(state).empty()) return;
    if (call >= first_call_here_) empty_exits_[call - first_call_here_].push_back(item);
    for (int32_t i = last_caller_[call]; i != kNoNode; i = callers_[i].previous) {
      close(callers_[i], item);
    }
  }

  void open(int32_t item, const Arc& arc) {
    budget_.spend(1);
    const auto [call, is_new] =
        calls_here_.emplace(arc.target, static_cast<int32_t>(last_caller_.size()));
    if (is_new) {
      last_caller_.push_back(kNoNode);
      empty_exits_.emplace_back();
      add(call, arc.target, kNoNode, kNoNode, kEpsilon, 0);
    }
    callers_.push_back({item, last_caller_[call], &arc});
    last_caller_[call] = static_cast<int32_t>(callers_.size() - 1);
    // A call that reads nothing may have ended before this caller came.
    for (int32_t exit : empty_exits_[call - first_call_here_]) close(callers_.back(), exit);
  }

  void close(const Caller& caller, int32_t exit) {
    budget_.spend(1);
    const Arc& opening = *caller.arc;
    for (const Arc& arc : program_.matching(program_.closes, items_[exit].state, opening.input)) {
      const int32_t call = items_[caller.item].call;
      add(call, arc.target, caller.item, exit, kEpsilon, opening.weight + arc.weight);
    }
  }

  void accept(size_t first) {
    const auto goal = static_cast<int32_t>(items_.size());
    forest_.first_edge.push_back(kNoNode);
    for (auto item = static_cast<int32_t>(first); item < goal; ++item) {
      const double weight = program_.reads.finals[items_[item].state];
      if (items_[item].call != 0 || weight == kInfinity) continue;
      add_edge(goal, item, kNoNode, kEpsilon, weight);
      forest_.goal = goal;
    }
  }

  const PushdownProgram& program_;
  SearchBudget& budget_;
  Forest forest_;
  std::vector<Item> items_;  // Each is the node of the same number.
  std::vector<Caller> callers_;
  std::vector<int32_t> last_caller_;  // For each call.
  size_t next_ = 0;
  IndexMap items_here_, calls_here_;
  int32_t first_call_here_ = 0;
  std::vector<std::vector<int32_t>> empty_exits_;  // For each call of this position.
};

}  // namespace fstgrammar
