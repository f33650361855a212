// What spellers leave to C++.
#include "binding.hpp"
#include "spelling/stretches.hpp"
#include "spelling/tagged_forms.hpp"
#include "spelling/word_classes.hpp"

namespace fstgrammar {
namespace {

using Numbers = Span<const int32_t>;

Graph tagged_forms(Numbers sources, const std::vector<std::string_view>& texts, Numbers targets,
                   Numbers contexts, Numbers kinds, Numbers tags, size_t width, size_t max_arcs) {
  const AffixNetwork network{sources, targets, contexts, texts, kinds, tags, width};
  return TaggedForms(network, max_arcs).graph();
}

void bind_dictionaries(nb::module_& m) {
  m.def("tagged_forms", tagged_forms, "sources"_a, "texts"_a, "targets"_a, "contexts"_a, "kinds"_a,
        "tags"_a, "width"_a, "max_arcs"_a, WithoutGil());
  nb::class_<WordClasses>(m, "WordClasses")
      .def("__init__", [](WordClasses* self, const nb::bytes& block,
                          int classes) { new (self) WordClasses(view_of(block), classes); })
      .def_static("pack",
                  [](const Graph& graph) {
                    const std::string block = WordClasses::pack(graph);
                    return nb::bytes(block.data(), block.size());
                  })
      .def("find", &WordClasses::find)
      .def("beginnings", &WordClasses::beginnings);
  nb::class_<Stretches>(m, "Stretches")
      .def(nb::init<>())
      .def("__len__", &Stretches::size)
      .def("read", &Stretches::read)
      .def("flag", &Stretches::flag)
      .def("flagged", &Stretches::flagged);
}

}  // namespace

NB_MODULE(spelling, m) {
  register_failures();
  bind_dictionaries(m);
}

}  // namespace fstgrammar
