// The default model's machine of errors, read back into tables of edits.
//
// That machine has a few layers, each a state that copies any character. An edit leads to a later
// layer: it reads through a tree, and then writes along a chain.
#pragma once

#include <algorithm>
#include <string>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "spelling/steps.hpp"

namespace fstgrammar {

class EditTables {
 public:
  struct Layer {
    State state;
    float final;
    bool copies = false;  // Not so before a word, and after an edit that ends it.
    bool has_edits = false;
    uint32_t root = 0;  // In `reads`.
  };

  // Each comes after those that its edits lead to. The last is the one before a word.
  std::vector<Layer> layers;
  size_t first_layer = 0;
  // Whether the first layer is entered by a copy, so that a word's start has edits of its own.
  bool copies_first = true;
  // Trees of what edits read. A skip is the root of a tree in `writes`, and its code is a layer.
  Steps reads;
  // Trees of what they write. `final` is an edit's cost, and `cost` the least from a step on.
  Steps writes;
  std::vector<uint32_t> parents;  // Of `writes`. A step from a root has `kRoot`.
  static constexpr uint32_t kRoot = 0xFFFFFFFF;
  float unknown_kept = kNever;

  EditTables(const Graph& graph, const Codes& codes) : graph_(&graph), codes_(codes) {
    if (graph.start == kNoState) throw OtherShape();
    work_ = 40 * graph.arcs.size();
    State first = kNoState;
    for (const Arc& arc : graph.arcs_of(graph.start)) {
      if (arc.input == ' ' && arc.output == ' ') first = arc.target;
    }
    copies_first = first != kNoState;
    for (const Arc& arc : graph.arcs_of(graph.start)) {
      if (!copies_first && !arc.input && !arc.output && arc.weight == 0) first = arc.target;
      if (arc.output != kAnyWord) continue;
      const auto arcs = graph.arcs_of(arc.target);
      if (arcs.size() != 1) throw OtherShape();
      unknown_kept = static_cast<float>(graph.finals[arcs[0].target]);
    }
    if (first == kNoState || unknown_kept == kNever) throw OtherShape();
    first_layer = layer_of(first, 0);
    layer_of(graph.start, 0);
    add_copies(first, first, 0, 0);
    graph_ = nullptr;
    trees_.clear();
  }

  // The bytes after a step of `writes`, without most of those that cost over `slack` more than it.
  uint64_t affordable(const Step& step, float slack) const {
    return step.skips && slack < kGrades ? grades_[step.skips - 1][static_cast<int>(slack)]
                                         : step.mask;
  }

  // The least cost in a tree of `writes` of an edit that writes nothing, or one of `bytes` last.
  float least_ending_in(const Step& root, uint64_t bytes) const {
    const Last* last = &lasts_[first_lasts_[&root - reads.data()]];
    while (last->bit && !(last->bit & bytes)) ++last;
    return last->cost;
  }

  // A character is given as its bytes, the last one lowest.
  float copy_cost(uint32_t character) const {
    if (character < ascii_copies_.size()) return ascii_copies_[character];
    const auto found = copies_.find(character);
    return found == copies_.end() ? 0 : found->second;
  }

 private:
  static constexpr size_t kMostLayers = 32, kDeepest = 1000;
  static constexpr int kGrades = 8;
  using Written = std::tuple<size_t, std::string, float>;  // The layer, the codes and the cost.
  struct Last {
    uint64_t bit;
    float cost;
  };
  using Branch = std::pair<uint8_t, const Arc*>;

  void spend(size_t depth) {
    if (depth > kDeepest || work_-- == 0) throw OtherShape();
  }

  uint8_t code_of(Label label) const {
    if (label >= kAnyWord) throw OtherShape();
    return codes_[label];
  }

  std::vector<Branch> branches(State state) const {
    std::vector<Branch> found;
    for (const Arc& arc : graph_->arcs_of(state)) {
      if (arc.input && !arc.output) found.emplace_back(code_of(arc.input), &arc);
    }
    std::sort(found.begin(), found.end());
    for (size_t i = 1; i < found.size(); ++i) {
      if (found[i].first == found[i - 1].first) throw OtherShape();
    }
    return found;
  }

  // A character's last byte has its cost. States from which all are free are looked at once.
  bool add_copies(State state, State layer, uint32_t read, size_t depth) {
    if (depth == 4) throw OtherShape();
    bool costs = false;
    for (const Arc& arc : graph_->arcs_of(state)) {
      if (!arc.input || !arc.output) continue;
      spend(depth);
      const uint32_t character = read << 8 | static_cast<uint8_t>(arc.input);
      if (arc.target != layer) {
        if (!free_.count(arc.target)) costs |= add_copies(arc.target, layer, character, depth + 1);
      } else if (arc.weight != 0) {
        auto& cost =
            character < ascii_copies_.size() ? ascii_copies_[character] : copies_[character];
        cost = static_cast<float>(arc.weight);
        costs = true;
      }
    }
    if (!costs) free_.insert(state);
    return costs;
  }

  size_t layer_of(State state, size_t depth) {
    for (size_t i = 0; i < layers.size(); ++i) {
      if (layers[i].state == state) return i;
    }
    spend(depth);
    Layer layer{state, static_cast<float>(graph_->finals[state])};
    for (const Arc& arc : graph_->arcs_of(state)) layer.copies |= arc.input && arc.target == state;
    layer.root = static_cast<uint32_t>(reads.size());
    reads.emplace_back();
    add_reads(layer.root, state, depth + 1);
    layer.has_edits = reads[layer.root].mask || reads[layer.root].skips;
    if (layers.size() == kMostLayers) throw OtherShape();
    layers.push_back(layer);
    return layers.size() - 1;
  }

  std::vector<Written> written_from(State state, size_t depth) {
    std::vector<Written> all;
    for (const Arc& first : graph_->arcs_of(state)) {
      if (first.input || first.output == kAnyWord) continue;
      if (state == graph_->start && !copies_first && first.output == kEpsilon) continue;
      std::string text;
      double cost = 0;
      for (const Arc* arc = &first;; arc = graph_->arcs_of(arc->target).begin()) {
        spend(text.size());
        if (arc->output) text += static_cast<char>(code_of(arc->output));
        cost += arc->weight;
        if (graph_->finals[arc->target] < kInfinity) {
          all.emplace_back(layer_of(arc->target, depth + 1), text, static_cast<float>(cost));
          break;
        }
        if (graph_->arcs_of(arc->target).size() != 1) throw OtherShape();
      }
    }
    std::sort(all.begin(), all.end());
    return all;
  }

  void add_reads(size_t node, State state, size_t depth) {
    spend(depth);
    const std::vector<Written> all = written_from(state, depth);
    const auto found = branches(state);
    const size_t first = reads[node].first = static_cast<uint32_t>(reads.size());
    for (const auto& [code, arc] : found) reads.add(node, code);
    for (size_t i = 0, end = 0; i < all.size(); i = end) {
      while (end < all.size() && std::get<0>(all[end]) == std::get<0>(all[i])) ++end;
      Step root = shared_tree({all.data() + i, all.data() + end});
      root.code = static_cast<uint8_t>(std::get<0>(all[i]));
      reads.push_back(root);
      add_lasts({all.data() + i, all.data() + end});
      ++reads[node].skips;
    }
    for (size_t i = 0; i < found.size(); ++i)
      add_reads(first + i, found[i].second->target, depth + 1);
  }

  void add_lasts(Span<const Written> all) {
    const size_t first = lasts_.size();
    first_lasts_.resize(reads.size());
    first_lasts_.back() = static_cast<uint32_t>(first);
    lasts_.push_back({0, kNever});
    for (const auto& [layer, text, cost] : all) {
      lasts_.push_back({text.empty() ? 0 : bit_of(static_cast<uint8_t>(text.back())), cost});
    }
    std::stable_sort(lasts_.begin() + first, lasts_.end(),
                     [](auto& a, auto& b) { return a.cost < b.cost; });
  }

  // Layers have the same edits, and one copy of them leaves more room in the processor's cache.
  Step shared_tree(Span<const Written> all) {
    if (all.size() == 1) return tree_of(all, 0, kRoot);
    std::string key;
    for (const auto& [layer, text, cost] : all) {
      const float head[] = {cost, static_cast<float>(text.size())};
      key.append(reinterpret_cast<const char*>(head), sizeof head).append(text);
    }
    const auto [found, is_new] = trees_.try_emplace(key);
    return is_new ? found->second = tree_of(all, 0, kRoot) : found->second;
  }

  // The step to some sorted texts that have their first `depth` bytes in common.
  Step tree_of(Span<const Written> all, size_t depth, uint32_t self) {
    Step step;
    const Written* at = all.begin();
    for (; at < all.end() && std::get<1>(*at).size() == depth; ++at) {
      step.final = std::min(step.final, std::get<2>(*at));
    }
    step.cost = step.final;
    step.first = static_cast<uint32_t>(writes.size());
    auto code = [&](const Written* one) { return static_cast<uint8_t>(std::get<1>(*one)[depth]); };
    for (const Written* one = at; one < all.end(); ++one) {
      step.count += one == at || code(one) != code(one - 1);
      step.mask |= bit_of(code(one));
    }
    writes.resize(writes.size() + step.count);
    parents.resize(writes.size(), self);
    for (uint32_t child = step.first; at < all.end(); ++child) {
      const Written* end = at;
      while (end < all.end() && code(end) == code(at)) ++end;
      Step made = tree_of({at, end}, depth + 1, child);
      made.code = code(at);
      step.cost = std::min(step.cost, made.cost);
      writes[child] = made;
      at = end;
    }
    if (step.count > 2 && grades_.size() < 0xFFFF) {
      auto& masks = grades_.emplace_back();
      step.skips = static_cast<uint16_t>(grades_.size());
      for (uint32_t child = step.first; child < step.first + step.count; ++child) {
        for (int grade = 0; grade < kGrades; ++grade) {
          if (writes[child].cost - step.cost < grade + 1)
            masks[grade] |= bit_of(writes[child].code);
        }
      }
    }
    return step;
  }

  const Graph* graph_;  // While the tables are made.
  Codes codes_;
  size_t work_;
  std::vector<Last> lasts_;
  std::vector<uint32_t> first_lasts_;  // By the places of `reads`.
  std::unordered_map<std::string, Step> trees_;
  std::vector<std::array<uint64_t, kGrades>> grades_;  // By the `skips` of a step of `writes`.
  std::unordered_set<State> free_;
  std::array<float, 128> ascii_copies_{};
  std::unordered_map<uint32_t, float> copies_;
};

}  // namespace fstgrammar
