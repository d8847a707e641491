#include "index/bitmap/design/options.h"

#include <algorithm>
#include <array>
#include <span>

#include "common/runtime/error.h"
#include "common/text/names.h"
#include "common/text/value_text.h"

namespace coppice::index {
namespace {

using Names = std::vector<std::string>;
using Option = std::pair<std::string, std::string>;

constexpr std::array<std::string_view, 6> kind_names{"auto", "equality", "binned", "bitsliced", "encoded", "hierarchy"};
constexpr uint32_t max_base_length = 64;

std::string listed(const Names& names) {
  std::string list;
  for (const std::string& name : names) list += (list.empty() ? "" : ", ") + name;
  return list;
}

[[noreturn]] void refuse(const Option& option, std::string_view expected) {
  throw Error(sqlstate::invalid_parameter_value, "option \"{}\" must be {}, not '{}'", option.first, expected,
              option.second);
}

IndexKind kind_named(const std::string& name) {
  const Names names(kind_names.begin(), kind_names.end());
  const auto found = std::ranges::find(names, name.empty() ? "auto" : name);
  if (found != names.end()) return static_cast<IndexKind>(found - names.begin());
  throw Error(sqlstate::undefined_object, "no index kind \"{}\" (the kinds are {}){}", name, listed(names),
              suggestion_for(name, names));
}

Names options_for(IndexKind kind, size_t keys) {
  if (kind == IndexKind::Binned) return {"compression", "bins", "total_bins"};
  if (kind == IndexKind::BitSliced) return {"compression", "base", "encoding", "components", "max_bitmaps"};
  if (kind != IndexKind::Hierarchy) return {"compression"};
  return keys == 1 ? Names{"compression", "cut", "fanout", "bins"} : Names{"compression", "cut"};
}

size_t choice(const Option& option, const Names& names) {
  const auto found = std::ranges::find(names, lower_case(option.second));
  if (found == names.end()) refuse(option, "one of " + listed(names));
  return found - names.begin();
}

uint32_t number(const Option& option, size_t least, uint32_t most) {
  const std::optional<Int128> parsed = parse_integer(option.second);
  if (!parsed || *parsed < least || *parsed > most)
    refuse(option, fmt::format("a whole number from {} to {}", least, most));
  return static_cast<uint32_t>(*parsed);
}

void read_compression(const Option& option, IndexOptions& options) {
  Names names{"auto"};
  for (size_t codec = 0; codec < codec_count; ++codec) names.emplace_back(name_of(static_cast<Codec>(codec)));
  options.compression = codec_named(names[choice(option, names)]);
}

void read_base(const Option& option, IndexOptions& options) {
  const Names goals{"auto", "space", "time"};
  if (const auto goal = std::ranges::find(goals, lower_case(option.second)); goal != goals.end()) {
    options.base_goal = static_cast<BaseGoal>(goal - goals.begin());
    return;
  }
  Base& base = options.base.emplace();
  for (size_t start = 0; start <= option.second.size();) {
    const size_t end = std::min(option.second.find(',', start), option.second.size());
    const std::optional<Int128> component = parse_integer(std::string_view(option.second).substr(start, end - start));
    if (!component || *component < 2 || *component > max_listed_buckets || base.size() == max_base_length) {
      refuse(option, fmt::format("auto, space, time, or up to {} numbers from 2 to {} such as '10,10,10'",
                                 max_base_length, max_listed_buckets));
    }
    base.insert(base.begin(), static_cast<uint32_t>(*component));
    start = end + 1;
  }
}

void read_option(const Option& option, size_t keys, IndexOptions& options) {
  const std::string& name = option.first;
  if (name == "compression") read_compression(option, options);
  if (name == "bins") options.bins = number(option, 1, max_listed_buckets);
  if (name == "total_bins") options.total_bins = number(option, keys, max_listed_buckets);
  if (name == "fanout") options.fanout = number(option, 2, max_listed_buckets);
  if (name == "cut") options.cut = static_cast<CutKind>(choice(option, {"hybrid", "inclusive", "exclusive", "leaves"}));
  if (name == "base") read_base(option, options);
  if (name == "encoding") options.encoding = static_cast<Encoding>(choice(option, {"range", "equality"}));
  if (name == "components") options.components = number(option, 1, max_components(max_sliced_buckets));
  if (name == "max_bitmaps") options.max_bitmaps = number(option, 1, max_listed_buckets);
}

void check_together(const IndexOptions& options) {
  if (options.bins && options.total_bins)
    throw Error(sqlstate::invalid_parameter_value, R"(give option "bins" or "total_bins", not both)");
  if (!options.base) return;
  if (options.components && *options.components != options.base->size()) {
    throw Error(sqlstate::invalid_parameter_value, R"(option "components" is {}, but option "base" has {})",
                *options.components, options.base->size());
  }
  const uint64_t space = space_of(*options.base, options.encoding);
  if (const uint32_t most = options.max_bitmaps.value_or(max_listed_buckets); space > most) {
    throw Error(sqlstate::invalid_parameter_value, R"(option "base" needs {} bitmaps, but "max_bitmaps" is {})", space,
                most);
  }
}

}  // namespace

std::string_view name_of(IndexKind kind) {
  return kind_names[static_cast<size_t>(kind)];
}

IndexOptions options_of(const Definition& definition) {
  IndexOptions options{kind_named(definition.kind)};
  const size_t keys = definition.keys.size();
  if (options.kind == IndexKind::Hierarchy && keys > max_levels)
    throw Error(sqlstate::too_many_columns, "a hierarchy has at most {} levels, not {}", max_levels, keys);
  const Names known = options_for(options.kind, keys);
  for (const Option& option : definition.options) {
    if (std::ranges::find(known, option.first) == known.end()) {
      const bool has_levels = options.kind == IndexKind::Hierarchy && keys > 1;
      throw Error(sqlstate::invalid_parameter_value, "no option \"{}\" for an index {}{}, which takes {}{}",
                  option.first, definition.kind.empty() ? "without USING" : "USING " + definition.kind,
                  has_levels ? " on several levels" : "", listed(known), suggestion_for(option.first, known));
    }
    read_option(option, keys, options);
  }
  check_together(options);
  return options;
}

}  // namespace coppice::index
