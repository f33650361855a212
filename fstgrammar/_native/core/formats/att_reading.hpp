// Cuts AT&T text into graphs. A label is the number of a field's text; Python says what that means.
#pragma once

#include <charconv>
#include <optional>
#include <string_view>
#include <unordered_map>

#include "core/formats/openfst_layout.hpp"
#include "core/text/decimal.hpp"

namespace fstgrammar::att {

struct Dialect {
  bool acceptor;   // An arc has one label. That is so anyway if some line has three fields.
  bool tabs_only;  // A line with tabs is cut only there, and white space is a symbol as it stands.
  bool from_zero;  // State 0 is the start, and not the state of the first line.
};

struct Field {
  std::string_view text;
  size_t first_line[2] = {0, 0};  // As an input and as an output; 0 if it never is one.
};

struct Text {
  std::vector<Graph> graphs;
  std::vector<Field> fields;       // By label, from 1.
  std::vector<size_t> separators;  // The lines of `--`, which stand between the graphs.
  size_t doubtful_start = 0;  // A first line of a graph that has state 0 but begins with another.
  bool is_acceptor = false;
  size_t bad_line = 0;  // If it is not 0, there is only `fault`.
  std::string fault;
};

class Reader {
 public:
  // Each line of `text` ends in a line feed.
  static Text read(std::string_view text, Dialect dialect) {
    Reader reader(text, dialect);
    try {
      if (reader.read_lines()) return std::move(reader.result_);
    } catch (const BadInput& failure) {
      Text failed;
      failed.bad_line = reader.line_;
      failed.fault = failure.what();
      return failed;
    }
    dialect.acceptor = true;
    return read(text, dialect);
  }

 private:
  static constexpr size_t kNowhere = std::string_view::npos;

  Reader(std::string_view text, Dialect dialect) : rest_(text), dialect_(dialect) {}

  // Returns false if the text turns out to be an acceptor's.
  bool read_lines() {
    const size_t width = dialect_.acceptor ? 3 : 4;
    while (!rest_.empty()) {
      cut_line();
      if (cells_.empty()) continue;
      if (cells_.size() == 1 && cells_[0] == "--") {
        result_.separators.push_back(line_);
        close_graph();
        continue;
      }
      if (cells_.size() == 3 && !dialect_.acceptor) return false;
      if (cells_.size() > width + 1) {
        throw BadInput(std::string("an arc is two states, ") +
                       (dialect_.acceptor ? "a label" : "two labels") +
                       " and a weight, but this has " + std::to_string(cells_.size()) + " fields");
      }
      const State source = state(cells_[0]);
      if (first_line_ == 0) first_line_ = line_, first_state_ = source;
      if (cells_.size() <= 2) {
        finals_.emplace_back(source, weight(1));
      } else {
        arcs_.push_back(
            {source,
             {label(cells_[2], 0), label(cells_[width - 1], 1), state(cells_[1]), weight(width)}});
      }
      if (arcs_.size() + finals_.size() > kMaxCount / 2) throw BadInput("there are too many lines");
    }
    close_graph();
    result_.is_acceptor = dialect_.acceptor;
    return true;
  }

  void cut_line() {
    line_ = ++lines_read_;
    const std::string_view line = rest_.substr(0, rest_.find('\n'));
    cut(line, false);
    if (dialect_.tabs_only && cells_.size() <= 3 && cut_raw_symbols(line)) return;
    rest_.remove_prefix(std::min(rest_.size(), line.size() + 1));
    if (line.find(' ') == kNowhere) return;
    const bool has_space_symbol = std::find(cells_.begin(), cells_.end(), " ") != cells_.end();
    const bool is_arc = cells_.size() >= 3 && number(trimmed(cells_[0])) &&
                        number(trimmed(cells_[1])) && (cells_.size() > 3 || has_space_symbol);
    if (!is_arc || !(dialect_.tabs_only || has_space_symbol)) cut(line, true);
    if (cells_.size() > 4 && trimmed(cells_.back()).empty()) cells_.pop_back();
  }

  void cut(std::string_view line, bool at_spaces) {
    cells_.clear();
    for (size_t begin = 0, end = 0; end <= line.size(); ++end) {
      if (end < line.size() && line[end] != '\t' && !(at_spaces && line[end] == ' ')) continue;
      if (end > begin) cells_.push_back(line.substr(begin, end - begin));
      begin = end + 1;
    }
  }

  // foma writes a tab or a line feed that is a symbol as it is, so that an arc may span lines.
  bool cut_raw_symbols(std::string_view line) {
    if (cells_.size() < 2 || !number(cells_[0]) || !number(cells_[1])) return false;
    size_t at = cells_[1].data() + cells_[1].size() - line.data();
    std::string_view symbols[2];
    for (std::string_view& symbol : symbols) {
      if (at + 1 >= rest_.size() || rest_[at++] != '\t') return false;
      symbol = rest_.substr(at, std::max<size_t>(rest_.find_first_of("\t\n", at) - at, 1));
      at += symbol.size();
    }
    if (at >= rest_.size() || rest_[at] != '\n') return false;
    lines_read_ += (symbols[0] == "\n") + (symbols[1] == "\n");
    cells_.resize(2);
    cells_.insert(cells_.end(), symbols, symbols + 2);
    rest_.remove_prefix(at + 1);
    return true;
  }

  static std::string_view trimmed(std::string_view cell) {
    cell.remove_prefix(std::min(cell.size(), cell.find_first_not_of(' ')));
    return cell.substr(0, cell.find_last_not_of(' ') + 1);
  }

  static std::string quoted(std::string_view cell) {
    size_t size = std::min<size_t>(cell.size(), 60);
    while (size > 0 && size < cell.size() && (cell[size] & 0xC0) == 0x80) --size;
    return "'" + std::string(cell.substr(0, size)) + "'";
  }

  static std::optional<State> number(std::string_view cell) {
    State value = -1;
    const char* const end = cell.data() + cell.size();
    if (std::from_chars(cell.data(), end, value).ptr != end || value < 0) return std::nullopt;
    return value;
  }

  static State state(std::string_view cell) {
    if (const auto value = number(trimmed(cell))) return *value;
    throw BadInput("expected a number from 0 to 2147483647, not " + quoted(cell));
  }

  double weight(size_t column) {
    if (column >= cells_.size()) return 0;
    digits_ = trimmed(cells_[column]);
    std::replace(digits_.begin(), digits_.end(), ',', '.');  // HFST writes the locale's mark.
    const auto value = parse_decimal(std::string_view(digits_).substr(digits_[0] == '+'));
    if (value && *value > -kInfinity) return *value;
    throw BadInput("expected a weight, not " + quoted(cells_[column]));
  }

  Label label(std::string_view cell, int side) {
    const auto [entry, is_new] = labels_.try_emplace(cell, static_cast<Label>(labels_.size() + 1));
    if (is_new) result_.fields.push_back({cell});
    size_t& first_line = result_.fields[entry->second - 1].first_line[side];
    if (first_line == 0) first_line = line_;
    return entry->second;
  }

  template <class Visit>
  void each_state(Visit visit) {
    for (auto& [source, arc] : arcs_) visit(source), visit(arc.target);
    for (auto& final_state : finals_) visit(final_state.first);
    if (first_line_ != 0) visit(first_state_);
  }

  // Closes up the numbers, so that one huge number costs no memory. Returns those that were used.
  std::vector<State> close_up_states() {
    const size_t most = 2 * arcs_.size() + finals_.size();
    std::vector<State> used, ranks(most, kNoState), large;
    each_state([&](State s) { size_t(s) < most ? void(ranks[s] = 0) : large.push_back(s); });
    for (size_t s = 0; s < most; ++s) {
      if (ranks[s] == 0) ranks[s] = State(used.size()), used.push_back(State(s));
    }
    std::sort(large.begin(), large.end());
    used.insert(used.end(), large.begin(), std::unique(large.begin(), large.end()));
    each_state([&](State& s) {
      s = size_t(s) < most ? ranks[s]
                           : State(std::lower_bound(used.begin(), used.end(), s) - used.begin());
    });
    return used;
  }

  void close_graph() {
    const std::vector<State> used = close_up_states();
    State start = used.empty() ? kNoState : first_state_;
    if (start > 0 && used[0] == 0) {
      if (result_.doubtful_start == 0) result_.doubtful_start = first_line_;
      if (dialect_.from_zero) start = 0;
    }
    GraphBuilder builder;
    for (size_t i = 0; i < used.size(); ++i) builder.add_state();
    for (const auto& [final_state, cost] : finals_) builder.set_final(final_state, cost);
    for (const auto& [source, arc] : arcs_) builder.add_arc(source, arc);
    arcs_ = {}, finals_ = {}, first_line_ = 0;
    result_.graphs.push_back(builder.finish(start));
  }

  std::string_view rest_;
  const Dialect dialect_;
  size_t lines_read_ = 0, line_ = 0, first_line_ = 0;
  State first_state_ = kNoState;
  std::vector<std::string_view> cells_;
  std::string digits_;
  std::unordered_map<std::string_view, Label> labels_;
  std::vector<std::pair<State, Arc>> arcs_;
  std::vector<std::pair<State, double>> finals_;
  Text result_;
};

}  // namespace fstgrammar::att
