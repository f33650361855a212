// The weights of an averaged perceptron (Collins 2002): a sparse row of labels for each feature.
#pragma once

#include <algorithm>

#include "core/graph.hpp"

namespace fstgrammar {

using Ints = std::vector<int32_t>;

struct Weight {
  int32_t label;
  float value;
};

// Rows lie in one array, and one that outgrows its room moves to the end.
class AveragedWeights {
 public:
  explicit AveragedWeights(size_t rows = 0) : rows_(rows) {}

  size_t size() const { return rows_.size(); }

  Span<const Weight> operator[](size_t row) const {
    const Weight* first = weights_.data() + rows_[row].first;
    return {first, first + rows_[row].size};
  }

  // A further row, with weights that are final. Returns its number.
  int32_t append(Span<const Weight> weights = {}) {
    const auto size = static_cast<uint32_t>(weights.size());
    rows_.push_back({reserve(size), size, size});
    std::copy(weights.begin(), weights.end(), weights_.end() - size);
    return static_cast<int32_t>(rows_.size() - 1);
  }

  template <class Sum>
  void scatter(size_t row, Sum sign, Sum* sums) const {
    for (const Weight& weight : (*this)[row]) sums[weight.label] += sign * weight.value;
  }

  // Returns the changed weight.
  Weight add(size_t index, int32_t label, float change) {
    Row& row = rows_[index];
    size_t at = row.first;
    while (at < row.first + row.size && weights_[at].label != label) ++at;
    if (at == row.first + row.size) {
      if (row.size == row.room) grow(row);
      at = row.first + row.size++;
      weights_[at] = {label, 0};
    }
    lags_.resize(weights_.size());
    weights_[at].value += change;
    lags_[at] += change * steps_;
    return weights_[at];
  }

  // Ends the turn of one example.
  void step() { ++steps_; }

  // The mean of the weights after each step, rounded to multiples of `unit`, and without zeros.
  AveragedWeights averaged(double unit) const {
    AveragedWeights mean;
    std::vector<Weight> kept;
    for (const Row& row : rows_) {
      kept.clear();
      for (size_t at = row.first; at < row.first + row.size; ++at) {
        const double lag = at < lags_.size() && steps_ ? lags_[at] / steps_ : 0;
        const double value = std::round((weights_[at].value - lag) / unit) * unit;
        if (value != 0) kept.push_back({weights_[at].label, static_cast<float>(value)});
      }
      mean.append(span_of(kept));
    }
    return mean;
  }

 private:
  struct Row {
    uint32_t first = 0, size = 0, room = 0;
  };

  uint32_t reserve(size_t room) {
    const size_t first = weights_.size();
    if (first + room > kMaxCount) throw LimitExceeded("the model has too many weights");
    weights_.resize(first + room);
    return static_cast<uint32_t>(first);
  }

  void grow(Row& row) {
    row.room = std::max<uint32_t>(2, 2 * row.room);
    const uint32_t old = std::exchange(row.first, reserve(row.room));
    lags_.resize(weights_.size());
    std::copy_n(weights_.begin() + old, row.size, weights_.begin() + row.first);
    std::copy_n(lags_.begin() + old, row.size, lags_.begin() + row.first);
  }

  std::vector<Row> rows_;
  std::vector<Weight> weights_;
  std::vector<double> lags_;  // Each change times the step of it, from which the mean follows.
  double steps_ = 0;
};

}  // namespace fstgrammar
