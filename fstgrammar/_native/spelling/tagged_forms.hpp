// Spells out a network of stems and affixes as a graph whose paths end in a tag.
//
// The network has each set of suffixes once, though a form's tag depends on its stem and prefix
// too. So an edge may set a context, and a table gives the tag for a context and a leaf's kind.
#pragma once

#include <algorithm>
#include <numeric>
#include <string_view>

#include "core/search_support.hpp"

namespace fstgrammar {

constexpr Label kFirstTag = 256;

struct AffixNetwork {
  // For each edge. A context of -1 keeps the one before.
  Span<const int32_t> sources, targets, contexts;
  const std::vector<std::string_view>& texts;
  Span<const int32_t> kinds;  // For each node; -1 unless it is a leaf. Node 0 starts.
  Span<const int32_t> tags;   // A row of `width` kinds for each context; -1 for no form.
  size_t width;
};

class TaggedForms {
 public:
  TaggedForms(const AffixNetwork& network, size_t max_arcs)
      : network_(network), max_arcs_(max_arcs), order_(network.texts.size()) {
    const size_t nodes = network.kinds.size(), edges = order_.size();
    if (!nodes || network.sources.size() != edges || network.targets.size() != edges ||
        network.contexts.size() != edges) {
      throw BadInput("the network's arrays differ in size");
    }
    firsts_.assign(nodes + 1, 0);
    for (size_t i = 0; i < edges; ++i) {
      if (size_t(network.sources[i]) >= nodes || size_t(network.targets[i]) >= nodes) {
        throw BadInput("an edge has no such node");
      }
      ++firsts_[network.sources[i] + 1];
    }
    std::partial_sum(firsts_.begin(), firsts_.end(), firsts_.begin());
    std::iota(order_.begin(), order_.end(), 0);
    std::sort(order_.begin(), order_.end(), [&](uint32_t a, uint32_t b) {
      if (network.sources[a] != network.sources[b]) return network.sources[a] < network.sources[b];
      return network.texts[a] < network.texts[b];
    });
  }

  Graph graph() {
    graph_.close_state(kInfinity), graph_.close_state(0);
    const State start = expand(0, 0, 0);
    graph_.start = start == kDead ? kNoState : start;
    return std::move(graph_);
  }

 private:
  static constexpr State kDead = 0, kEnd = 1;
  static constexpr int kDeepest = 32;
  static constexpr size_t kLongest = 1000;

  using Step = std::pair<Label, State>;
  using Way = std::pair<std::string_view, State>;

  State expand(int32_t node, int32_t context, int depth) {
    if (depth > kDeepest) throw BadInput("the network has a cycle");
    if (const int32_t kind = network_.kinds[node]; kind >= 0) {
      const size_t place = size_t(context) * network_.width + kind;
      if (place >= network_.tags.size()) throw BadInput("the table has no such context");
      if (network_.tags[place] < 0) return kDead;
      steps_.emplace_back(kFirstTag + network_.tags[place], kEnd);
      return intern(steps_.size() - 1);
    }
    if (const State known = expanded_.find(pair_key(node, context)); known >= 0) return known;
    std::vector<Way> ways;
    for (uint32_t i = firsts_[node]; i < firsts_[node + 1]; ++i) {
      const uint32_t edge = order_[i];
      const int32_t own = network_.contexts[edge];
      const State state = expand(network_.targets[edge], own < 0 ? context : own, depth + 1);
      if (state != kDead) ways.emplace_back(network_.texts[edge], state);
    }
    const State state = tree(ways.data(), ways.data() + ways.size(), 0);
    expanded_.emplace(pair_key(node, context), state);
    return state;
  }

  // The state for some sorted ways, of whose texts `size` bytes have been read.
  State tree(const Way* first, const Way* last, size_t size) {
    if (size > kLongest) throw BadInput("a stem or an affix has more than 1,000 bytes");
    const size_t own = steps_.size();
    for (; first < last && first->first.size() == size; ++first) {
      steps_.emplace_back(kEpsilon, first->second);
    }
    while (first < last) {
      const char byte = first->first[size];
      const Way* end =
          std::find_if(first, last, [&](const Way& w) { return w.first[size] != byte; });
      const State target = tree(std::exchange(first, end), end, size + 1);
      steps_.emplace_back(static_cast<unsigned char>(byte), target);
    }
    return intern(own);
  }

  // The one state that has the steps from `first` on. With equal states shared across stems and
  // contexts, determinization meets far fewer subsets.
  State intern(size_t first) {
    std::sort(steps_.begin() + first, steps_.end());
    steps_.erase(std::unique(steps_.begin() + first, steps_.end()), steps_.end());
    const Span<const Step> steps{steps_.data() + first, steps_.data() + steps_.size()};
    State state = steps.empty() ? kDead : steps[0].second;
    if (steps.size() > 1 || (steps.size() == 1 && steps[0].first != kEpsilon)) {
      uint64_t hash = 0;
      for (const auto& [label, target] : steps) hash = mix_hash(hash + 1, pair_key(label, target));
      auto same = [](const Step& step, const Arc& arc) {
        return step == Step(arc.input, arc.target);
      };
      for (;; ++hash) {
        state = shared_.emplace(hash, graph_.size()).first;
        if (state == graph_.size()) {
          if (graph_.arcs.size() + steps.size() > max_arcs_) throw LimitExceeded("arcs");
          for (const auto& [label, target] : steps)
            graph_.arcs.push_back({label, label, target, 0});
          graph_.close_state(kInfinity);
        }
        const Span<const Arc> arcs = graph_.arcs_of(state);
        if (std::equal(steps.begin(), steps.end(), arcs.begin(), arcs.end(), same)) break;
      }
    }
    steps_.resize(first);
    return state;
  }

  const AffixNetwork& network_;
  size_t max_arcs_;
  std::vector<uint32_t> order_, firsts_;
  IndexMap expanded_, shared_;
  std::vector<Step> steps_;  // Those of the states that are being made, innermost last.
  Graph graph_;
};

}  // namespace fstgrammar
