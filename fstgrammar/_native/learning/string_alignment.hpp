// Aligns each input character with zero or more output characters, by expectation maximization.
#pragma once

#include "core/search_support.hpp"

namespace fstgrammar {

using Text = Span<const uint32_t>;

// The chance that an input character stands for a run of output characters. Such a pair is a unit.
class Aligner {
 public:
  explicit Aligner(size_t longest) : width_(longest + 1) {}

  // Adds how often each unit is expected in a pair that occurs `count` times.
  void expect(Text input, Text output, double count) {
    lay_out(input, output);
    forward_.assign(rows_ * columns_, 0);
    backward_.assign(rows_ * columns_, 0);
    scales_.assign(rows_, 0);
    forward_[0] = backward_.back() = 1;
    // Each row is scaled to sum to 1, so that a long pair does not underflow.
    for (size_t row = 0; row + 1 < rows_; ++row) {
      each_step(row, [&](size_t from, size_t to, int32_t unit) {
        const double mass = forward_[from] * units_[unit].chance;
        forward_[to] += mass;
        scales_[row] += mass;
      });
      for (size_t j = 0; j < columns_; ++j) forward_[(row + 1) * columns_ + j] /= scales_[row];
    }
    for (size_t row = rows_ - 1; row-- > 0;) {
      each_step(row, [&](size_t from, size_t to, int32_t unit) {
        if (forward_[from] == 0) return;
        const double mass = units_[unit].chance * backward_[to] / scales_[row];
        backward_[from] += mass;
        units_[unit].count += count * forward_[from] * mass;
      });
    }
  }

  // The first guess stays as a faint prior. It keeps every alignment possible, and settles for
  // copying where the pairs say nothing.
  void maximize() {
    constexpr double kPrior = 0.5;
    std::vector<double> totals(letters_.size(), kPrior);
    for (const Unit& unit : units_) totals[unit.letter] += unit.count;
    for (Unit& unit : units_) {
      unit.chance = (std::exchange(unit.count, 0) + kPrior * unit.guess) / totals[unit.letter];
    }
  }

  // Writes the number of output characters for each input character. Of equal alignments, the one
  // wins whose later characters have less.
  void best(Text input, Text output, int32_t* sizes) {
    lay_out(input, output);
    forward_.assign(rows_ * columns_, kInfinity);
    std::vector<size_t> sources(forward_.size());
    forward_[0] = 0;
    for (size_t row = 0; row + 1 < rows_; ++row) {
      each_step(row, [&](size_t from, size_t to, int32_t unit) {
        const double cost = forward_[from] - std::log(units_[unit].chance);
        if (cost <= forward_[to] + 1e-9) forward_[to] = cost, sources[to] = from;
      });
    }
    for (size_t row = rows_ - 1, to = forward_.size() - 1; row-- > 0; to = sources[to]) {
      sizes[row] = static_cast<int32_t>(to - sources[to] - columns_);
    }
  }

 private:
  struct Unit {
    int32_t letter;
    double guess, chance, count;
  };

  static double first_guess(uint32_t letter, Text run) {
    constexpr double kEdit = 0.01;
    const bool keeps = std::find(run.begin(), run.end(), letter) != run.end();
    return std::pow(kEdit, std::max<size_t>(run.size(), 1) - keeps);
  }

  // Finds the unit of each step that lies on some alignment.
  void lay_out(Text input, Text output) {
    rows_ = input.size() + 1, columns_ = output.size() + 1;
    steps_.assign(rows_ * columns_ * width_, -1);
    const size_t longest = width_ - 1;
    for (size_t i = 0; i < input.size(); ++i) {
      const int32_t letter = letters_.emplace(input[i], letters_.size()).first;
      for (size_t j = 0; j < columns_ && j <= i * longest; ++j) {
        int32_t unit = 0;
        for (size_t size = 0; size < width_ && j + size < columns_; ++size) {
          const uint64_t key =
              size == 0 ? pair_key(0, letter) : pair_key(unit + 1, output[j + size - 1]);
          const auto [index, is_new] = index_.emplace(key, index_.size());
          unit = index;
          if (is_new) {
            const double guess = first_guess(input[i], {&output[j], &output[j] + size});
            units_.push_back({letter, guess, guess, 0});
          }
          if (output.size() - j - size <= (input.size() - i - 1) * longest) {
            steps_[(i * columns_ + j) * width_ + size] = unit;
          }
        }
      }
    }
  }

  template <class Visit>
  void each_step(size_t row, Visit visit) const {
    for (size_t from = row * columns_; from < (row + 1) * columns_; ++from) {
      for (size_t size = 0; size < width_; ++size) {
        const int32_t unit = steps_[from * width_ + size];
        if (unit >= 0) visit(from, from + columns_ + size, unit);
      }
    }
  }

  size_t width_, rows_ = 0, columns_ = 0;
  IndexMap letters_, index_;
  std::vector<Unit> units_;
  std::vector<int32_t> steps_;
  std::vector<double> forward_, backward_, scales_;
};

inline std::vector<Text> split_texts(Span<const uint32_t> letters, Span<const int64_t> sizes) {
  std::vector<Text> texts;
  const uint32_t *first = letters.data(), *end = first + letters.size();
  for (size_t i = 0; i < sizes.size(); ++i) {
    if (sizes[i] < 0 || sizes[i] > end - first) throw BadInput("the sizes do not fit the letters");
    texts.push_back({first, first + sizes[i]});
    first += sizes[i];
  }
  return texts;
}

// The texts lie end to end. Returns how many output letters each input letter stands for.
inline std::vector<int32_t> align(Span<const uint32_t> input_letters,
                                  Span<const int64_t> input_sizes,
                                  Span<const uint32_t> output_letters,
                                  Span<const int64_t> output_sizes, Span<const double> counts,
                                  size_t longest, size_t rounds) {
  const auto inputs = split_texts(input_letters, input_sizes);
  const auto outputs = split_texts(output_letters, output_sizes);
  if (inputs.size() != outputs.size() || inputs.size() != counts.size()) {
    throw BadInput("the inputs, outputs and counts differ in number");
  }
  for (size_t i = 0; i < inputs.size(); ++i) {
    if (outputs[i].size() > longest * inputs[i].size()) throw BadInput("a pair has no alignment");
  }
  std::vector<int32_t> sizes(input_letters.size());
  Aligner aligner(longest);
  for (size_t round = 0; round < rounds; ++round) {
    for (size_t i = 0; i < inputs.size(); ++i) aligner.expect(inputs[i], outputs[i], counts[i]);
    aligner.maximize();
  }
  for (size_t i = 0; i < inputs.size(); ++i) {
    aligner.best(inputs[i], outputs[i], sizes.data() + (inputs[i].first - input_letters.data()));
  }
  return sizes;
}

}  // namespace fstgrammar
