// The path that OpenFst's ShortestPath picks among those of equal cost.
//
// It adds costs in 32 bits and keeps the first strict improvement of each state, so its choice
// follows from the order in which it visits states. That order depends on the lattice:
//  - With no weight on any arc, it is last in, first out, unless the lattice is marked acyclic.
//  - Otherwise components come in the reverse of the order in which a depth-first search ends them.
//    Within one, states come first in, first out if it has a negative arc; else cheapest first if
//    it has a positive one; else last in, first out.
#pragma once

#include <cmath>
#include <tuple>
#include <utility>

#include "core/paths/components.hpp"
#include "core/search_support.hpp"

namespace fstgrammar {

class OpenFstPath {
 public:
  // Appends the indices of the arcs from the start to `end`, the last first. `cost` is that of the
  // start, and becomes that of `end`. False if the costs do not settle, as on a negative cycle.
  bool find(const Graph& lattice, State end, bool as_stack, float& cost,
            std::vector<uint32_t>& path) {
    least_gap_ = std::numeric_limits<float>::infinity();
    costs_.assign(lattice.size(), std::numeric_limits<float>::infinity());
    parents_.assign(lattice.size(), {kNoState, 0});
    is_waiting_.assign(lattice.size(), false);
    costs_[lattice.start] = cost;
    is_waiting_[lattice.start] = true;
    if (as_stack) {
      waiting_.assign(1, lattice.start);
      if (!settle(lattice, Order::kStack, lattice.size(), [](State) { return true; })) return false;
    } else if (sort_if_acyclic(lattice)) {
      for (size_t i = finished_.size(); i-- > 0;) relax(lattice, finished_[i], [](State) {});
    } else if (!settle_components(lattice)) {
      return false;
    }
    cost = costs_[end];
    if (parents_[lattice.start].first != kNoState || !std::isfinite(cost)) return false;
    for (State state = end, hops = 0; state != lattice.start; state = parents_[state].first) {
      if (++hops > lattice.size()) return false;
      path.push_back(parents_[state].second);
    }
    return true;
  }

  // How near in cost any two ways to a state were.
  float least_gap() const { return least_gap_; }

 private:
  enum class Order { kStack, kCheapest, kQueue };

  // Lists the states as a depth-first search ends them. Most lattices are small and have no cycle.
  bool sort_if_acyclic(const Graph& lattice) {
    constexpr uint8_t kNew = 0, kOpen = 1, kDone = 2;
    progress_.assign(lattice.size(), kNew);
    finished_.clear(), frames_.clear();
    State state = lattice.start;
    progress_[state] = kOpen;
    for (uint32_t next = lattice.offsets[state];;) {
      if (next == lattice.offsets[state + 1]) {
        progress_[state] = kDone;
        finished_.push_back(state);
        if (frames_.empty()) return true;
        std::tie(state, next) = frames_.back();
        frames_.pop_back();
        continue;
      }
      const State target = lattice.arcs[next++].target;
      if (progress_[target] == kOpen) return false;
      if (progress_[target] == kDone) continue;
      frames_.emplace_back(state, next);
      progress_[state = target] = kOpen;
      next = lattice.offsets[state];
    }
  }

  bool settle_components(const Graph& lattice) {
    const Components components = find_components(lattice);
    // The states of a component wait in the order in which they are reached from outside it.
    auto arrive = [&](State state) {
      if (components.members(components.of[state]).size() > 1) {
        if (orders_.empty()) find_orders(lattice, components);
        enqueue(queues_[components.of[state]], orders_[components.of[state]], state);
      }
    };
    orders_.clear();
    arrive(lattice.start);
    for (int32_t component = components.size(); component-- > 0;) {
      const Span<const State> members = components.members(component);
      auto is_within = [&](State state) {
        if (components.of[state] != component) arrive(state);
        return components.of[state] == component;
      };
      if (members.size() == 1) {
        bool loops = false;
        relax(lattice, members[0], [&](State state) { loops |= is_within(state); });
        if (loops) return false;
        continue;
      }
      waiting_.swap(queues_[component]);
      if (!settle(lattice, orders_[component], members.size(), is_within)) return false;
    }
    return true;
  }

  void find_orders(const Graph& lattice, const Components& components) {
    orders_.assign(components.size(), Order::kStack);
    queues_.assign(components.size(), {});
    for (State state = 0; state < lattice.size(); ++state) {
      Order& order = orders_[components.of[state]];
      for (const Arc& arc : lattice.arcs_of(state)) {
        if (components.of[arc.target] != components.of[state] || arc.weight == 0) continue;
        order = std::max(order, arc.weight < 0 ? Order::kQueue : Order::kCheapest);
      }
    }
  }

  // Calls `wake` with each state that gets cheaper and is not yet waiting for its turn.
  template <class Wake>
  void relax(const Graph& lattice, State state, Wake wake) {
    const float before = costs_[state];
    is_waiting_[state] = false;
    for (uint32_t index = lattice.offsets[state]; index < lattice.offsets[state + 1]; ++index) {
      const Arc& arc = lattice.arcs[index];
      const float cost = before + static_cast<float>(arc.weight);
      least_gap_ = std::min(least_gap_, std::fabs(cost - costs_[arc.target]));
      if (!(cost < costs_[arc.target])) continue;
      costs_[arc.target] = cost;
      parents_[arc.target] = {state, index};
      if (!std::exchange(is_waiting_[arc.target], true)) wake(arc.target);
    }
  }

  template <class IsWithin>
  bool settle(const Graph& lattice, Order order, size_t size, IsWithin is_within) {
    size_t first = 0, turns_left = std::min<size_t>(size * size + 16, size_t{1} << 24) + 4 * size;
    while (first < waiting_.size()) {
      if (turns_left-- == 0) return false;
      const State state = order == Order::kQueue ? waiting_[first++] : take_last(order);
      relax(lattice, state, [&](State next) {
        if (is_within(next)) enqueue(waiting_, order, next);
      });
    }
    return true;
  }

  // The cheapest first is a binary heap that is not mended when a cost falls. A new state passes
  // those that cost as much.
  void enqueue(std::vector<State>& queue, Order order, State state) const {
    size_t place = queue.size();
    queue.push_back(state);
    if (order != Order::kCheapest) return;
    for (; place > 0 && costs_[state] <= costs_[queue[(place - 1) / 2]]; place = (place - 1) / 2) {
      std::swap(queue[place], queue[(place - 1) / 2]);
    }
  }

  State take_last(Order order) {
    if (order == Order::kCheapest) std::swap(waiting_.front(), waiting_.back());
    const State state = waiting_.back();
    waiting_.pop_back();
    for (size_t place = 0, least = 0; order == Order::kCheapest; place = least) {
      for (size_t child : {2 * place + 1, 2 * place + 2}) {
        if (child < waiting_.size() && costs_[waiting_[child]] < costs_[waiting_[least]])
          least = child;
      }
      if (least == place) break;
      std::swap(waiting_[place], waiting_[least]);
    }
    return state;
  }

  float least_gap_ = 0;
  std::vector<State> finished_;
  std::vector<std::pair<State, uint32_t>> frames_;
  std::vector<uint8_t> progress_;
  std::vector<float> costs_;
  std::vector<std::pair<State, uint32_t>> parents_;
  std::vector<uint8_t> is_waiting_;
  std::vector<State> waiting_;
  std::vector<Order> orders_;
  std::vector<std::vector<State>> queues_;
};

}  // namespace fstgrammar
