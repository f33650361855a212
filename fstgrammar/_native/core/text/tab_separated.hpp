// Cuts tab-separated text into cells, in one pass where Python would need three.
#include <string_view>

#include "binding.hpp"

namespace fstgrammar {
namespace {

nb::tuple split_tabs(const nb::bytes& text) {
  nb::list cells, widths, lines;
  std::string_view rest(text.c_str(), text.size());
  for (size_t number = 1; !rest.empty(); ++number) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    if (line.find_first_not_of(" \t") == std::string_view::npos) continue;
    size_t width = 0;
    for (size_t begin = 0; begin <= line.size(); ++width) {
      const size_t end = std::min(line.size(), line.find('\t', begin));
      cells.append(nb::str(line.data() + begin, end - begin));
      begin = end + 1;
    }
    widths.append(width);
    lines.append(number);
  }
  return nb::make_tuple(cells, widths, lines);
}

}  // namespace

NB_MODULE(cells, m) { m.def("split_tabs", split_tabs, "text"_a); }

}  // namespace fstgrammar
