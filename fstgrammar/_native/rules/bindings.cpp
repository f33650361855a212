// What the compilers of rules and lexicons leave to C++.
#include "binding.hpp"
#include "rules/forbidden_stretches.hpp"
#include "rules/lexc_entries.hpp"
#include "rules/lexicon.hpp"
#include "rules/two_level/intersecting_composition.hpp"
#include "rules/two_level/operations.hpp"

namespace fstgrammar {
namespace {

State checked_next(const ClassAutomaton& automaton, State state, size_t letter) {
  if (state < 0 || state >= automaton.size() || letter >= automaton.classes.size()) return kNoState;
  return automaton.next(state, letter);
}

}  // namespace

NB_MODULE(rules, m) {
  register_failures();
  m.def("avoid", avoid, "graph"_a, "patterns"_a, "max_work"_a, WithoutGil());
  m.def("build_lexicon", build_lexicon, "inputs"_a, "outputs"_a, "weights"_a, WithoutGil());
  m.def("build_lexc_entries", build_lexc_entries, "forms"_a, "firsts"_a, "lasts"_a, "weights"_a,
        "symbols"_a, "labels"_a, "first_character"_a, WithoutGil());
  nb::enum_<Keep>(m, "Keep")
      .value("BOTH", Keep::kBoth)
      .value("EITHER", Keep::kEither)
      .value("FIRST_ALONE", Keep::kFirstAlone);
  nb::class_<ClassAutomaton>(m, "ClassAutomaton")
      .def_static("of", automaton_of, "acceptor"_a, "classes"_a, "budget"_a, WithoutGil())
      .def_static("one_of", one_of, "chosen"_a, "letters"_a)
      .def_static("in_a_row", in_a_row, "parts"_a, "budget"_a, WithoutGil())
      .def_prop_ro("num_states", &ClassAutomaton::size)
      .def_ro("width", &ClassAutomaton::width)
      .def_ro("classes", &ClassAutomaton::classes)
      .def("acceptor", acceptor_of, WithoutGil())
      .def("next", checked_next, "state"_a, "letter"_a)
      .def("is_final", [](const ClassAutomaton& a, size_t s) { return a.is_final.at(s) != 0; })
      .def("repeated", repeated, "budget"_a, WithoutGil())
      .def("spliced", spliced, "inner"_a, "mark"_a.none(), "budget"_a, WithoutGil())
      .def("product", product, "other"_a, "keep"_a, "budget"_a, WithoutGil())
      .def("common_string", common_string, "other"_a, WithoutGil());
  m.def("compose_intersect", compose_intersect, "lexicon"_a, "rules"_a, "letters"_a, "unseen"_a,
        "max_arcs"_a, "report"_a, WithoutGil());
}

}  // namespace fstgrammar
