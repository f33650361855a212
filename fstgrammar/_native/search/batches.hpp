// Searches many texts on several threads, and hands over their results in order.
#pragma once

#include "core/parallel.hpp"
#include "search/engine.hpp"

namespace fstgrammar {

using Texts = std::vector<std::string_view>;

// What one job made of a run of texts.
struct Harvest {
  std::string text;
  std::vector<std::pair<size_t, double>> outputs;  // Each one's end in `text`, and its cost.
  std::vector<uint32_t> counts;                    // Of outputs, for each input.
  std::vector<std::pair<size_t, std::exception_ptr>> failures;
};

// Jobs are long enough to be worth handing out, and short enough to balance and to stay in cache.
inline std::vector<size_t> job_bounds(const Texts& texts, size_t threads) {
  size_t total = 0, size = 0;
  for (std::string_view text : texts) total += text.size() + 1;
  const size_t job_size = std::clamp<size_t>(total / 32 / threads, 256, 16384);
  std::vector<size_t> bounds{0};
  for (size_t i = 0; i < texts.size(); ++i) {
    size += texts[i].size() + 1;
    if (size < job_size && i + 1 < texts.size()) continue;
    bounds.push_back(i + 1);
    size = 0;
  }
  return bounds;
}

// Calls write(text, outputs, harvest) on any thread, and gather(harvests) on the calling one, with
// those that are finished, in order. A text whose search fails is written as if it were rejected,
// and is listed with its error. If `write` only prints, a `manner` other than 0 names how, and what
// it printed is used again for the same text.
template <class Write, class Gather>
void search_all(Engine& engine, const Texts& texts, Wanted wanted, size_t threads, uint64_t manner,
                Write write, Gather gather) {
  const std::vector<size_t> bounds = job_bounds(texts, threads);
  std::vector<Harvest> harvests(bounds.size() - 1);
  auto work = [&, deadline = thread_deadline](size_t job) {
    thread_deadline = deadline;
    Engine::Lease workspace(engine);
    Harvest harvest;  // Not in place, where it would share cache lines with another thread's.
    for (size_t i = bounds[job]; i < bounds[job + 1]; ++i) {
      const size_t text_size = harvest.text.size(), num_outputs = harvest.outputs.size();
      LineMemo& memo = (*workspace).memo;
      if (const LineMemo::Entry* known = manner ? memo.find(texts[i], manner) : nullptr) {
        harvest.text += known->printed();
        harvest.counts.push_back(known->num_outputs);
        continue;
      }
      try {
        write(texts[i], engine.search(texts[i], wanted, *workspace), harvest);
        if (!manner) continue;
        memo.add(texts[i], std::string_view(harvest.text).substr(text_size), harvest.counts.back(),
                 engine.cache_bytes());
      } catch (const std::exception&) {
        harvest.failures.emplace_back(i, std::current_exception());
        harvest.text.resize(text_size);
        harvest.outputs.resize(num_outputs);
        write(texts[i], Outputs(), harvest);
      }
    }
    harvests[job] = std::move(harvest);
  };
  run_jobs(harvests.size(), threads, work, [&](size_t first, size_t last) {
    gather(Span<Harvest>{harvests.data() + first, harvests.data() + last});
  });
}

inline void write_outputs(const Engine& engine, const Outputs& outputs, Harvest& harvest) {
  for (const Outputs::Entry& entry : outputs.entries()) {
    engine.output_codec().decode(outputs.labels(entry), harvest.text);
    harvest.outputs.emplace_back(harvest.text.size(), entry.cost);
  }
  harvest.counts.push_back(static_cast<uint32_t>(outputs.entries().size()));
}

}  // namespace fstgrammar
