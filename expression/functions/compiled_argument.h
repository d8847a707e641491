#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <utility>

#include "expression/evaluation/operand.h"
#include "expression/function.h"

namespace coppice::expression {

/// A pattern that is compiled from two text arguments, the second being its options: once for the whole query where
/// both are constants, and otherwise each time that they change from one row to the next.
template <typename Pattern, size_t pattern_index, size_t options_index>
class CompiledArgument {
 public:
  /// For Function::prepare.
  static std::shared_ptr<const void> prepare(const Expr& call) {
    if (varies(call)) return nullptr;
    return std::make_shared<const Pattern>(call.children[pattern_index]->value.template as<std::string_view>(),
                                           call.children[options_index]->value.template as<std::string_view>());
  }

  /// For Function::can_fail. A bad constant pattern fails before any row is seen.
  static bool varies(const Expr& call) {
    return !constant_of(*call.children[pattern_index]) || !constant_of(*call.children[options_index]);
  }

  explicit CompiledArgument(const Invocation& call)
      : prepared_(static_cast<const Pattern*>(call.prepared)),
        patterns_(call.arguments[pattern_index]),
        options_(call.arguments[options_index]) {}

  const Pattern& at(size_t row) {
    if (prepared_) return *prepared_;
    if (const std::pair source(patterns_[row], options_[row]); !latest_ || source != latest_source_) {
      latest_.emplace(source.first, source.second);
      latest_source_ = source;
    }
    return *latest_;
  }

 private:
  const Pattern* prepared_;
  Operand<std::string_view> patterns_;
  Operand<std::string_view> options_;
  std::optional<Pattern> latest_;
  std::pair<std::string_view, std::string_view> latest_source_;
};

}  // namespace coppice::expression
