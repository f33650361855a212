// Lays a graph out in the tables that hfstol_layout.hpp describes.
#pragma once

#include "core/formats/hfstol_layout.hpp"
#include "core/graph_queries.hpp"

namespace fstgrammar::hfstol {

// Finds for each state a place where all its slots are free, trying 64 places at a time.
class Places {
 public:
  // `offsets` ascend from 0.
  size_t take(const std::vector<uint32_t>& offsets) {
    // Holes far behind are given up, which keeps the work linear.
    for (size_t word = last_word_ - std::min(last_word_, kWordsBack);; ++word) {
      used_.resize(std::max(used_.size(), word + offsets.back() / 64 + 2));
      uint64_t blocked = 0;
      for (size_t i = 0; i < offsets.size() && ~blocked != 0; ++i) {
        const size_t at = word + offsets[i] / 64, shift = offsets[i] % 64;
        blocked |= used_[at] >> shift | (shift == 0 ? 0 : used_[at + 1] << (64 - shift));
      }
      if (~blocked == 0) continue;
      size_t place = word * 64;
      for (; blocked & 1; blocked >>= 1) ++place;
      for (size_t offset : offsets) used_[(place + offset) / 64] |= 1ULL << (place + offset) % 64;
      last_word_ = std::max(last_word_, word);
      return place;
    }
  }

 private:
  static constexpr size_t kWordsBack = 256;
  std::vector<uint64_t> used_;
  size_t last_word_ = 0;
};

inline float narrow_weight(double weight) {
  if (std::fabs(weight) > std::numeric_limits<float>::max()) {
    throw BadInput("a weight is too large for 32 bits, whose limit is 3.4e38");
  }
  return static_cast<float>(weight) + 0.0f;
}

struct Tables {
  std::vector<Slot> index;
  std::vector<Transition> transitions;
};

// The graph starts at state 0 and its labels are the file's symbols, of which `flags` tells.
inline Tables pack(const Graph& graph, const std::vector<bool>& flags, bool weighted) {
  if (graph.start != 0 || flags.size() > kNoSymbol) throw BadInput("the machine is not prepared");
  auto run_of = [&](const Transition& t) { return flags[t.input] ? uint16_t{0} : t.input; };
  Tables tables;
  auto& [index, transitions] = tables;
  Places places;
  std::vector<uint32_t> addresses, offsets, runs;
  for (State state = 0; state < graph.size(); ++state) {
    const size_t head = transitions.size();
    if (head + graph.arcs_of(state).size() >= kMaxCount || index.size() >= kMaxCount / 2) {
      throw LimitExceeded("the machine is too large for an optimized-lookup file");
    }
    const bool is_final = graph.finals[state] < kInfinity;
    const float final_weight = is_final ? narrow_weight(graph.finals[state]) : 0;
    transitions.push_back({kNoSymbol, kNoSymbol, is_final ? kFinal : kNoAddress, final_weight});
    for (const Arc& arc : graph.arcs_of(state)) {
      if (static_cast<size_t>(std::max(arc.input, arc.output)) >= flags.size()) {
        throw BadInput("an arc has a label that is not in the alphabet");
      }
      transitions.push_back({static_cast<uint16_t>(arc.input), static_cast<uint16_t>(arc.output),
                             static_cast<uint32_t>(arc.target), narrow_weight(arc.weight)});
    }
    std::stable_sort(transitions.begin() + head + 1, transitions.end(),
                     [&](const Transition& a, const Transition& b) {
                       return std::pair(run_of(a), a.input) < std::pair(run_of(b), b.input);
                     });
    offsets.assign(1, 0);
    runs.assign(1, 0);
    for (size_t i = head + 1; i < transitions.size(); ++i) {
      const uint32_t offset = run_of(transitions[i]) + 1u;
      if (offset != offsets.back()) offsets.push_back(offset), runs.push_back(uint32_t(i));
    }
    if (state != 0 && offsets.size() <= 2) {
      addresses.push_back(kTransitions + static_cast<uint32_t>(head));
      continue;
    }
    const size_t place = places.take(offsets);
    addresses.push_back(static_cast<uint32_t>(place));
    // HFST probes any symbol's slot without looking where the index ends.
    index.resize(std::max(index.size(), place + 1 + flags.size()));
    if (is_final) index[place].address = kFinal;
    if (is_final && weighted) std::memcpy(&index[place].address, &final_weight, sizeof(float));
    for (size_t i = 1; i < offsets.size(); ++i) {
      index[place + offsets[i]] = {static_cast<uint16_t>(offsets[i] - 1), kTransitions + runs[i]};
    }
  }
  for (Transition& t : transitions) {
    if (t.input != kNoSymbol) t.address = addresses[t.address];
  }
  transitions.emplace_back();  // It ends the last run.
  return tables;
}

// The header's claims, in its order. No machine is claimed to be minimal.
inline std::vector<bool> claims(const Graph& graph, bool weighted) {
  bool same_pair = false, same_input = false, empty_arc = false;
  Graph epsilons, free_epsilons;
  std::vector<std::pair<Label, Label>> pairs;
  for (State state = 0; state < graph.size(); ++state) {
    pairs.clear();
    for (const Arc& arc : graph.arcs_of(state)) {
      pairs.emplace_back(arc.input, arc.output);
      if (arc.input != kEpsilon) continue;
      empty_arc |= arc.output == kEpsilon;
      epsilons.arcs.push_back(arc);
      if (arc.weight == 0) free_epsilons.arcs.push_back(arc);
    }
    epsilons.close_state(kInfinity), free_epsilons.close_state(kInfinity);
    std::sort(pairs.begin(), pairs.end());
    for (size_t i = 1; i < pairs.size(); ++i) {
      same_pair |= pairs[i] == pairs[i - 1];
      same_input |= pairs[i].first == pairs[i - 1].first;
    }
  }
  const bool has_epsilons = !epsilons.arcs.empty();
  return {weighted,     !same_pair && !empty_arc, !same_input && !has_epsilons,
          false,        is_cyclic(graph),         empty_arc,
          has_epsilons, is_cyclic(epsilons),      is_cyclic(free_epsilons)};
}

inline std::string table_bytes(const Tables& tables, bool weighted) {
  std::string out;
  out.reserve(tables.index.size() * 6 + tables.transitions.size() * 12);
  auto put = [&](auto value) { out.append(reinterpret_cast<const char*>(&value), sizeof(value)); };
  for (const Slot& slot : tables.index) put(slot.symbol), put(slot.address);
  for (const Transition& t : tables.transitions) {
    put(t.input), put(t.output), put(t.address);
    if (weighted) put(t.weight);
  }
  return out;
}

}  // namespace fstgrammar::hfstol
