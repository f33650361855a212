// Letters to phones.
#include "binding.hpp"
#include "pronunciation/trainer.hpp"

namespace fstgrammar::pronunciation {
namespace {

struct SharedInventory {
  std::shared_ptr<const Inventory> inventory;

  SharedInventory(const std::vector<std::tuple<Ints, Ints, uint32_t>>& given,
                  std::vector<Ints> options, Ints classes, Ints phone_classes) {
    std::vector<Piece> pieces;
    for (const auto& [labels, phones, marks] : given) pieces.push_back({labels, phones, marks});
    inventory = std::make_shared<Inventory>(std::move(pieces), std::move(options),
                                            std::move(classes), std::move(phone_classes));
  }
};

struct Guesser {
  std::shared_ptr<const Inventory> inventory;
  Model model;

  Guesser(const SharedInventory& shared, const nb::bytes& weights)
      : inventory(shared.inventory), model(read_weights(view_of(weights), inventory->num_labels)) {}

  // For each word, its best strings of phones with their costs. A cost is that of a share of the
  // beam, where a way's weight grows by a factor of e with each `scale` of its score.
  auto guess(const std::vector<Ints>& words, size_t most, size_t width, float gap,
             float scale) const {
    std::vector<std::vector<std::pair<Ints, double>>> found;
    Beam beam(*inventory, model);
    for (const Ints& letters : words) {
      const Spelling word(*inventory, letters);
      beam.begin();
      for (int at = 0; at < word.size(); ++at)
        beam.advance(word, at, std::max<size_t>(width, 1), std::max(gap, 0.f));
      auto& best = found.emplace_back();
      double total = 0;
      for (const Beam::Way& way : beam.ways()) {
        Ints phones;
        for (int32_t piece : beam.pieces_of(way)) {
          const Ints& some = inventory->pieces[piece].phones;
          phones.insert(phones.end(), some.begin(), some.end());
        }
        const double weight = std::exp((way.score - beam.ways()[0].score) / scale);
        const auto same =
            std::find_if(best.begin(), best.end(), [&](auto& one) { return one.first == phones; });
        same == best.end() ? void(best.emplace_back(std::move(phones), weight))
                           : void(same->second += weight);
        total += weight;
      }
      for (auto& one : best) one.second = std::log(total / one.second);
      std::stable_sort(best.begin(), best.end(),
                       [](auto& a, auto& b) { return a.second < b.second; });
      best.resize(std::min(most, best.size()));
    }
    return found;
  }
};

}  // namespace

NB_MODULE(pronunciation, m) {
  register_failures();
  nb::class_<SharedInventory>(m, "Inventory")
      .def(nb::init<const std::vector<std::tuple<Ints, Ints, uint32_t>>&, std::vector<Ints>, Ints,
                    Ints>(),
           "pieces"_a, "options"_a, "classes"_a, "phone_classes"_a);
  nb::class_<Trainer>(m, "Trainer")
      .def(
          "__init__",
          [](Trainer* self, const SharedInventory& shared, const std::vector<Ints>& words,
             std::vector<Ints> pieces) {
            new (self) Trainer(shared.inventory, words, std::move(pieces));
          },
          "inventory"_a, "words"_a, "pieces"_a)
      .def("train", &Trainer::train, "order"_a, WithoutGil())
      .def("keep", &Trainer::keep, "share"_a, WithoutGil())
      .def("weights", [](const Trainer& self) {
        const std::string bytes = weight_bytes(self.kept(), 0.75f);
        return nb::bytes(bytes.data(), bytes.size());
      });
  nb::class_<Guesser>(m, "Guesser")
      .def(nb::init<const SharedInventory&, const nb::bytes&>(), "inventory"_a, "weights"_a)
      .def("guess", &Guesser::guess, "words"_a, "most"_a, "width"_a, "gap"_a, "scale"_a,
           WithoutGil());
}

}  // namespace fstgrammar::pronunciation
