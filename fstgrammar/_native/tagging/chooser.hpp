// Chooses a candidate for each word of a sentence, with a perceptron that it can also correct.
#pragma once

#include "tagging/features.hpp"

namespace fstgrammar::tagging {

constexpr size_t kFinalists = 5, kRemembered = 4096;

// Only one thread may use it.
class Chooser {
 public:
  Chooser(const Tagset& tags, const Model& model)
      : tags_(tags), model_(model), sums_(tags.num_labels()), shared_(tags.num_labels()) {}

  Dropout is_dropped;

  // Gives each candidate its score out of context.
  void score(Word& word) {
    if (word.candidates.size() == 1) return;
    gather(word.features, shared_);
    for (size_t stem = 0; stem < word.stems.size(); ++stem) {
      gather(word.stems[stem].features, sums_);
      for (Candidate& candidate : word.candidates) {
        if (size_t(candidate.lemma) != stem) continue;
        candidate.score = candidate.prior + sum(shared_, candidate.tag) + sum(sums_, candidate.tag);
        for (Feature feature : candidate.evidence) {
          candidate.score += coarse_weight(feature, tags_.pos(candidate.tag));
        }
      }
    }
  }

  // The best candidate of each word. `bonus` adds to a candidate's score. Only the best few of a
  // word go on to be joined with their neighbours, and only those within `width` of the best.
  template <class Bonus>
  Ints choose(const Sentence& words, float width, Bonus bonus) {
    cells_.assign(1, {0, -1, 0, 0, {}});
    size_t before = 0;
    for (size_t at = 0; at < words.size(); ++at) {
      const size_t first = cells_.size();
      add_cells(words, at, width, bonus);
      link(std::exchange(before, first), first, *words[at]);
    }
    const Cell* cell = &*std::max_element(cells_.begin() + before, cells_.end(),
                                          [](auto& a, auto& b) { return a.score < b.score; });
    Ints chosen(words.size());
    for (size_t at = words.size(); at-- > 0; cell = &cells_[cell->parent])
      chosen[at] = cell->candidate;
    return chosen;
  }

  History after(const History& past, const Word& word, int32_t candidate) const {
    const Candidate& chosen = word.candidates[candidate];
    return {chosen.tag, tags_.pos(chosen.tag), past.pos, word.stems[chosen.lemma].hash};
  }

 private:
  // A way to tag the words up to one.
  struct Cell {
    int32_t candidate, parent;
    float own, score;
    History history;
  };

  // There are few kinds of evidence, so their weights are remembered until they change.
  float coarse_weight(Feature feature, int32_t pos) {
    if (is_dropped(feature)) return 0;
    Remembered& known = remembered_[((feature >> 2) + pos) % kRemembered];
    if (known.feature != feature || known.pos != pos || known.salt != is_dropped.salt) {
      known = {feature, pos, is_dropped.salt, 0};
      if (const int32_t row = model_.rows.find(feature); row >= 0) {
        for (const Weight& weight : model_.weights[row]) {
          known.weight += weight.label == 0 || weight.label == pos ? weight.value : 0;
        }
      }
    }
    return known.weight;
  }

  // All rows are found before any is read, so that the waits for memory overlap.
  void gather(const Features& features, std::vector<float>& sums) {
    rows_.clear();
    for (Feature feature : features)
      rows_.push_back(is_dropped(feature) ? -1 : model_.rows.find(feature));
    std::fill(sums.begin(), sums.end(), 0.f);
    for (int32_t row : rows_) {
      if (row >= 0) model_.weights.scatter(row, 1.f, sums.data());
    }
  }

  float sum(const std::vector<float>& sums, int32_t tag) const {
    float total = sums[tags_.whole(tag)];
    for (int32_t part : tags_.parts[tag]) total += sums[part];
    return total;
  }

  template <class Bonus>
  void add_cells(const Sentence& words, size_t at, float width, Bonus bonus) {
    const std::vector<Candidate>& candidates = words[at]->candidates;
    const size_t first = cells_.size();
    if (candidates.size() > 1) {
      context_features(words, at, features_);
      gather(features_, sums_);
    }
    for (size_t n = 0; n < candidates.size(); ++n) {
      const float own = candidates[n].score + sum(sums_, candidates[n].tag) + bonus(at, n);
      cells_.push_back({int32_t(n), -1, candidates.size() > 1 ? own : 0, 0, {}});
    }
    const size_t end = std::min<size_t>(first + kFinalists, cells_.size());
    std::partial_sort(cells_.begin() + first, cells_.begin() + end, cells_.end(),
                      [](auto& a, auto& b) {
                        return a.own != b.own ? a.own > b.own : a.candidate < b.candidate;
                      });
    cells_.resize(end);
    while (cells_.back().own < cells_[first].own - width) cells_.pop_back();
  }

  // Each new cell follows the cell before that suits it best.
  void link(size_t before, size_t first, const Word& word) {
    const bool has_choice = cells_.size() - before > 2;
    for (size_t from = before; from < first; ++from) {
      if (has_choice) {
        history_features(tags_, cells_[from].history, &word, features_);
        gather(features_, sums_);
      }
      for (size_t to = first; to < cells_.size(); ++to) {
        Cell& cell = cells_[to];
        const int32_t tag = word.candidates[cell.candidate].tag;
        const float score = has_choice ? cells_[from].score + cell.own + sum(sums_, tag) : 0;
        if (cell.parent < 0 || score > cell.score) cell.score = score, cell.parent = int32_t(from);
      }
    }
    for (size_t to = first; to < cells_.size(); ++to) {
      cells_[to].history = after(cells_[cells_[to].parent].history, word, cells_[to].candidate);
    }
  }

  const Tagset& tags_;
  const Model& model_;
  std::vector<float> sums_, shared_;
  Features features_;
  Ints rows_;
  struct Remembered {
    Feature feature = 0;
    int32_t pos = -1;
    uint32_t salt = 0;
    float weight = 0;
  };
  std::vector<Remembered> remembered_ = std::vector<Remembered>(kRemembered);
  std::vector<Cell> cells_;
};

}  // namespace fstgrammar::tagging
