#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace coppice::inline common {

/// A zone of the system's time zone database, or a fixed offset from UTC. It is a small handle that is valid for the
/// life of the process, and any thread may use it. Instants and local times are microseconds since 1970.
class TimeZone {
 public:
  /// UTC.
  TimeZone() = default;
  explicit TimeZone(uint16_t id) : id_(id) {}
  /// Throws `invalid_parameter_value` unless the offset is whole minutes and less than a day.
  static TimeZone east_of_utc(int64_t microseconds);

  /// Finds a zone as AT TIME ZONE does, in any letter case. `name` is an abbreviation (`PST`), a name in the database
  /// (`Europe/Berlin`), or an offset in the POSIX style (`UTC+3`, `+03:00`), where a plus sign means west of Greenwich.
  static std::optional<TimeZone> find(std::string_view name);
  /// As find(), but throws `invalid_parameter_value` for an unknown name.
  static TimeZone named(std::string_view name);
  /// As named(), for the TimeZone setting. There the database comes before abbreviations, and a number is hours east.
  static TimeZone of_setting(std::string_view value);

  uint16_t id() const { return id_; }
  bool is_utc() const { return id_ == 0; }
  /// A name for which find() returns this zone.
  std::string name() const;

  /// The microseconds by which local time is ahead of UTC.
  int64_t offset_at(int64_t instant) const;
  std::string abbreviation_at(int64_t instant) const;
  int64_t to_local(int64_t instant) const { return instant + offset_at(instant); }
  /// A local time that the clocks skip has the offset from before the change, and one that they repeat has the offset
  /// from after it, as in PostgreSQL.
  int64_t to_instant(int64_t local) const;

 private:
  uint16_t id_ = 0;
};

}  // namespace coppice::inline common
