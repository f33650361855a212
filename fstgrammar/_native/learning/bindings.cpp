// What several kinds of model train with.
#include "binding.hpp"
#include "learning/averaged_perceptron.hpp"
#include "learning/string_alignment.hpp"

namespace fstgrammar {
namespace {

OutputArray<int32_t> alignment_sizes(Span<const uint32_t> input_letters,
                                     Span<const int64_t> input_sizes,
                                     Span<const uint32_t> output_letters,
                                     Span<const int64_t> output_sizes, Span<const double> counts,
                                     size_t longest, size_t rounds) {
  return to_array(without_gil([&] {
    return align(input_letters, input_sizes, output_letters, output_sizes, counts, longest, rounds);
  }));
}

}  // namespace

NB_MODULE(learning, m) {
  register_failures();
  m.def("align", alignment_sizes, "input_letters"_a, "input_sizes"_a, "output_letters"_a,
        "output_sizes"_a, "counts"_a, "longest"_a, "rounds"_a);
  nb::class_<Corpus>(m, "Corpus")
      .def(nb::init<Ints, Ints, Ints, Ints>(), "ends"_a, "letters"_a, "contexts"_a, "labels"_a);
  nb::class_<Perceptron>(m, "Perceptron")
      .def(nb::init<std::vector<Ints>, size_t, size_t, size_t>(), "options"_a, "num_labels"_a,
           "num_contexts"_a, "templates"_a)
      .def("train", &Perceptron::train, "corpus"_a, "order"_a, WithoutGil())
      .def("tag", &Perceptron::tag, "corpus"_a, WithoutGil())
      .def("averaged", &Perceptron::averaged, "unit"_a, WithoutGil())
      .def("weights", &Perceptron::weights);
}

}  // namespace fstgrammar
