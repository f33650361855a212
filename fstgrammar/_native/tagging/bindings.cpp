// The tagger.
#include "binding.hpp"
#include "tagging/tagger.hpp"
#include "tagging/trainer.hpp"

namespace fstgrammar::tagging {
namespace {

using GivenForm =
    std::tuple<std::string, int32_t, std::vector<std::pair<std::string, std::string>>>;
using GivenEntry = std::tuple<int32_t, std::string, int32_t, int32_t>;

Form form_of(const GivenForm& given) {
  Form form{decoded(std::get<0>(given)), std::get<1>(given), {}};
  for (const auto& [lemma, tags] : std::get<2>(given)) {
    Hint& hint = form.hints.emplace_back(Hint{decoded(lemma), {}, 0});
    const Text all = decoded(tags);
    hint.all = hash_text(all);
    for (size_t start = 0, end; start < all.size(); start = end + 1) {
      end = std::min(all.find(';', start), all.size());
      hint.tags.push_back(hash_text(View(all).substr(start, end - start)));
    }
  }
  return form;
}

nb::bytes bytes_of(const Model& model) {
  const std::string bytes = weight_bytes(model, 1.25f);
  return nb::bytes(bytes.data(), bytes.size());
}

struct SharedEntries {
  std::shared_ptr<const Entries> entries;

  SharedEntries(std::vector<Ints> tags, const std::vector<GivenForm>& given_forms,
                const std::vector<GivenEntry>& given) {
    std::vector<Form> forms;
    for (const GivenForm& form : given_forms) forms.push_back(form_of(form));
    std::vector<Entry> all;
    for (const auto& [form, lemma, tag, count] : given)
      all.push_back({form, decoded(lemma), tag, count});
    entries = std::make_shared<Entries>(Tagset(std::move(tags)), std::move(forms), std::move(all));
  }
};

}  // namespace

NB_MODULE(tagging, m) {
  register_failures();
  nb::class_<SharedEntries>(m, "Entries")
      .def(nb::init<std::vector<Ints>, const std::vector<GivenForm>&,
                    const std::vector<GivenEntry>&>(),
           "tags"_a, "forms"_a, "entries"_a, WithoutGil());
  nb::class_<Trainer>(m, "Trainer")
      .def(
          "__init__",
          [](Trainer* self, const SharedEntries& shared, std::vector<Ints> sentences) {
            new (self) Trainer(shared.entries, std::move(sentences));
          },
          "entries"_a, "sentences"_a)
      .def("begin", &Trainer::begin, "folds"_a, WithoutGil())
      .def("train", &Trainer::train, "order"_a, WithoutGil())
      .def("keep", &Trainer::keep, "share"_a, WithoutGil())
      .def("weights", [](const Trainer& self) { return bytes_of(self.current()); })
      .def("kept_weights", [](const Trainer& self) { return bytes_of(self.kept()); });
  nb::class_<Tagger>(m, "Tagger")
      .def(
          "__init__",
          [](Tagger* self, const SharedEntries& shared, const nb::bytes& weights) {
            new (self) Tagger(shared.entries, view_of(weights));
          },
          "entries"_a, "weights"_a)
      .def(
          "add",
          [](Tagger& self, const std::vector<GivenForm>& forms) {
            for (const GivenForm& form : forms) self.add(form_of(form));
          },
          "forms"_a, WithoutGil())
      .def("forget", &Tagger::forget)
      .def("choose", &Tagger::choose, "words"_a, "ends"_a, WithoutGil())
      .def("span", &Tagger::span, "word"_a)
      .def(
          "candidates",
          [](const Tagger& self, const Ints& numbers) {
            std::vector<std::pair<std::string, int32_t>> found;
            for (int32_t number : numbers) found.push_back(self.candidate(number));
            return found;
          },
          "numbers"_a);
}

}  // namespace fstgrammar::tagging
