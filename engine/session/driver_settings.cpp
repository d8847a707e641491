#include "engine/session/driver_settings.h"

#include <algorithm>
#include <array>

#include "common/runtime/error.h"
#include "common/text/names.h"

namespace coppice::engine {
namespace {

bool is_among(std::string_view value, std::initializer_list<std::string_view> known) {
  return std::ranges::find(known, value) != known.end();
}

bool are_all_among(std::string_view list, std::initializer_list<std::string_view> known) {
  while (!list.empty()) {
    const std::string_view item = list.substr(0, list.find_first_of(", \""));
    if (!item.empty() && !is_among(item, known)) return false;
    list.remove_prefix(std::min(list.size(), item.size() + 1));
  }
  return true;
}

bool is_anything(std::string_view /*value*/) {
  return true;
}

bool is_utf8(std::string_view value) {
  // SQL_ASCII asks for the bytes as they are.
  return is_among(value, {"utf8", "utf-8", "'utf-8'", "unicode", "sql_ascii"});
}

constexpr std::array<DriverSetting, 17> settings{{
    {"application_name", "", is_anything, true, true},
    {"client_encoding", "UTF8", is_utf8, false, true},
    {"client_min_messages", "notice", [](auto value) { return is_among(value, {"notice", "warning", "error"}); }, true},
    {"DateStyle", "ISO, MDY", [](auto value) { return are_all_among(value, {"iso", "mdy", "ymd", "dmy"}); }, false,
     true},
    {"default_transaction_isolation", "repeatable read"},
    {"extra_float_digits", "1", [](auto value) { return is_among(value, {"1", "2", "3"}); }, true},
    {"integer_datetimes", "on", nullptr, false, true},
    {"IntervalStyle", "postgres", [](auto value) { return value == "postgres"; }, false, true},
    {"max_identifier_length", "1024"},
    {"search_path", "public", [](auto value) { return are_all_among(value, {"public", "pg_catalog", "$user"}); }, true},
    {"server_encoding", "UTF8", nullptr, false, true},
    {"server_version", "15.0", nullptr, false, true},
    {"server_version_num", "150000"},
    {"standard_conforming_strings", "on", [](auto value) { return is_among(value, {"on", "true"}); }, false, true},
    {"TimeZone", "UTC", is_anything, true, true},
    {"transaction_isolation", "repeatable read"},
    {"transaction_read_only", "off"},
}};

}  // namespace

std::string DriverSetting::checked(std::string_view value) const {
  if (accepts == nullptr) throw Error(sqlstate::feature_not_supported, "{} cannot be set", name);
  if (!accepts(lower_case(value))) {
    throw Error(sqlstate::feature_not_supported, "{} \"{}\" is not supported: use {}", name, value, standard);
  }
  return std::string(keeps_value ? value : standard);
}

std::span<const DriverSetting> driver_settings() {
  return settings;
}

const DriverSetting* find_driver_setting(std::string_view name) {
  const auto* found = std::ranges::find_if(settings, [&](const auto& known) { return same_name(known.name, name); });
  return found == settings.end() ? nullptr : found;
}

}  // namespace coppice::engine
