// The default model's machine of errors, read back into tables of edits.
//
// That machine has a few layers, each a state that copies any character. An edit leads to a later
// layer: it reads through a tree, and then writes along a chain.
#pragma once

#include <algorithm>
#include <string>
#include <tuple>
#include <vector>

#include "spelling/steps.hpp"

namespace fstgrammar {

class EditTables {
 public:
  struct Layer {
    State state;
    float final;
    bool copies = false;  // Not so before a word, and after an edit that ends it.
    uint32_t root = 0;    // In `reads`.
  };

  // Each comes after those that its edits lead to. The last is the one before a word.
  std::vector<Layer> layers;
  size_t first_layer = 0;
  // Trees of what edits read. A skip is the root of a tree in `writes`, and its code is a layer.
  Steps reads;
  // Trees of what they write. `final` is an edit's cost, and `cost` the least from a step on.
  Steps writes;
  std::vector<uint32_t> parents;  // Of `writes`. A step from a root has `kRoot`.
  static constexpr uint32_t kRoot = 0xFFFFFFFF;
  // The bytes of characters, whose costs add up to that of a copy.
  Steps copies;
  float unknown_kept = kNever;

  EditTables(const Graph& graph, const Codes& codes) : graph_(&graph), codes_(codes) {
    if (graph.start == kNoState) throw OtherShape();
    work_ = 40 * graph.arcs.size();
    State first = kNoState;
    for (const Arc& arc : graph.arcs_of(graph.start)) {
      if (arc.input == kEpsilon && arc.output == kEpsilon && arc.weight == 0) first = arc.target;
      if (arc.output != kAnyWord) continue;
      const auto arcs = graph.arcs_of(arc.target);
      if (arcs.size() != 1) throw OtherShape();
      unknown_kept = static_cast<float>(graph.finals[arcs[0].target]);
    }
    if (first == kNoState || unknown_kept == kNever) throw OtherShape();
    first_layer = layer_of(first, 0);
    layer_of(graph.start, 0);
    copies.emplace_back();
    add_copies(0, first, first, 0);
    graph_ = nullptr;
  }

 private:
  static constexpr size_t kMostLayers = 32, kDeepest = 1000;
  using Written = std::tuple<size_t, std::string, float>;  // The layer, the codes and the cost.
  using Branch = std::pair<uint8_t, const Arc*>;

  void spend(size_t depth) {
    if (depth > kDeepest || work_-- == 0) throw OtherShape();
  }

  uint8_t code_of(Label label) const {
    if (label >= kAnyWord) throw OtherShape();
    return codes_[label];
  }

  std::vector<Branch> branches(State state, bool copied) const {
    std::vector<Branch> found;
    for (const Arc& arc : graph_->arcs_of(state)) {
      if (arc.input && (arc.output != kEpsilon) == copied) found.emplace_back(code_of(arc.input), &arc);
    }
    std::sort(found.begin(), found.end());
    for (size_t i = 1; i < found.size(); ++i) {
      if (found[i].first == found[i - 1].first) throw OtherShape();
    }
    return found;
  }

  // Only the characters that cost something are kept.
  bool add_copies(size_t node, State state, State layer, size_t depth) {
    spend(depth * kDeepest / 4);
    const auto found = branches(state, true);
    const size_t first = copies.size();
    for (const auto& [code, arc] : found) copies.add(node, code);
    bool costs = false;
    for (size_t i = 0; i < found.size(); ++i) {
      const Arc& arc = *found[i].second;
      costs |= (copies[first + i].cost = static_cast<float>(arc.weight)) != 0;
      if (arc.target != layer && !is_free(arc.target)) {
        if (add_copies(first + i, arc.target, layer, depth + 1)) {
          costs = true;
        } else {
          free_.push_back(arc.target);
        }
      }
    }
    return costs;
  }

  bool is_free(State state) const {
    return std::find(free_.begin(), free_.end(), state) != free_.end();
  }

  size_t layer_of(State state, size_t depth) {
    for (size_t i = 0; i < layers.size(); ++i) {
      if (layers[i].state == state) return i;
    }
    spend(depth);
    Layer layer{state, static_cast<float>(graph_->finals[state])};
    layer.copies = !branches(state, true).empty();
    layer.root = static_cast<uint32_t>(reads.size());
    reads.emplace_back();
    add_reads(layer.root, state, depth + 1);
    if (layers.size() == kMostLayers) throw OtherShape();
    layers.push_back(layer);
    return layers.size() - 1;
  }

  std::vector<Written> written_from(State state, size_t depth) {
    std::vector<Written> all;
    for (const Arc& first : graph_->arcs_of(state)) {
      if (first.input || first.output == kAnyWord) continue;
      if (state == graph_->start && first.output == kEpsilon) continue;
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
    const auto found = branches(state, false);
    const size_t first = reads[node].first = static_cast<uint32_t>(reads.size());
    for (const auto& [code, arc] : found) reads.add(node, code);
    for (size_t i = 0, end = 0; i < all.size(); i = end) {
      while (end < all.size() && std::get<0>(all[end]) == std::get<0>(all[i])) ++end;
      Step root = tree_of({all.data() + i, all.data() + end}, 0, kRoot);
      root.code = static_cast<uint8_t>(std::get<0>(all[i]));
      reads.push_back(root);
      ++reads[node].skips;
    }
    for (size_t i = 0; i < found.size(); ++i) add_reads(first + i, found[i].second->target, depth + 1);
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
    return step;
  }

  const Graph* graph_;  // While the tables are made.
  Codes codes_;
  size_t work_;
  std::vector<State> free_;
};

}  // namespace fstgrammar
