#include <algorithm>

#include "common/types/ordering.h"
#include "common/vectors/text_arena.h"
#include "exec/aggregate/families.h"
#include "exec/aggregate/fold.h"

namespace coppice::exec {
namespace {

/// The least or the greatest value. Booleans are numbers, so this is also bool_and and bool_or.
template <typename T>
struct Extreme {
  static constexpr bool is_text = std::is_same_v<T, std::string_view>;
  using Input = T;
  struct State {
    T value{};
    size_t room = 0;  ///< zero until there is a value; for text, the bytes that its copy may use
  };

  void add(State& state, T value) {
    const auto candidate = comparable(value);
    const auto held = comparable(state.value);
    const bool is_better = state.room == 0 || (greatest ? candidate > held : candidate < held);
    if constexpr (is_text) {
      if (is_better) keep_text(state, value);
    } else {
      state = {is_better ? value : state.value, 1};
    }
  }

  void merge(State& state, const State& other) {
    if (other.room != 0) add(state, other.value);
  }

  static void finish(const State& state, VectorBuilder& out) {
    state.room == 0 ? out.append_null() : out.append(state.value);
  }

  /// Overwrites the last copy where it can, or sorted input would be copied whole.
  void keep_text(State& state, std::string_view text) {
    char* bytes = const_cast<char*>(state.value.data());
    if (text.size() >= state.room) {
      state.room = std::max(text.size() + 1, 2 * state.room);
      bytes = arena.allocate(state.room);
    }
    std::ranges::copy(text, bytes);
    state.value = {bytes, text.size()};
  }

  bool greatest = false;
  TextArena arena;
};

}  // namespace

std::unique_ptr<Accumulator> make_extreme(const expression::AggregateCall& call) {
  const bool greatest = call.kind == expression::AggregateKind::Max || call.kind == expression::AggregateKind::BoolOr;
  return with_physical_type(call.type, [&]<typename T>() { return make_fold(call.type, Extreme<T>{greatest}); });
}

}  // namespace coppice::exec
