// Keeps the paths that obey their flag diacritics, and erases the flags, in one pass.
//
// Each state is paired with the settings that reach it. What lies ahead of a state is known for
// each feature: a setting that is bound to fail ends the path there, and settings that no test
// ahead can tell apart become one.
#pragma once

#include <functional>
#include <map>

#include "core/paths/trim.hpp"
#include "core/symbols.hpp"

namespace fstgrammar {

// The flags that count on each side of an arc. The sides have features of their own.
struct SidedFlags {
  FlagTable input, output;

  int32_t num_features() const { return std::max(input.num_features(), output.num_features()); }
};

// For each state, what the paths ahead do with each feature.
class FlagOutlooks {
 public:
  FlagOutlooks(const Graph& graph, const SidedFlags& flags)
      : graph_(graph), of_(graph.size()), features_(flags.num_features()) {
    std::vector<std::vector<std::pair<uint32_t, const Flag*>>> uses(features_.size());
    std::vector<uint32_t> free(graph.size() + 1);
    for (uint32_t i = 0; i < graph.arcs.size(); ++i) {
      const Arc& arc = graph.arcs[i];
      ++free[arc.target + 1];
      for (const Flag* flag : {flags.input.find(arc.input), flags.output.find(arc.output)}) {
        if (!flag) continue;
        uses[flag->feature].emplace_back(i, flag);
        features_[flag->feature].note(*flag);
        if (flag->operation == 'E') features_[flag->value].is_followed = false;
      }
    }
    for (State s = 0; s < graph.size(); ++s) free[s + 1] += free[s];
    first_incoming_ = free;
    incoming_.resize(graph.arcs.size());
    for (State s = 0; s < graph.size(); ++s) {
      for (uint32_t i = graph.offsets[s]; i < graph.offsets[s + 1]; ++i) {
        incoming_[free[graph.arcs[i].target]++] = {s, i};
      }
    }
    std::vector<const Flag*> flag_on(graph.arcs.size());
    for (size_t feature = 0; feature < features_.size(); ++feature) {
      if (!features_[feature].is_followed) continue;
      for (const auto& [arc, flag] : uses[feature]) flag_on[arc] = flag;
      add(static_cast<int32_t>(feature), look_ahead(features_[feature], flag_on));
      for (const auto& [arc, flag] : uses[feature]) flag_on[arc] = nullptr;
    }
  }

  // States with the same number have the same outlook.
  int32_t of(State state) const { return of_[state]; }

  // Forgets what does not matter. False if no path ahead accepts the settings.
  bool simplify(int32_t outlook, Setting* settings) const {
    for (; outlook != 0; outlook = chain_[outlook].rest) {
      const Link& link = chain_[outlook];
      const std::vector<Setting>& known = features_[link.feature].settings;
      Setting& setting = settings[link.feature];
      const size_t own = features_[link.feature].index(setting);
      if (!(link.outlook.viable >> own & 1)) return false;
      // Settings that no test names differ only in being unset, positive or negative.
      auto kind = [&](size_t i) {
        if (link.outlook.named >> i & 1) return static_cast<int>(i) + 3;
        if (known[i] == 0) return 0;
        const bool any = link.outlook.named & kAnyValue, unified = link.outlook.named & kUnified;
        return known[i] > 0 && unified ? 2 : any ? 1 : 0;
      };
      size_t first = 0;
      while (kind(first) != kind(own)) ++first;
      setting = known[first];
    }
    return true;
  }

 private:
  static constexpr uint64_t kAnyValue = uint64_t{1} << 63, kUnified = uint64_t{1} << 62;

  // Each has a bit for each of a feature's settings.
  struct Outlook {
    uint64_t viable = 0, named = 0;
  };
  struct Link {
    int32_t rest, feature;
    Outlook outlook;
  };
  struct Feature {
    std::vector<Setting> settings{0};
    bool is_followed = true;  // Not if it has too many settings, or is compared with another.

    size_t index(Setting setting) const {
      return std::find(settings.begin(), settings.end(), setting) - settings.begin();
    }
    uint64_t bit(Setting setting) const {
      return index(setting) < settings.size() ? uint64_t{1} << index(setting) : 0;
    }
    void note(const Flag& flag) {
      Setting set = 0;
      is_followed &= flag.operation != 'E';
      if (is_followed && flag.apply(set) && !bit(set)) settings.push_back(set);
      is_followed &= settings.size() <= 62;
    }
    Outlook before(const Flag& flag, Outlook after) const {
      Outlook result{0, flag.overwrites() ? 0 : after.named};
      for (size_t i = 0; i < settings.size(); ++i) {
        Setting setting = settings[i];
        if (flag.apply(setting) && (after.viable & bit(setting))) result.viable |= uint64_t{1} << i;
      }
      if (flag.operation == 'U') result.named = kUnified | bit(-flag.value);
      if (!flag.overwrites()) result.named |= flag.value ? bit(flag.value) : kAnyValue;
      return result;
    }
  };

  std::vector<Outlook> look_ahead(const Feature& feature,
                                  const std::vector<const Flag*>& flag_on) const {
    std::vector<Outlook> outlooks(graph_.size());
    std::vector<State> pending;
    std::vector<bool> is_pending(graph_.size());
    for (State s = 0; s < graph_.size(); ++s) {
      if (graph_.finals[s] == kInfinity) continue;
      outlooks[s].viable = (uint64_t{1} << feature.settings.size()) - 1;
      pending.push_back(s);
    }
    for (std::vector<State> round; !pending.empty(); round.clear()) {
      round.swap(pending);
      for (State state : round) {
        is_pending[state] = false;
        for (uint32_t i = first_incoming_[state]; i < first_incoming_[state + 1]; ++i) {
          const auto [source, arc] = incoming_[i];
          const Outlook more =
              flag_on[arc] ? feature.before(*flag_on[arc], outlooks[state]) : outlooks[state];
          Outlook& known = outlooks[source];
          if (!(more.viable & ~known.viable) && !(more.named & ~known.named)) continue;
          known = {known.viable | more.viable, known.named | more.named};
          if (!is_pending[source]) pending.push_back(source);
          is_pending[source] = true;
        }
      }
    }
    return outlooks;
  }

  void add(int32_t feature, const std::vector<Outlook>& outlooks) {
    std::map<std::tuple<int32_t, uint64_t, uint64_t>, int32_t> known;
    for (State s = 0; s < graph_.size(); ++s) {
      const auto [entry, is_new] = known.try_emplace(
          {of_[s], outlooks[s].viable, outlooks[s].named}, static_cast<int32_t>(chain_.size()));
      if (is_new) chain_.push_back({of_[s], feature, outlooks[s]});
      of_[s] = entry->second;
    }
  }

  const Graph& graph_;
  std::vector<int32_t> of_;
  std::vector<Feature> features_;
  std::vector<Link> chain_{1};
  std::vector<uint32_t> first_incoming_;
  std::vector<std::pair<State, uint32_t>> incoming_;  // Sources and arcs, by their targets.
};

// The pairs of a state and its settings, numbered as they are reached. The start is number 0.
class FlagProduct {
 public:
  // `graph` has a start state, and must outlive this.
  FlagProduct(const Graph& graph, const std::vector<FlagRow>& on_input,
              const std::vector<FlagRow>& on_output, size_t max_arcs)
      : graph_(graph),
        flags_{FlagTable(on_input), FlagTable(on_output)},
        outlooks_(graph, flags_),
        configurations_(flags_.num_features()),
        budget_(max_arcs) {
    pair_of(graph.start, 0);
  }

  size_t size() const { return pairs_.size(); }
  State state_of(size_t pair) const { return pairs_.at(pair).first; }

  // Appends the arcs of a pair that its settings allow, without their flags.
  void expand(size_t pair, std::vector<Arc>& arcs) {
    const auto [state, before] = pairs_.at(pair);
    budget_.spend(1);
    for (const Arc& arc : graph_.arcs_of(state)) {
      const Flag *read = flags_.input.find(arc.input), *written = flags_.output.find(arc.output);
      const int32_t outlook = outlooks_.of(arc.target);
      int32_t after = before;
      if (read || written) {
        Setting* settings = configurations_.draft(before);
        const bool holds =
            (!read || read->apply(settings)) && (!written || written->apply(settings));
        after = holds ? simplified(outlook, settings) : kFails;
      } else if (outlook != outlooks_.of(state)) {
        const auto [index, is_new] = met_.emplace(pair_key(before, outlook), met_.size());
        if (is_new) simple_forms_.push_back(simplified(outlook, configurations_.draft(before)));
        after = simple_forms_[index];
      }
      if (after == kFails) continue;
      budget_.spend(1);
      // A flag that is on both sides of all its arcs is listed only for the input.
      const bool erases_output = written || (read && arc.output == arc.input);
      arcs.push_back({read ? kEpsilon : arc.input, erases_output ? kEpsilon : arc.output,
                      pair_of(arc.target, after), arc.weight});
    }
  }

  // All accepting paths. `report` is told the number of states now and then.
  Graph whole(const std::function<void(size_t)>& report) {
    Graph result;
    result.start = 0;
    for (size_t i = 0; i < size(); ++i) {
      if ((i + 1) % (1 << 18) == 0) report(size());
      expand(i, result.arcs);
      result.close_state(graph_.finals[state_of(i)]);
    }
    known_ = {};
    return trim(result);
  }

 private:
  static constexpr int32_t kFails = -1;

  int32_t simplified(int32_t outlook, Setting* draft) {
    if (!outlooks_.simplify(outlook, draft)) return kFails;
    const size_t before = configurations_.size();
    const int32_t number = configurations_.number();
    if (configurations_.size() > before) budget_.spend(flags_.num_features() / 2);
    return number;
  }

  State pair_of(State state, int32_t configuration) {
    const auto [index, is_new] = known_.emplace(pair_key(state, configuration), known_.size());
    if (is_new) pairs_.emplace_back(state, configuration);
    return index;
  }

  const Graph& graph_;
  const SidedFlags flags_;
  const FlagOutlooks outlooks_;
  Configurations configurations_;
  SearchBudget budget_;
  IndexMap known_, met_;
  std::vector<int32_t> simple_forms_;  // Of the configurations and outlooks that have met.
  std::vector<std::pair<State, int32_t>> pairs_;
};

}  // namespace fstgrammar
