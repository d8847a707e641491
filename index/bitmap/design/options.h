#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "expression/tree/expr.h"
#include "index/bitmap/codecs/bitmap.h"
#include "index/bitmap/kinds/hierarchy/cut_selection.h"
#include "index/bitmap/kinds/sliced/base.h"

namespace coppice::index {

/// These numbers are stored in files, so add new ones only at the end.
enum class IndexKind : uint8_t { Auto, Equality, Binned, BitSliced, Encoded, Hierarchy };

std::string_view name_of(IndexKind kind);

/// The maximum number of keys, and so of levels, in a hierarchy.
inline constexpr size_t max_levels = 8;

/// CREATE INDEX as the user wrote it. The index keeps this, so that it can be redesigned later.
struct Definition {
  std::string sql;
  std::string kind;  ///< empty if the designer chooses the kind
  std::vector<std::pair<std::string, std::string>> options;
  expression::Exprs keys;
};

enum class BaseGoal : uint8_t { BreakEven, Space, Time };

/// A definition's kind and options after validation. The designer chooses whatever is not set.
struct IndexOptions {
  IndexKind kind = IndexKind::Auto;
  std::optional<Codec> compression;
  std::optional<uint32_t> bins;
  std::optional<uint32_t> total_bins;
  std::optional<uint32_t> fanout;
  CutKind cut = CutKind::Hybrid;
  std::optional<Base> base;
  BaseGoal base_goal = BaseGoal::BreakEven;
  Encoding encoding = Encoding::Range;
  std::optional<uint32_t> components;
  std::optional<uint32_t> max_bitmaps;
};

/// Throws `undefined_object` for an unknown kind, and `invalid_parameter_value`, naming the option, for an invalid
/// option.
IndexOptions options_of(const Definition& definition);

}  // namespace coppice::index
