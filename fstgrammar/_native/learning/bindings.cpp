// What several kinds of model train with.
#include "binding.hpp"
#include "learning/averaged_perceptron.hpp"
#include "learning/edit_training.hpp"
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

using edits::Letters;
using Words = std::vector<Letters>;

nb::bytes train_edits(edits::EditTrainer& trainer, size_t passes, double rate, double invented,
                      size_t least_count) {
  const std::string network =
      without_gil([&] { return trainer.train({passes, rate, invented, least_count}); });
  return nb::bytes(network.data(), network.size());
}

void read_transducer(edits::EditTransducer* self, Letters letters, Letters vowels,
                     const nb::bytes& network) {
  edits::EditTransducer transducer(std::move(letters), std::move(vowels));
  transducer.read(view_of(network));
  new (self) edits::EditTransducer(std::move(transducer));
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
  nb::class_<edits::EditTrainer>(m, "EditTrainer")
      .def(nb::init<Letters, Letters, Words, Words, const Words&>(), "letters"_a, "vowels"_a,
           "lemmas"_a, "tags"_a, "forms"_a)
      .def("train", train_edits, "passes"_a, "rate"_a, "invented"_a, "least_count"_a);
  nb::class_<edits::EditTransducer>(m, "EditTransducer")
      .def("__init__", read_transducer, "letters"_a, "vowels"_a, "network"_a)
      .def("guess", &edits::EditTransducer::guess, "lemma"_a, "tags"_a, "width"_a, WithoutGil())
      .def("cost", &edits::EditTransducer::cost, "lemma"_a, "tags"_a, "form"_a, WithoutGil());
}

}  // namespace fstgrammar
