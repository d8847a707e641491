#include "cli/arguments.h"

#include <fmt/core.h>

#include <cctype>

#include "common/text/quantity.h"
#include "common/text/value_text.h"

namespace coppice::cli {

void Arguments::set(const std::string& name, std::vector<std::string> values, Source source) {
  entries_[name] = {std::move(values), source};
}

Arguments::Source Arguments::source(const std::string& name) const {
  return has(name) ? entries_.at(name).source : Source::Default;
}

std::vector<std::string> Arguments::all(const std::string& name) const {
  return has(name) ? entries_.at(name).values : std::vector<std::string>();
}

std::string Arguments::text(const std::string& name) const {
  return has(name) ? entries_.at(name).values.back() : std::string();
}

bool Arguments::flag(const std::string& name) const {
  if (!has(name)) return false;
  const auto value = parse_boolean(text(name));
  if (!value) refuse(name, "on or off");
  return *value;
}

size_t Arguments::count(const std::string& name, size_t least, size_t most) const {
  const auto value = parse_integer(text(name));
  if (!value || *value < least || *value > most) refuse(name, fmt::format("a number from {} to {}", least, most));
  return static_cast<size_t>(*value);
}

size_t Arguments::size(const std::string& name) const {
  const auto bytes = parse_size(text(name));
  if (!bytes) refuse(name, "a size such as 512MB or 4GB");
  return *bytes;
}

std::chrono::milliseconds Arguments::duration(const std::string& name) const {
  // A longer duration would overflow when it is added to the clock.
  constexpr std::chrono::years longest(100);
  const auto count =
      parse_quantity(text(name), {{"ms", 1}, {"", 1e3}, {"s", 1e3}, {"m", 6e4}, {"min", 6e4}, {"h", 36e5}});
  if (!count || std::chrono::milliseconds(*count) > longest) refuse(name, "a duration such as 250ms, 30s or 5m");
  return std::chrono::milliseconds(*count);
}

void Arguments::refuse(const std::string& name, std::string_view expected) const {
  const std::string given_as = source(name) == Source::Environment ? environment_name(name) : "--" + name;
  throw UsageError(fmt::format("{} must be {}, not \"{}\"", given_as, expected, text(name)));
}

std::string environment_name(std::string_view option) {
  std::string name = "COPPICE_";
  for (const unsigned char c : option) name += c == '-' ? '_' : static_cast<char>(std::toupper(c));
  return name;
}

}  // namespace coppice::cli
