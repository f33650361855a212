// A second-order averaged perceptron tagger (Collins 2002) with exact decoding.
#pragma once

#include <algorithm>
#include <tuple>

#include "learning/averaged_weights.hpp"

namespace fstgrammar {

// Texts as their positions, end to end. A position has a letter, and a context for each template.
struct Corpus {
  Ints ends, letters, contexts, labels;
};

// Label 0 is the boundary: two of it come before a text, and one after.
class Perceptron {
 public:
  Perceptron(std::vector<Ints> options, size_t num_labels, size_t num_contexts, size_t templates)
      : options_(std::move(options)),
        size_(num_labels),
        contexts_(num_contexts),
        templates_(templates),
        rows_(contexts_ + 1 + size_),
        trigram_rows_(size_ * size_, -1),
        unigrams_(size_, 0),
        bigrams_(size_ * size_, 0),
        best_trigrams_(size_ * size_, 0),
        scratch_(size_, 0) {
    for (const Ints& labels : options_) {
      if (labels.empty()) throw BadInput("a letter has no label");
      check(labels, size_);
    }
    options_.push_back({0});
  }

  // One pass over the texts in `order`. Returns how many were tagged wrongly.
  size_t train(const Corpus& corpus, const Ints& order) {
    check(corpus);
    check(order, corpus.ends.size());
    check(corpus.labels, size_);
    if (corpus.labels.size() != corpus.letters.size()) throw BadInput("a position has no label");
    size_t mistakes = 0;
    for (int32_t text : order) {
      const int32_t first = text ? corpus.ends[text - 1] : 0;
      decode(corpus, first, corpus.ends[text]);
      if (!std::equal(best_.begin(), best_.end(), corpus.labels.begin() + first)) {
        update(corpus, first);
        ++mistakes;
      }
      rows_.step();
    }
    return mistakes;
  }

  // The best label of each position.
  Ints tag(const Corpus& corpus) {
    check(corpus);
    Ints labels;
    for (int32_t end : corpus.ends) {
      decode(corpus, static_cast<int32_t>(labels.size()), end);
      labels.insert(labels.end(), best_.begin(), best_.end());
    }
    return labels;
  }

  // A tagger with the mean of the weights after each step, rounded to multiples of `unit`.
  Perceptron averaged(double unit) const {
    Perceptron mean = *this;
    mean.rows_ = rows_.averaged(unit);
    for (auto* dense : {&mean.unigrams_, &mean.bigrams_, &mean.best_trigrams_}) {
      std::fill(dense->begin(), dense->end(), 0.f);
    }
    for (size_t row = 0; row < rows_.size(); ++row) {
      for (const Weight& weight : mean.rows_[row]) mean.index(row, weight);
    }
    return mean;
  }

  // Each weight that is not 0: its context, the two labels before, its label and its value. What
  // a feature does not look at is -1.
  std::vector<std::tuple<int32_t, int32_t, int32_t, int32_t, double>> weights() const {
    std::vector<std::tuple<int32_t, int32_t, int32_t, int32_t, double>> all;
    for (size_t row = 0; row < rows_.size(); ++row) {
      int32_t first = -1, second = -1;
      if (row > contexts_ + size_) {
        std::tie(first, second) = histories_[row - contexts_ - size_ - 1];
      } else if (row > contexts_) {
        second = static_cast<int32_t>(row - contexts_ - 1);
      }
      const int32_t context = row < contexts_ ? static_cast<int32_t>(row) : -1;
      for (const Weight& w : rows_[row]) {
        if (w.value != 0) all.emplace_back(context, first, second, w.label, w.value);
      }
    }
    return all;
  }

 private:
  // The best way to give two labels to the last two positions.
  struct Cell {
    int32_t before, label, option, parent;
    double score;
  };

  static void check(const Ints& values, size_t limit) {
    for (int32_t value : values) {
      if (value < 0 || size_t(value) >= limit) throw BadInput("an index is out of range");
    }
  }

  void check(const Corpus& corpus) const {
    check(corpus.letters, options_.size() - 1);
    check(corpus.contexts, contexts_);
    check(corpus.ends, corpus.letters.size() + 1);
    if (corpus.contexts.size() != templates_ * corpus.letters.size() ||
        !std::is_sorted(corpus.ends.begin(), corpus.ends.end())) {
      throw BadInput("the texts do not fit their positions");
    }
  }

  size_t pair(int32_t first, int32_t second) const { return first * size_ + second; }

  void scatter(size_t row, double sign) { rows_.scatter(row, sign, scratch_.data()); }

  double trigram(int32_t first, int32_t second, int32_t label) const {
    if (const int32_t row = trigram_rows_[pair(first, second)]; row >= 0) {
      for (const Weight& weight : rows_[row]) {
        if (weight.label == label) return weight.value;
      }
    }
    return 0;
  }

  // Viterbi over pairs of labels. A first pass, over single labels and with each trigram at its
  // best, bounds what the rest of a path can gain. That rules out nearly all pairs, but no best.
  void decode(const Corpus& corpus, int32_t first, int32_t last) {
    score_options(corpus, first, last);
    bound_futures();
    const double floor = greedy_score();
    cells_.assign(1, {0, 0, 0, -1, 0});
    size_t begin = 0;
    for (size_t t = 0; t < choices_.size(); ++t) {
      const Ints& labels = *choices_[t];
      const size_t end = cells_.size();
      slots_.assign((t ? choices_[t - 1]->size() : 1) * labels.size(), -1);
      for (size_t from = begin; from < end; ++from) {
        const Cell cell = cells_[from];
        const int32_t row = trigram_rows_[pair(cell.before, cell.label)];
        if (row >= 0) scatter(row, 1);
        for (size_t i = 0, at = starts_[t]; i < labels.size(); ++i, ++at) {
          const int32_t label = labels[i];
          const double score =
              cell.score + own_[at] + bigrams_[pair(cell.label, label)] + scratch_[label];
          if (score + futures_[at] < floor) continue;
          const Cell next{cell.label, label, int32_t(i), int32_t(from), score};
          int32_t& slot = slots_[cell.option * labels.size() + i];
          if (slot < 0) {
            slot = static_cast<int32_t>(cells_.size());
            cells_.push_back(next);
          } else if (score > cells_[slot].score) {
            cells_[slot] = next;
          }
        }
        if (row >= 0) scatter(row, -1);
      }
      begin = end;
    }
    const Cell* cell = &*std::max_element(cells_.begin() + begin, cells_.end(),
                                          [](auto& a, auto& b) { return a.score < b.score; });
    best_.resize(last - first);
    for (size_t t = best_.size(); t-- > 0;) best_[t] = (cell = &cells_[cell->parent])->label;
  }

  // Sums of weights are exact, since they are all multiples of one power of two.
  void score_options(const Corpus& corpus, int32_t first, int32_t last) {
    choices_.clear(), starts_.clear(), own_.clear();
    for (int32_t position = first; position <= last; ++position) {
      const bool is_end = position == last;
      choices_.push_back(is_end ? &options_.back() : &options_[corpus.letters[position]]);
      starts_.push_back(own_.size());
      auto add_rows = [&](double sign) {
        for (size_t i = 0; !is_end && i < templates_; ++i) {
          scatter(corpus.contexts[position * templates_ + i], sign);
        }
      };
      add_rows(1);
      for (int32_t label : *choices_.back()) own_.push_back(scratch_[label] + unigrams_[label]);
      add_rows(-1);
    }
  }

  void bound_futures() {
    futures_.assign(own_.size(), 0);
    for (size_t t = choices_.size() - 1; t-- > 0;) {
      const Ints &labels = *choices_[t], &following = *choices_[t + 1];
      const size_t next = starts_[t + 1];
      for (size_t i = 0; i < labels.size(); ++i) {
        const float* bigrams = &bigrams_[pair(labels[i], 0)];
        const float* trigrams = &best_trigrams_[pair(labels[i], 0)];
        double best = -kInfinity;
        for (size_t j = 0; j < following.size(); ++j) {
          const double gain = double(bigrams[following[j]]) + trigrams[following[j]];
          best = std::max(best, own_[next + j] + futures_[next + j] + gain);
        }
        futures_[starts_[t] + i] = best;
      }
    }
  }

  // The true score of one good path.
  double greedy_score() const {
    double score = 0;
    int32_t before = 0, last = 0;
    for (size_t t = 0; t < choices_.size(); ++t) {
      const Ints& labels = *choices_[t];
      auto gain = [&](size_t i) { return own_[starts_[t] + i] + bigrams_[pair(last, labels[i])]; };
      size_t best = 0;
      for (size_t i = 1; i < labels.size(); ++i) {
        if (gain(i) + futures_[starts_[t] + i] > gain(best) + futures_[starts_[t] + best]) best = i;
      }
      score += gain(best) + trigram(before, last, labels[best]);
      before = std::exchange(last, labels[best]);
    }
    return score;
  }

  void update(const Corpus& corpus, int32_t first) {
    const auto length = static_cast<int32_t>(best_.size());
    const int32_t *right = corpus.labels.data() + first, *wrong = best_.data();
    auto at = [length](const int32_t* labels, int32_t t) {
      return t < 0 || t >= length ? 0 : labels[t];
    };
    for (int32_t t = 0; t <= length; ++t) {
      auto differ = [&](int32_t back) { return at(right, t - back) != at(wrong, t - back); };
      for (const auto& [labels, change] : {std::pair(right, 1.0), std::pair(wrong, -1.0)}) {
        const int32_t label = at(labels, t), last = at(labels, t - 1);
        if (differ(0)) {
          for (size_t i = 0; i < templates_; ++i) {
            add(corpus.contexts[(first + t) * templates_ + i], label, change);
          }
          add(contexts_, label, change);
        }
        if (differ(0) || differ(1)) add(contexts_ + 1 + last, label, change);
        if (differ(0) || differ(1) || differ(2)) {
          add(trigram_row(at(labels, t - 2), last), label, change);
        }
      }
    }
  }

  size_t trigram_row(int32_t first, int32_t second) {
    int32_t& row = trigram_rows_[pair(first, second)];
    if (row < 0) {
      row = rows_.append();
      histories_.emplace_back(first, second);
    }
    return row;
  }

  void add(size_t row, int32_t label, double change) {
    index(row, rows_.add(row, label, static_cast<float>(change)));
  }

  // Copies the weight of a structured feature to where decoding looks for it.
  void index(size_t row, const Weight& weight) {
    const float value = weight.value;
    if (row > contexts_ + size_) {
      const int32_t last = histories_[row - contexts_ - size_ - 1].second;
      float& best = best_trigrams_[pair(last, weight.label)];
      best = std::max(best, value);
    } else if (row > contexts_) {
      bigrams_[pair(static_cast<int32_t>(row - contexts_ - 1), weight.label)] = value;
    } else if (row == contexts_) {
      unigrams_[weight.label] = value;
    }
  }

  std::vector<Ints> options_;  // The labels of each letter, and then of the end.
  size_t size_, contexts_, templates_;
  // One for each context; the unigrams; the bigrams after each label; and those of `histories_`.
  AveragedWeights rows_;
  std::vector<std::pair<int32_t, int32_t>> histories_;
  Ints trigram_rows_;
  std::vector<float> unigrams_, bigrams_, best_trigrams_;

  // Of the text in hand. Its options lie end to end, from `starts_` on for each position.
  std::vector<const Ints*> choices_;
  std::vector<size_t> starts_;
  std::vector<double> scratch_, own_, futures_;
  std::vector<Cell> cells_;
  Ints slots_, best_;
};

}  // namespace fstgrammar
