// Follows every path of a text through a machine over symbols, one at a time.
//
// An analyzer has few paths for a word, and its lookahead keeps the walk off most that fail. Where
// they are many or endless, the walk gives up, and a lattice is built instead.
#pragma once

#include <cstring>

#include "search/stepping/backtrace.hpp"
#include "search/symbols/symbol_program.hpp"

namespace fstgrammar {

// Each thread has its own.
class SymbolWalk {
 public:
  // Adds an output for each path, with `cost` more. False if `steps` ran out.
  bool run(const SymbolProgram& program, std::string_view text, double cost, int64_t& steps,
           Outputs& outputs) {
    program.encode(text, tokens_);
    places_.clear();
    for (Token token : tokens_) places_.push_back({token, program.bit_of(token)});
    places_.push_back({kEndToken, SymbolProgram::kEnd});
    program_ = &program, outputs_ = &outputs, steps_left_ = steps;
    settings_.assign(program.flags().num_features(), 0);
    changes_.clear();
    furthest_ = places_.data();
    visit(program.start(), places_.data(), 0, cost, 0);
    return (steps = steps_left_) >= 0;
  }

  // How many tokens some path of the last run has read.
  size_t furthest() const { return furthest_ - places_.data(); }

 private:
  using Cell = SymbolProgram::Cell;
  static constexpr int kMaxDepth = 1000;

  struct Place {
    Token token;
    uint64_t bit;
  };

  // The last arc that fits is taken by the loop, so only a true choice needs a call.
  void visit(uint32_t state, const Place* place, size_t size, double cost, int depth) {
    if (depth == kMaxDepth) steps_left_ = -1;
    while (--steps_left_ >= 0) {
      const Cell* chosen = nullptr;
      const Place* after = place;
      auto choose = [&](const Cell& arc, const Place* next) {
        if (chosen) branch(*chosen, place, after, size, cost, depth);
        chosen = &arc, after = next;
      };
      if (place->token != kEndToken) {
        for (const Cell& arc : program_->reading(state, place->token)) {
          furthest_ = std::max(furthest_, place + 1);
          if (arc.ahead & place[1].bit) choose(arc, place + 1);
        }
      } else if (program_->final_weight(state) < kInfinity) {
        outputs_->add({output_.data(), size}, cost + program_->final_weight(state));
        steps_left_ -= static_cast<int64_t>(size / 8);
      }
      for (const Cell& arc : program_->silent(state)) {
        if (arc.ahead & place->bit) choose(arc, place);
      }
      if (!chosen || !take(*chosen, place, after, size)) return;
      state = chosen->target, place = after, cost += chosen->weight;
    }
  }

  void branch(const Cell& arc, const Place* place, const Place* after, size_t size, double cost,
              int depth) {
    const size_t known = changes_.size();
    if (take(arc, place, after, size)) visit(arc.target, after, size, cost + arc.weight, depth + 1);
    for (; changes_.size() > known; changes_.pop_back()) {
      settings_[changes_.back().first] = changes_.back().second;
    }
  }

  // Obeys an arc's flag and writes its output. False if the flag fails.
  bool take(const Cell& arc, const Place* place, const Place* after, size_t& size) {
    if (place == after && arc.input != kEpsilon) {
      const Flag& flag = *program_->flags().find(arc.input);
      const Setting before = settings_[flag.feature];
      if (!flag.apply(settings_.data())) return false;
      if (settings_[flag.feature] != before) changes_.emplace_back(flag.feature, before);
    }
    if (arc.output == kEpsilon) return true;
    const std::string* name = &program_->names()[arc.output];
    if (arc.output == kIdentity) {
      copied_.clear();
      program_->write(arc, place->token, copied_);
      name = &copied_;
    }
    if (output_.size() < size + name->size()) output_.resize(2 * (size + name->size()));
    char* out = output_.data() + size;
    for (char byte : *name) *out++ = byte;
    size += name->size();
    return true;
  }

  const SymbolProgram* program_ = nullptr;
  Outputs* outputs_ = nullptr;
  int64_t steps_left_ = 0;
  std::vector<Token> tokens_;
  std::vector<Place> places_;
  const Place* furthest_ = nullptr;
  std::vector<Setting> settings_;
  std::vector<std::pair<int32_t, Setting>> changes_;  // Features, and what they were before.
  std::string output_, copied_;
};

}  // namespace fstgrammar
