#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string_view>
#include <tuple>

#include "expression/evaluation/operand.h"
#include "expression/functions/function.h"

namespace coppice::expression {

/// Compiles a `Pattern`, such as a regular expression, from the text arguments at `indexes`. If they are constants, it
/// is compiled once for the query. Otherwise it is compiled whenever they differ from those of the previous row.
template <typename Pattern, size_t... indexes>
class CompiledArgument {
 public:
  /// For Function::prepare.
  static std::shared_ptr<const void> prepare(const Expr& call) {
    if (varies(call)) return nullptr;
    return std::make_shared<const Pattern>(call.children[indexes]->value.template as<std::string_view>()...);
  }

  /// For Function::can_fail. A bad constant pattern fails before any row is seen.
  static bool varies(const Expr& call) { return (!constant_of(*call.children[indexes]) || ...); }

  explicit CompiledArgument(const Invocation& call) : call_(call) {}

  /// Returns null unless the pattern is a constant.
  const Pattern* constant() const { return static_cast<const Pattern*>(call_.prepared); }

  const Pattern& at(size_t row) {
    if (constant()) return *constant();
    const Source source = {Operand<std::string_view>(call_.arguments[indexes])[row]...};
    if (!latest_ || source != latest_source_) {
      std::apply([&](auto... text) { latest_.emplace(text...); }, source);
      latest_source_ = source;
    }
    return *latest_;
  }

 private:
  using Source = std::array<std::string_view, sizeof...(indexes)>;

  const Invocation& call_;
  std::optional<Pattern> latest_;
  Source latest_source_;
};

}  // namespace coppice::expression
