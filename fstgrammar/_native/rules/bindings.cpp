// What the compilers of rules and lexicons leave to C++.
#include "binding.hpp"
#include "rules/forbidden_stretches.hpp"
#include "rules/lexc_entries.hpp"
#include "rules/lexicon.hpp"

namespace fstgrammar {

NB_MODULE(rules, m) {
  register_failures();
  m.def("avoid", avoid, "graph"_a, "patterns"_a, "max_work"_a, WithoutGil());
  m.def("build_lexicon", build_lexicon, "inputs"_a, "outputs"_a, "weights"_a, WithoutGil());
  m.def("build_lexc_entries", build_lexc_entries, "forms"_a, "firsts"_a, "lasts"_a, "weights"_a,
        "symbols"_a, "labels"_a, "first_character"_a, WithoutGil());
}

}  // namespace fstgrammar
