// Cuts tab-separated text into cells, in one pass where Python would need three.
#pragma once

#include <algorithm>
#include <string_view>

namespace fstgrammar {

// Calls on_cell(text) for each cell, and on_line(number, width) after each line that is not blank.
template <class OnCell, class OnLine>
void split_tabs(std::string_view rest, OnCell on_cell, OnLine on_line) {
  for (size_t number = 1; !rest.empty(); ++number) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    if (line.find_first_not_of(" \t") == std::string_view::npos) continue;
    size_t width = 0;
    for (size_t begin = 0; begin <= line.size(); ++width) {
      const size_t end = std::min(line.size(), line.find('\t', begin));
      on_cell(line.substr(begin, end - begin));
      begin = end + 1;
    }
    on_line(number, width);
  }
}

}  // namespace fstgrammar
