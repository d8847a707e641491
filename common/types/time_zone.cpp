#include "common/types/time_zone.h"

#include <cctz/time_zone.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <mutex>
#include <vector>

#include "common/runtime/error.h"
#include "common/text/names.h"
#include "common/text/text_cursor.h"
#include "common/text/value_text.h"
#include "common/types/calendar.h"

namespace coppice::inline common {
namespace {

// An id is 0 for UTC. Then come the fixed offsets, one for each minute, and then the zones of the database.
constexpr int64_t minutes_per_day = 24 * 60;
constexpr int64_t first_database_id = 2 * minutes_per_day;
constexpr int64_t ticks_per_second = 1'000'000;
constexpr int64_t ticks_per_minute = 60 * ticks_per_second;

/// The installed zones. Only a name from this list is ever opened as a file.
class ZoneDatabase {
 public:
  static ZoneDatabase& instance() {
    static ZoneDatabase database;
    return database;
  }

  std::optional<TimeZone> find(std::string_view name) {
    const std::string key = lower_case(name);
    const auto found = std::ranges::lower_bound(entries_, key, {}, &Entry::key);
    if (found == entries_.end() || found->key != key) return std::nullopt;
    const std::lock_guard lock(mutex_);
    if (!found->is_loaded) found->is_loaded = cctz::load_time_zone(found->name, &found->rules);
    if (!found->is_loaded) return std::nullopt;
    return TimeZone(static_cast<uint16_t>(first_database_id + (found - entries_.begin())));
  }

  // An entry does not change once its id has been handed out, so these need no lock.
  const cctz::time_zone& rules(uint16_t id) const { return entries_[id - first_database_id].rules; }
  const std::string& name(uint16_t id) const { return entries_[id - first_database_id].name; }

  std::vector<std::string> names() const {
    std::vector<std::string> all(entries_.size());
    std::ranges::transform(entries_, all.begin(), &Entry::name);
    return all;
  }

 private:
  struct Entry {
    std::string key;
    std::string name;
    cctz::time_zone rules;
    bool is_loaded = false;
  };

  ZoneDatabase() {
    const char* chosen = std::getenv("TZDIR");
    const std::filesystem::path root = chosen != nullptr && *chosen != '\0' ? chosen : "/usr/share/zoneinfo";
    std::error_code error;
    for (std::filesystem::recursive_directory_iterator file(root, error), end; !error && file != end;
         file.increment(error)) {
      const std::string name = file->path().lexically_relative(root);
      // Zones start with a capital letter. The other files are tables, and copies that count leap seconds.
      std::error_code unreadable;
      if (name[0] >= 'A' && name[0] <= 'Z' && file->is_regular_file(unreadable))
        entries_.push_back({lower_case(name), name});
    }
    std::ranges::sort(entries_, {}, &Entry::key);
  }

  std::vector<Entry> entries_;
  std::mutex mutex_;  ///< guards the loading of entries
};

bool is_name_of_utc(std::string_view name) {
  return std::ranges::any_of(std::array{"utc", "etc/utc", "gmt", "etc/gmt", "z", "zulu", "uct"},
                             [&](std::string_view known) { return same_name(name, known); });
}

/// The common ones, with the meanings that PostgreSQL gives them by default.
std::optional<TimeZone> zone_of_abbreviation(std::string_view name) {
  static constexpr std::pair<std::string_view, double> hours_east[] = {
      {"ACDT", 10.5}, {"ACST", 9.5}, {"ADT", -3},  {"AEDT", 11}, {"AEST", 10}, {"AKDT", -8}, {"AKST", -9},
      {"AST", -4},    {"AWST", 8},   {"BRT", -3},  {"BST", 1},   {"CDT", -5},  {"CEST", 2},  {"CET", 1},
      {"CST", -6},    {"EAT", 3},    {"EDT", -4},  {"EEST", 3},  {"EET", 2},   {"EST", -5},  {"HKT", 8},
      {"HST", -10},   {"IST", 2},    {"JST", 9},   {"KST", 9},   {"MDT", -6},  {"MET", 1},   {"MST", -7},
      {"NDT", -2.5},  {"NST", -3.5}, {"NZDT", 13}, {"NZST", 12}, {"PDT", -7},  {"PST", -8},  {"SAST", 2},
      {"WAT", 1},     {"WET", 0}};
  for (const auto& [abbreviation, hours] : hours_east) {
    if (same_name(name, abbreviation))
      return TimeZone::east_of_utc(static_cast<int64_t>(hours * 60) * ticks_per_minute);
  }
  return std::nullopt;
}

std::optional<TimeZone> zone_of_posix_offset(std::string_view text) {
  if (text.starts_with('<')) text.remove_prefix(text.find('>') + 1);
  TextCursor cursor(text);
  cursor.take_letters();
  const int direction = cursor.take_sign() ? 1 : -1;
  const auto hours = cursor.take_number(2);
  const auto minutes = cursor.take(':') ? cursor.take_number(2) : 0;
  if (!hours || !minutes || *hours > 23 || *minutes > 59 || !cursor.at_end()) return std::nullopt;
  return TimeZone::east_of_utc(direction * (*hours * 60 + *minutes) * ticks_per_minute);
}

cctz::time_zone::absolute_lookup look_up_instant(uint16_t id, int64_t instant) {
  const cctz::time_point<cctz::seconds> time{cctz::seconds(floor_divide(instant, ticks_per_second))};
  return ZoneDatabase::instance().rules(id).lookup(time);
}

/// `+02` or `-03:30`.
std::string offset_name(int64_t microseconds) {
  const int64_t minutes = std::abs(microseconds) / ticks_per_minute;
  const std::string hours = fmt::format("{}{:02}", microseconds < 0 ? '-' : '+', minutes / 60);
  return minutes % 60 == 0 ? hours : fmt::format("{}:{:02}", hours, minutes % 60);
}

}  // namespace

TimeZone TimeZone::east_of_utc(int64_t microseconds) {
  const int64_t minutes = microseconds / ticks_per_minute;
  if (microseconds % ticks_per_minute != 0 || std::abs(minutes) >= minutes_per_day) {
    throw Error(sqlstate::invalid_parameter_value,
                "the offset of a time zone must be whole minutes, and less than a day");
  }
  return TimeZone(static_cast<uint16_t>(minutes == 0 ? 0 : minutes + minutes_per_day));
}

std::optional<TimeZone> TimeZone::find(std::string_view name) {
  if (is_name_of_utc(name)) return TimeZone();
  // A colon in front, as in the variable TZ, tells the zone CET from the abbreviation.
  if (name.starts_with(':')) return ZoneDatabase::instance().find(name.substr(1));
  if (const auto zone = zone_of_abbreviation(name)) return zone;
  if (const auto zone = ZoneDatabase::instance().find(name)) return zone;
  return zone_of_posix_offset(name);
}

TimeZone TimeZone::named(std::string_view name) {
  if (const auto zone = find(name)) return *zone;
  const std::vector<std::string> known = ZoneDatabase::instance().names();
  throw Error(sqlstate::invalid_parameter_value, "no time zone \"{:.80}\"{}", name,
              known.empty() ? "; install the package tzdata" : suggestion_for(name, known));
}

TimeZone TimeZone::of_setting(std::string_view value) {
  if (is_name_of_utc(value)) return {};
  if (const auto hours = parse_double(value); hours && std::abs(*hours) < 24)
    return east_of_utc(std::llround(*hours * 3600) * ticks_per_second);
  if (const auto zone = ZoneDatabase::instance().find(value)) return *zone;
  return named(value);
}

std::string TimeZone::name() const {
  if (is_utc()) return "UTC";
  if (id_ < first_database_id) return fmt::format("<{}>{}", offset_name(offset_at(0)), offset_name(-offset_at(0)));
  const std::string& name = ZoneDatabase::instance().name(id_);
  return zone_of_abbreviation(name) ? ':' + name : name;
}

int64_t TimeZone::offset_at(int64_t instant) const {
  if (id_ < first_database_id) return is_utc() ? 0 : (id_ - minutes_per_day) * ticks_per_minute;
  return look_up_instant(id_, instant).offset * ticks_per_second;
}

std::string TimeZone::abbreviation_at(int64_t instant) const {
  if (id_ < first_database_id) return is_utc() ? "UTC" : offset_name(offset_at(instant));
  return look_up_instant(id_, instant).abbr;
}

int64_t TimeZone::to_instant(int64_t local) const {
  if (id_ < first_database_id) return local - offset_at(0);
  const auto found =
      ZoneDatabase::instance().rules(id_).lookup(cctz::civil_second() + floor_divide(local, ticks_per_second));
  const auto instant = found.kind == cctz::time_zone::civil_lookup::SKIPPED ? found.pre : found.post;
  return instant.time_since_epoch().count() * ticks_per_second + floor_remainder(local, ticks_per_second);
}

}  // namespace coppice::inline common
