// Shrinks an alphabet to one label of each class that some graphs treat alike, and grows it again.
//
// A label with others in its class is only ever copied, deleted or replaced by a label that is
// alone in its class. Composition and the rational operations keep that so, and so does
// minimization, which never parts an arc's two labels. That is what makes `expand` exact.
#pragma once

#include <map>
#include <tuple>

#include "core/relabeling.hpp"

namespace fstgrammar {

class LabelClasses {
 public:
  // Each label outside `alphabet` is alone in its class.
  LabelClasses(const std::vector<const Graph*>& graphs, std::vector<Label> alphabet) {
    std::sort(alphabet.begin(), alphabet.end());
    alphabet.erase(std::unique(alphabet.begin(), alphabet.end()), alphabet.end());
    for (Label label : alphabet) index_.emplace(label, index_.size());
    std::vector<Description> descriptions(alphabet.size());
    std::vector<bool> is_written(alphabet.size());
    int64_t source = 0;
    for (const Graph* graph : graphs) {
      for (State state = 0; state < graph->size(); ++state, ++source) {
        for (const Arc& arc : graph->arcs_of(state)) {
          const bool copies = arc.input == arc.output;
          if (const int32_t i = copies ? -1 : index_.find(arc.output); i >= 0) is_written[i] = true;
          if (const int32_t i = index_.find(arc.input); i >= 0) {
            descriptions[i].emplace_back(source, arc.target, copies ? -1 : arc.output, arc.weight);
          }
        }
      }
    }
    std::map<Description, size_t> firsts;
    members_.resize(alphabet.size());
    for (size_t i = 0; i < alphabet.size(); ++i) {
      Description& own = descriptions[i];
      if (!std::is_sorted(own.begin(), own.end())) std::sort(own.begin(), own.end());
      const size_t first = is_written[i] ? i : firsts.try_emplace(std::move(own), i).first->second;
      members_[first].push_back(alphabet[i]);
      if (first == i) leaders_.push_back(alphabet[i]);
    }
  }

  // The lowest label of each class.
  const std::vector<Label>& leaders() const { return leaders_; }

  // One of the graphs, with only the arcs of the leaders.
  Graph shrink(const Graph& graph) const {
    return rewritten(graph, [&](const Arc& arc, std::vector<Arc>& arcs) {
      const int32_t i = index_.find(arc.input);
      if (i < 0 || !members_[i].empty()) arcs.push_back(arc);
    });
  }

  // A graph over the leaders, with the arcs of all labels, sorted.
  Graph expand(const Graph& graph, size_t max_arcs) const {
    return sorted_by_input(rewritten(graph, [&](const Arc& arc, std::vector<Arc>& arcs) {
      const int32_t i = index_.find(arc.input);
      if (i < 0) return arcs.push_back(arc);
      for (Label label : members_[i]) {
        const Label output = arc.output == arc.input ? label : arc.output;
        arcs.push_back({label, output, arc.target, arc.weight});
      }
      if (arcs.size() > max_arcs) throw LimitExceeded("work");
    }));
  }

 private:
  // A label's arcs, in words that do not name it: source, target, output or -1, and weight.
  using Description = std::vector<std::tuple<int64_t, State, Label, double>>;

  mutable IndexMap index_;
  std::vector<std::vector<Label>> members_;  // Empty for a label that leads no class.
  std::vector<Label> leaders_;
};

}  // namespace fstgrammar
