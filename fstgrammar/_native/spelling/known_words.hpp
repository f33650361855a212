// The default model's machine of words, with what a search needs to give up early.
#pragma once

#include <algorithm>
#include <tuple>
#include <utility>
#include <vector>

#include "core/paths/tropical_distance.hpp"
#include "spelling/steps.hpp"

namespace fstgrammar {

class KnownWords {
 public:
  // Costs are pushed: a path from `start` costs as much as the cheapest word that it begins.
  Steps steps;
  Step start;
  // A tree of the words' endings, read backwards, each at the cost of the cheapest word with it.
  // It is cut off at the steps whose `final` is 0.
  Steps endings;
  // What any other word costs, and how much more for each of its characters.
  float unknown = kNever, unknown_letter = 0;

  KnownWords(Graph graph, const Codes& codes) {
    if (graph.start == kNoState) throw OtherShape();
    take_out_unknown(graph);
    const std::vector<double> rest = distances_to_final(graph).cost;
    if (rest[graph.start] == kInfinity) throw OtherShape();
    lay_out(graph, rest, codes);
    index_endings(graph, codes);
  }

 private:
  static constexpr size_t kLongestEnding = 10;
  static constexpr size_t kMostWork = 1'500'000;
  static constexpr size_t kMostMerged = 200'000, kMostOpened = 16;
  static constexpr int kSkip = 256;

  struct Way {
    int code;
    float cost;
    State target;

    bool operator<(const Way& other) const {
      return std::tie(code, cost, target) < std::tie(other.code, other.cost, other.target);
    }
  };

  void take_out_unknown(Graph& graph) {
    for (uint32_t i = graph.offsets[graph.start]; i < graph.offsets[graph.start + 1]; ++i) {
      Arc& arc = graph.arcs[i];
      if (arc.input != kAnyWord) continue;
      const auto letters = graph.arcs_of(arc.target);
      if (letters.size() != 1 || letters[0].input != kEpsilon) throw OtherShape();
      unknown = static_cast<float>(arc.weight + graph.finals[arc.target]);
      unknown_letter = static_cast<float>(letters[0].weight);
      graph.finals[arc.target] = arc.weight = kInfinity;
    }
    if (unknown == kNever) throw OtherShape();
  }

  // Arcs that share a byte become one, to a new state that stands for all their targets. Such a
  // state has the arcs of all of them while the budget lasts, which determinizes the first letters
  // of a union of lexicons. After that it skips to each.
  void lay_out(const Graph& graph, const std::vector<double>& rest, const Codes& codes) {
    std::vector<Step> states(graph.size() + size_t{1});
    std::vector<State> targets;
    std::vector<Way> members{{kSkip, 0.f, graph.start}}, ways;
    std::vector<size_t> offsets{0, 1};
    size_t merged = 0;
    steps.reserve(graph.arcs.size());
    for (size_t state = 0; state < states.size(); ++state) {
      Step made;
      made.first = static_cast<uint32_t>(steps.size());
      auto open = [&](State from, float before) {
        made.final =
            std::min(made.final, before + static_cast<float>(graph.finals[from] - rest[from]));
        for (const Arc& arc : graph.arcs_of(from)) {
          const float cost =
              before + static_cast<float>(arc.weight + rest[arc.target] - rest[from]);
          if (cost < kNever)
            ways.push_back({arc.input ? codes[arc.input] : kSkip, cost, arc.target});
        }
      };
      ways.clear();
      if (state >= rest.size()) {
        const size_t fork = state - rest.size();
        ways.assign(members.begin() + offsets[fork], members.begin() + offsets[fork + 1]);
        for (size_t i = 0, opened = 0;
             i < ways.size() && opened < kMostOpened && merged < kMostMerged;) {
          if (const Way way = ways[i]; way.code == kSkip) {
            ways.erase(ways.begin() + i);
            open(way.target, way.cost);
            merged += graph.arcs_of(way.target).size();
            ++opened;
          } else {
            ++i;
          }
        }
      } else if (rest[state] < kInfinity) {
        open(static_cast<State>(state), 0);
      }
      std::sort(ways.begin(), ways.end());
      for (size_t i = 0, end; i < ways.size(); i = end) {
        auto [code, cost, target] = ways[i];
        for (end = i + 1; code != kSkip && end < ways.size() && ways[end].code == code;) ++end;
        if (end > i + 1) {
          for (size_t j = i; j < end; ++j)
            members.push_back({kSkip, ways[j].cost - cost, ways[j].target});
          offsets.push_back(members.size());
          target = static_cast<State>(states.size());
          states.emplace_back();
        }
        Step& step = steps.emplace_back();
        step.cost = cost;
        targets.push_back(target);
        if (code == kSkip) {
          if (++made.skips == 0) throw OtherShape();
        } else {
          made.mask |= bit_of(step.code = static_cast<uint8_t>(code));
          ++made.count;
        }
      }
      states[state] = made;
    }
    for (size_t i = 0; i < steps.size(); ++i) {
      Step step = states[targets[i]];
      step.cost = steps[i].cost;
      step.code = steps[i].code;
      steps[i] = step;
    }
    start = states[graph.size()];
    start.cost = static_cast<float>(rest[graph.start]);
  }

  static Graph reversed(const Graph& graph) {
    GraphBuilder builder;
    for (State state = 0; state < graph.size(); ++state) {
      builder.add_state(state == graph.start ? 0 : kInfinity);
      for (const Arc& arc : graph.arcs_of(state)) {
        if (arc.weight < kInfinity) builder.add_arc(arc.target, {arc.input, 0, state, arc.weight});
      }
      if (graph.finals[state] < kInfinity) builder.add_arc(graph.size(), {0, 0, state, 0});
    }
    return builder.finish(builder.add_state());
  }

  // Determinizes the reversed machine into a tree, breadth first, for as long as that is cheap.
  void index_endings(const Graph& graph, const Codes& codes) {
    const Graph back = reversed(graph);
    const std::vector<double> before = distances_to_final(back).cost;
    using Member = std::pair<State, float>;
    std::vector<Member> members;
    std::vector<size_t> offsets{0};
    std::vector<uint8_t> depths{0};
    std::array<std::vector<Member>, 256> earlier;
    std::vector<uint8_t> used;
    // A state may be a member twice, at two costs. That only takes more of the budget.
    auto close = [&] {
      float least = kNever;
      for (size_t i = offsets.back(); i < members.size(); ++i) {
        least = std::min(least, members[i].second + static_cast<float>(before[members[i].first]));
      }
      endings.back().cost = least;
      endings.back().final = 0;
      offsets.push_back(members.size());
    };
    for (State state = 0; state < graph.size(); ++state) {
      const auto cost = static_cast<float>(graph.finals[state]);
      if (cost < kNever && before[state] < kInfinity) members.emplace_back(state, cost);
    }
    endings.emplace_back();
    close();
    std::vector<Member> pending;
    size_t work = 0;
    for (size_t node = 0; node < endings.size() && depths[node] < kLongestEnding; ++node) {
      pending.assign(members.begin() + offsets[node], members.begin() + offsets[node + 1]);
      used.clear();
      while (!pending.empty()) {
        const auto [state, cost] = pending.back();
        pending.pop_back();
        if ((work += back.arcs_of(state).size()) > kMostWork) return;
        for (const Arc& arc : back.arcs_of(state)) {
          if (before[arc.target] == kInfinity) continue;
          auto& list = arc.input ? earlier[codes[arc.input]] : pending;
          if (arc.input && list.empty()) used.push_back(codes[arc.input]);
          list.emplace_back(arc.target, cost + static_cast<float>(arc.weight));
        }
      }
      std::sort(used.begin(), used.end());
      endings[node].final = kNever;
      for (const uint8_t code : used) {
        endings.add(node, code);
        depths.push_back(static_cast<uint8_t>(depths[node] + 1));
        members.insert(members.end(), earlier[code].begin(), earlier[code].end());
        earlier[code].clear();
        close();
      }
    }
  }
};

}  // namespace fstgrammar
