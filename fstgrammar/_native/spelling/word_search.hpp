// Finds the known words that a word may stand for: the best paths through the default model's two
// machines, by branch and bound.
//
// All that one edit reaches is tried before any second edit, so the bound is soon tight. A path is
// dropped by the cheapest word that begins as it does, or by the cheapest that ends as the input
// does after the last edit; each with the least that the edits to come can cost.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "spelling/word_outlook.hpp"

namespace fstgrammar {

struct Candidate {
  std::string word;
  float cost;

  bool operator<(const Candidate& other) const {
    if (cost != other.cost) return cost < other.cost;
    return word.size() != other.word.size() ? word.size() < other.word.size() : word < other.word;
  }
};

struct SearchLimits {
  size_t nbest;
  size_t edits;  // The most on a path.
  float slip;    // The most that they may cost.
  size_t work;
};

// One thread's search. Paths that meet are not merged, so in a very ambiguous lexicon it runs out
// of work, and the word is left to the general search.
class WordSearch {
 public:
  WordSearch(const ChannelTables& tables, const SearchLimits& limits)
      : tables_(tables),
        edits_(tables.edits),
        steps_(tables.words.steps),
        limits_(limits),
        outlook_(tables) {}

  // Best first. There are none if the work ran out.
  const std::vector<Candidate>& find(std::string_view word) {
    outlook_.prepare(word_ = word);
    size_ = word.size();
    const KnownWords& words = tables_.words;
    const float copied = outlook_.copied(), cost = copied + words.start.cost;
    found_.clear();
    points_.clear();
    bound_ = std::numeric_limits<float>::max();
    work_ = static_cast<int64_t>(std::min<size_t>(limits_.work, kMaxCount));
    most_channel_ = copied + limits_.slip;
    text_ = word;
    offer(copied + edits_.unknown_kept + words.unknown + words.unknown_letter * outlook_.letters);
    follow({&words.start, cost, copied, 0, edits_.first_layer, {kNoPoint, 0, 0}}, true, 0);
    std::reverse(points_.begin(), points_.end());
    follow({&words.start, cost, copied, 0, edits_.layers.size() - 1, {kNoPoint, 0, 0}}, true, 0);
    for (size_t edits = 0, next = 0; edits < limits_.edits && next < points_.size(); ++edits) {
      for (const size_t end = points_.size(); next < end; ++next) {
        if (work_ > 0) expand(next);
      }
    }
    if (work_ <= 0) found_.clear();
    return found_;
  }

 private:
  static constexpr uint32_t kNoPoint = 0xFFFFFFFF;
  static constexpr int kDeepest = 500;

  // The last edit of a path: where it was made, what it wrote, and where copying began again.
  struct Origin {
    uint32_t point, written, resumed;
  };
  struct Point {
    const Step* step;
    float cost;     // With that of the cheapest word from here.
    float channel;  // Of the edits alone, and of all copies in advance.
    size_t at, layer;
    Origin origin;
  };

  bool is_hopeless(float cost, float channel, const Least& least) const {
    return (std::max(cost + least.edits, channel + least.all) > bound_) |
           (channel + least.edits > most_channel_);
  }

  // Copies the input for as long as a word goes on so, and notes where an edit may be made.
  void follow(Point point, bool may_skip, int depth) {
    const EditTables::Layer& layer = edits_.layers[point.layer];
    if (depth > kDeepest) work_ = 0;
    for (const Cell* now = &outlook_.cell(point.layer, point.at); --work_ > 0;
         ++now, may_skip = true) {
      if (is_hopeless(point.cost, point.channel, now->onward)) return;
      const Step& step = *point.step;
      if (step.skips && may_skip) {
        for (const Step& skip : steps_.skips_of(step)) {
          Point skipped = point;
          skipped.step = &skip;
          skipped.cost += skip.cost;
          follow(skipped, true, depth + 1);
        }
      }
      if (!is_hopeless(point.cost, point.channel, now->here)) points_.push_back(point);
      if (point.at == size_) {
        if (const float cost = point.cost + step.final + layer.final; cost <= bound_) {
          text_.clear();
          spell(point.origin, size_);
          offer(cost);
        }
        return;
      }
      if (!layer.copies || !(point.step = steps_.next(step, outlook_.codes[point.at++]))) return;
      point.cost += point.step->cost;
    }
  }

  void expand(size_t number) {
    const Point point = points_[number];
    const Cell& now = outlook_.cell(point.layer, point.at);
    if (is_hopeless(point.cost, point.channel, now.here)) return;
    source_ = static_cast<uint32_t>(number);
    for (uint32_t i = now.first_move; i < now.last_move; ++i) {
      const Move& move = outlook_.moves[i];
      const Step& root = *move.root;
      if (is_hopeless(point.cost + move.least, point.channel + move.least, move.after)) continue;
      if (root.final < kNever) {
        arrive(move, *point.step, point.cost, point.channel, root.final, EditTables::kRoot);
      }
      if (root.mask & point.step->mask)
        write(move, root, *point.step, point.cost, point.channel, 0);
    }
  }

  void arrive(const Move& move, const Step& step, float cost, float channel, float edit,
              uint32_t written) {
    if (is_hopeless(cost + edit, channel + edit, move.after)) return;
    edit -= move.saved;
    // Most paths end at the next letter, unless they can afford another edit at once.
    if (move.next && !(step.mask & move.next) && !step.skips &&
        is_hopeless(cost + edit, channel + edit, outlook_.cell(move.root->code, move.end).here)) {
      return;
    }
    const Point point{&step,    cost + edit,     channel + edit,
                      move.end, move.root->code, {source_, written, move.end}};
    follow(point, written != EditTables::kRoot, 0);
  }

  // Walks a tree of what edits write and the words together.
  void write(const Move& move, const Step& edit, const Step& from, float cost, float channel,
             int depth) {
    auto take = [&](const Step& written, const Step& step) {
      const float grown = cost + step.cost;
      if (is_hopeless(grown + written.cost, channel + written.cost, move.after)) return;
      if (written.final < kNever) {
        const auto number = static_cast<uint32_t>(&written - edits_.writes.data());
        arrive(move, step, grown, channel, written.final, number);
      }
      if (written.mask) write_on(move, written, step, grown, channel, depth + 1);
    };
    const float slack =
        std::min(bound_ - cost - move.after.edits, bound_ - channel - move.after.all);
    if (slack < edit.cost) return;
    const uint64_t affordable = edits_.affordable(edit, slack - edit.cost);
    for (uint64_t both = affordable & from.mask; both; both &= both - 1) {
      const uint64_t below = (both & (~both + 1)) - 1;
      uint32_t i = edit.first + count_ones(edit.mask & below);
      if (both != uint64_t{1} << kSharedBit) {
        take(edits_.writes[i], steps_[from.first + count_ones(from.mask & below)]);
        continue;
      }
      for (; i < edit.first + edit.count; ++i) {
        if (const Step* step = steps_.next(from, edits_.writes[i].code))
          take(edits_.writes[i], *step);
      }
    }
  }

  void write_on(const Move& move, const Step& edit, const Step& from, float cost, float channel,
                int depth) {
    if (depth > kDeepest) work_ = 0;
    if (--work_ <= 0) return;
    if (edit.mask & from.mask) write(move, edit, from, cost, channel, depth);
    for (const Step& skip : steps_.skips_of(from)) {
      write_on(move, edit, skip, cost + skip.cost, channel, depth + 1);
    }
  }

  void spell(const Origin& origin, size_t end) {
    if (origin.point != kNoPoint) {
      spell(points_[origin.point].origin, points_[origin.point].at);
      const size_t size = text_.size();
      for (uint32_t i = origin.written; i != EditTables::kRoot; i = edits_.parents[i]) {
        text_ += tables_.bytes[edits_.writes[i].code];
      }
      std::reverse(text_.begin() + size, text_.end());
    }
    text_ += word_.substr(origin.resumed, end - origin.resumed);
  }

  void offer(float cost) {
    auto same =
        std::find_if(found_.begin(), found_.end(), [&](auto& c) { return c.word == text_; });
    if (same != found_.end()) {
      if (same->cost <= cost) return;
      found_.erase(same);
    }
    Candidate candidate{text_, cost};
    found_.insert(std::lower_bound(found_.begin(), found_.end(), candidate), std::move(candidate));
    if (found_.size() > limits_.nbest) found_.pop_back();
    if (found_.size() == limits_.nbest) bound_ = found_.back().cost;
  }

  const ChannelTables& tables_;
  const EditTables& edits_;
  const Steps& steps_;
  const SearchLimits limits_;

  std::string_view word_;
  size_t size_ = 0;
  Outlook outlook_;

  std::vector<Point> points_;
  uint32_t source_ = 0;
  float bound_ = kNever, most_channel_ = kNever;
  int64_t work_ = 0;
  std::string text_;
  std::vector<Candidate> found_;
};

}  // namespace fstgrammar
