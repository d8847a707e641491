#include "common/text/quantity.h"

#include <charconv>
#include <cmath>

#include "common/text/names.h"

namespace coppice::inline common {

std::optional<int64_t> parse_quantity(std::string_view text, std::initializer_list<Unit> units) {
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || !(number >= 0)) return std::nullopt;
  std::string_view name(end, text.end());
  if (name.starts_with(' ')) name.remove_prefix(1);
  for (const Unit& unit : units) {
    if (same_name(name, unit.name) && number * unit.factor < 1e18) return std::ceil(number * unit.factor);
  }
  return std::nullopt;
}

std::optional<int64_t> parse_size(std::string_view text) {
  return parse_quantity(text, {{"", 1},
                               {"B", 1},
                               {"kB", 0x1p10},
                               {"MB", 0x1p20},
                               {"GB", 0x1p30},
                               {"TB", 0x1p40},
                               {"KiB", 0x1p10},
                               {"MiB", 0x1p20},
                               {"GiB", 0x1p30},
                               {"TiB", 0x1p40}});
}

}  // namespace coppice::inline common
