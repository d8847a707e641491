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

/// These numbers are stored in files: add to the end only.
enum class IndexKind : uint8_t { Auto, Equality, Binned, BitSliced, Encoded, Hierarchy };

std::string_view name_of(IndexKind kind);

/// The most keys that a hierarchy has as its levels.
inline constexpr size_t max_levels = 8;

/// CREATE INDEX as the user gave it. An index keeps it, so that it can be designed again.
struct Definition {
  std::string sql;
  std::string kind;  ///< empty where the choice is ours
  std::vector<std::pair<std::string, std::string>> options;
  expression::Exprs keys;
};

enum class BaseGoal : uint8_t { BreakEven, Space, Time };

/// A definition's kind and options, checked. What is missing is the designer's choice.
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

/// Throws 42704 for an unknown kind, and 22023 for an option that makes no sense, naming it.
IndexOptions options_of(const Definition& definition);

}  // namespace coppice::index
