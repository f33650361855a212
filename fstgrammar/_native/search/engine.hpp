// Applies a machine, or a cascade of them, to one text at a time.
#pragma once

#include <optional>

#include "core/paths/string_sums.hpp"
#include "search/spelled_outputs.hpp"
#include "search/symbols/symbol_lattices.hpp"
#include "search/workspace.hpp"

namespace fstgrammar {

constexpr size_t kMaxInputBytes = 16 << 20;

class Engine {
 public:
  // A graph with an alphabet is a machine over symbols. The others are then over bytes, and so are
  // both codecs. Any string of `tail` may follow an input, if the first machine is over symbols.
  Engine(const std::vector<const Graph*>& graphs,
         const std::vector<std::optional<SymbolAlphabet>>& alphabets, bool invert, TextCodec input,
         TextCodec output, const Graph* tail, const Settings& settings)
      : input_(std::move(input)),
        output_(std::move(output)),
        settings_(settings),
        cache_(std::make_shared<StepCache>(settings.cache_bytes)) {
    for (const auto& alphabet : alphabets) num_symbolic_ += alphabet.has_value();
    if (tail) tail_ = *tail;
    for (size_t i = 0; i < graphs.size(); ++i) {
      const size_t given = invert ? graphs.size() - 1 - i : i;
      const Graph* graph = graphs[given];
      Graph copy;
      symbolic_.emplace_back();
      if (alphabets.at(given)) {
        symbolic_.back().emplace(*graph, *alphabets[given], invert);
        programs_.emplace_back(copy);
        continue;
      }
      if (invert) graph = &(copy = inverted(*graph));
      if (settings.ties != Ties::kOrdered) {
        copy = sorted_as_by_pynini(*graph, &Arc::input, &Arc::output);
        programs_.emplace_back(copy, states_that_decide_ties(copy));
        if (graphs.size() > 1 || settings.ties == Ties::kTopRewrite)
          cascade_.push_back(std::move(copy));
        continue;
      }
      if (i + 1 == graphs.size() && output_.runs_symbols_together()) {
        graph = &(copy = with_spelled_outputs(*graph, output_));
        output_ = TextCodec(LabelKind::kByte);
      }
      programs_.emplace_back(*graph);
      if (settings.guided && !settings.sum_paths && !num_symbolic_ && i + 2 >= graphs.size()) {
        make_guide(*graph, graphs.size() > 1);
      }
    }
  }

  class Lease {
   public:
    explicit Lease(Engine& engine) : engine_(engine) {
      std::lock_guard<std::mutex> lock(engine.mutex_);
      if (engine.idle_.empty()) {
        workspace_ = std::make_unique<Workspace>();
      } else {
        workspace_ = std::move(engine.idle_.back());
        engine.idle_.pop_back();
      }
    }
    ~Lease() {
      // An idle workspace must not hold on to a full cache, or to the buffers of a huge input.
      const auto& cache = workspace_->stepper.cache();
      if (cache && cache->full()) engine_.renew_cache(*workspace_);
      if (workspace_->trellis.capacity() > (1 << 16)) return;
      if (workspace_->best_first.capacity() > (1 << 18)) return;
      std::lock_guard<std::mutex> lock(engine_.mutex_);
      engine_.idle_.push_back(std::move(workspace_));
    }
    Workspace& operator*() const { return *workspace_; }

   private:
    Engine& engine_;
    std::unique_ptr<Workspace> workspace_;
  };

  size_t cache_bytes() const { return settings_.cache_bytes; }
  const TextCodec& output_codec() const { return output_; }

  // Distinct outputs, best first. They live in the workspace until its next search.
  const Outputs& search(std::string_view text, Wanted wanted, Workspace& work) {
    constexpr size_t kUsualTies = 16;
    Outputs& outputs = work.outputs;
    check(text);
    bool found = num_symbolic_ == programs_.size() && !tail_ && walk(text, work);
    if (!found) begin(text, work);
    const bool is_chosen = settings_.ties != Ties::kOrdered && choose(work);
    if (is_chosen && (wanted.n == 1 || work.choice.moves().empty())) {
      outputs.clear();
      if (!work.choice.moves().empty()) outputs.add(programs_[0], work.choice.moves());
      return outputs;
    }
    found |= guide_ && work.depth_first.run(programs_[0], *guide_, work.tokens, wanted.n,
                                            wanted.ties_only, outputs);
    for (size_t n = wanted.ties_only ? std::min(wanted.n, kUsualTies) : wanted.n; !found;) {
      search_steps(n, work);
      if (wanted.ties_only) outputs.keep_ties();
      if (n == wanted.n || outputs.entries().size() < n) break;
      n = std::min(wanted.n, 8 * n);
      begin(text, work);
    }
    if (wanted.ties_only) outputs.keep_ties();
    if (is_chosen) outputs.add(programs_[0], work.choice.moves()), outputs.promote_last();
    outputs.keep(wanted.n);
    return outputs;
  }

  // For a rejected text, the first byte of the token that no path gets past.
  size_t furthest(std::string_view text, Workspace& work) {
    std::vector<Extent> extents;
    check(text);
    begin(text, work, &extents);
    uint32_t furthest;
    if (symbolic_.size() == 1 && symbolic_[0] && !tail_ && walk(text, work)) {
      furthest = static_cast<uint32_t>(work.walk.furthest());
    } else {
      whole_lattice(furthest, work);
    }
    return furthest < extents.size() ? extents[furthest].first : text.size();
  }

  // The best output, along its cheapest path.
  std::optional<Alignment> align(std::string_view text, Workspace& work) {
    std::vector<Extent> extents;
    check(text);
    begin(text, work, &extents);
    const bool is_chosen = settings_.ties != Ties::kOrdered && choose(work);
    if (is_chosen && settings_.ties == Ties::kShortestPath) return align_choice(extents, work);
    uint32_t position;
    Lattice lattice = whole_lattice(position, work);
    std::vector<Path> paths = rank_outputs(lattice.graph, 1, work);
    if (paths.empty()) return std::nullopt;
    if (is_chosen) {
      work.outputs.clear(), paths[0].clear();
      work.outputs.add(programs_[0], work.choice.moves());
      for (Label label : work.outputs.labels(work.outputs.entries()[0])) {
        paths[0].push_back({kEpsilon, label, kNoState, 0});
      }
    }
    if (settings_.sum_paths || is_chosen) {
      lattice = feed(lattice, Program(acceptor_of(paths[0])), position, work.budget);
      paths = best_paths(lattice.graph, 1, Distinct::kOutputs, settings_.precision, work.budget);
    }
    Alignment alignment;
    position = 0;
    paths[0].pop_back();
    for (const Arc& arc : paths[0]) {
      const uint32_t before = std::exchange(position, lattice.positions[arc.target]);
      const uint32_t end = position == 0 ? 0 : extents[position - 1].second;
      std::string& output = alignment.output;
      if (arc.output != kEpsilon) output_.append(arc.output, output.empty(), output);
      alignment.steps.emplace_back(before < position ? extents[before].first : end, end,
                                   output.size());
    }
    TextCodec::check_utf8(alignment.output);
    return alignment;
  }

 private:
  // Leaves OpenFst's path in the workspace, or none for a rejected text. False if costs do not
  // settle.
  bool choose(Workspace& work) const {
    const bool is_acyclic = settings_.is_marked_acyclic;
    const bool rewrites = settings_.ties == Ties::kTopRewrite;
    if (programs_.size() == 1) {
      if (!read(0, false, work)) work.trellis.clear();
      if (!work.choice.among(programs_[0], work.trellis, is_acyclic, work.budget)) return false;
      if (!rewrites || !work.choice.was_close()) return true;
    }
    return work.choice.through(cascade_, work.tokens, is_acyclic, rewrites, work.budget);
  }

  std::optional<Alignment> align_choice(const std::vector<Extent>& extents, Workspace& work) const {
    const std::vector<const Move*>& moves = work.choice.moves();
    if (moves.empty()) return std::nullopt;
    Alignment alignment;
    std::string& output = alignment.output;
    auto append = [&](Label label) {
      if (label != kEpsilon) output_.append(label, output.empty(), output);
    };
    size_t position = 0;
    for (size_t i = moves.size(); i-- > 1;) {
      const bool reads = moves[i]->input != kEpsilon;
      const uint32_t end = (position += reads) == 0 ? 0 : extents[position - 1].second;
      append(moves[i]->output);
      alignment.steps.emplace_back(reads ? extents[position - 1].first : end, end, output.size());
      if (moves[i]->tail_size == 0) continue;
      for (Label label : programs_[0].tail(*moves[i])) append(label);
      alignment.steps.emplace_back(end, end, output.size());
    }
    TextCodec::check_utf8(output);
    return alignment;
  }

  void make_guide(const Graph& graph, bool in_cascade) {
    try {
      if (in_cascade) {
        last_two_.emplace_back(graph, settings_.precision);
      } else {
        guide_.emplace(graph, programs_[0], settings_.precision);
      }
    } catch (const NegativeCycle&) {
      // The general search tells which inputs meet it.
    }
  }

  // Finds all outputs of machines over symbols. False if they have too many paths for that.
  bool walk(std::string_view text, Workspace& work) const {
    auto steps = static_cast<int64_t>(std::min(settings_.max_work, 200'000 + 50 * text.size()));
    work.outputs.clear();
    if (!work.walk.run(*symbolic_[0], text, 0, steps, work.outputs)) return false;
    work.outputs.merge_and_sort(settings_.sum_paths);
    std::string between;
    for (size_t stage = 1; stage < symbolic_.size(); ++stage) {
      const Outputs inputs = std::exchange(work.outputs, {});
      for (const Outputs::Entry& entry : inputs.entries()) {
        between.clear();
        output_.decode(inputs.labels(entry), between);
        if (!work.walk.run(*symbolic_[stage], between, entry.cost, steps, work.outputs))
          return false;
      }
      work.outputs.merge_and_sort(settings_.sum_paths);
    }
    return true;
  }

  // The search for any machine and any text, by remembered steps.
  void search_steps(size_t n, Workspace& work) const {
    Outputs& outputs = work.outputs;
    if (num_symbolic_) {
      outputs.clear();
      uint32_t furthest;
      const Lattice lattice = whole_lattice(furthest, work);
      for (const Path& path : rank_outputs(lattice.graph, n, work)) outputs.add(path);
      return;
    }
    double cost = 0;
    // As long as each machine has one output, the next one reads it as a text.
    for (size_t stage = 0;; ++stage) {
      const Program& program = programs_[stage];
      const bool is_last = stage + 1 == programs_.size();
      outputs.clear();
      if (stage + 2 == programs_.size() && last_two_.size() == 2) {
        work.best_first.run(last_two_[0], last_two_[1], work.tokens, n, settings_.precision,
                            outputs, work.budget);
        break;
      }
      if (is_last && n == 1 && !settings_.sum_paths) {
        if (read(stage, true, work)) {
          if (work.backtracer.best(program, work.trellis, settings_.precision, outputs,
                                   work.budget)) {
            break;
          }
        } else if (!work.trellis.back()->unsettled) {
          break;
        }
      }
      if (!read(stage, false, work)) break;
      if (work.backtracer.all(program, work.trellis, outputs)) {
        outputs.merge_and_sort(settings_.sum_paths);
        if (is_last) break;
        if (outputs.entries().size() == 1) {
          const Span<const Label> labels = outputs.labels(outputs.entries()[0]);
          work.tokens.assign(labels.begin(), labels.end());
          cost += outputs.entries()[0].cost;
          continue;
        }
      }
      outputs.clear();
      uint32_t furthest;
      const Lattice lattice = finish_cascade(stage, furthest, work);
      for (const Path& path : rank_outputs(lattice.graph, n, work)) outputs.add(path);
      break;
    }
    outputs.keep(n);
    outputs.add_cost(cost);
  }

  void renew_cache(Workspace& work) {
    std::lock_guard<std::mutex> lock(mutex_);
    if (cache_->full()) {
      cache_ = std::make_shared<StepCache>(settings_.cache_bytes);
      for (const auto& idle : idle_) idle->stepper.use(cache_);
    }
    work.stepper.use(cache_);
  }

  static void check(std::string_view text) {
    check_deadline();
    if (text.size() > kMaxInputBytes) {
      throw LimitExceeded("the text has " + std::to_string(text.size()) +
                          " bytes, past the limit of 16 MiB; split it into lines");
    }
    if (text.find('\0') != std::string_view::npos) throw BadInput("the text has a NUL");
  }

  void begin(std::string_view text, Workspace& work, std::vector<Extent>* extents = nullptr) {
    if (!work.stepper.cache() || work.stepper.cache()->full()) renew_cache(work);
    work.budget = SearchBudget(settings_.max_work);
    if (symbolic_[0]) return symbolic_[0]->encode(text, work.tokens, extents);
    input_.encode(text, work.tokens, extents);
  }

  bool read(size_t stage, bool best_only, Workspace& work) const {
    return work.stepper.read(programs_[stage], Frontier::search_id(stage, best_only), work.tokens,
                             work.trellis, work.budget);
  }

  // The workspace must hold a trellis of every path through the machine at `stage`.
  Lattice finish_cascade(size_t stage, uint32_t& furthest, Workspace& work) const {
    Place end{static_cast<int32_t>(work.trellis.size()) - 1, 0};
    Lattice lattice = unfold(programs_[stage], work.trellis, end, false, work.budget);
    return feed_the_rest(std::move(lattice), stage, furthest);
  }

  Lattice feed_the_rest(Lattice lattice, size_t stage, uint32_t& furthest) const {
    while (++stage < programs_.size() && lattice.graph.start != kNoState) {
      SearchBudget budget(settings_.max_work);  // Each stage frees the lattice before it.
      const auto& symbolic = symbolic_[stage];
      lattice =
          symbolic ? feed(cut_into_symbols(lattice, *symbolic, budget), *symbolic, furthest, budget)
                   : feed(lattice, programs_[stage], furthest, budget);
    }
    return lattice;
  }

  Lattice whole_lattice(uint32_t& furthest, Workspace& work) const {
    if (symbolic_[0]) {
      const Lattice text = lattice_of(work.tokens, tail_ ? &*tail_ : nullptr);
      return feed_the_rest(feed(text, *symbolic_[0], furthest, work.budget), 0, furthest);
    }
    const bool accepted = read(0, false, work);
    furthest = static_cast<uint32_t>(work.trellis.size()) - 1;
    return accepted ? finish_cascade(0, furthest, work) : Lattice();
  }

  std::vector<Path> rank_outputs(const Graph& lattice, size_t n, Workspace& work) const {
    if (settings_.sum_paths) return best_sums(lattice, n, settings_.precision, work.budget);
    return best_paths(lattice, n, Distinct::kOutputs, settings_.precision, work.budget);
  }

  std::vector<Program> programs_;  // Empty ones for the machines over symbols.
  std::vector<std::optional<SymbolProgram>> symbolic_;
  size_t num_symbolic_ = 0;
  std::optional<Graph> tail_;
  std::vector<Graph> cascade_;  // For those of Pynini's ties that need a whole lattice.
  std::optional<Guide> guide_;
  std::vector<RankedMachine> last_two_;
  TextCodec input_, output_;
  Settings settings_;

  std::mutex mutex_;  // Guards the two members below.
  std::shared_ptr<StepCache> cache_;
  std::vector<std::unique_ptr<Workspace>> idle_;
};

}  // namespace fstgrammar
