#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace coppice::cli {

/// An invalid command line. The program exits with status 2.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The values of one command's options and operands, by name. Each getter throws UsageError, naming the option, if the
/// value is invalid.
class Arguments {
 public:
  enum class Source : uint8_t { Default, Environment, CommandLine };

  void set(const std::string& name, std::vector<std::string> values, Source source);

  bool has(const std::string& name) const { return entries_.contains(name); }
  Source source(const std::string& name) const;

  /// These two return an empty result if the option has no value.
  std::vector<std::string> all(const std::string& name) const;
  std::string text(const std::string& name) const;

  /// Accepts `on`, `off`, `true`, `1` and the like. Returns false if the option has no value.
  bool flag(const std::string& name) const;
  size_t count(const std::string& name, size_t least, size_t most) const;

  /// Parses a size such as `512MB` or `1.5GB`. A kB is 1,024 bytes.
  size_t size(const std::string& name) const;

  /// Parses a duration such as `250ms`, `30s`, `5m` or `1h`. A number without a unit means seconds.
  std::chrono::milliseconds duration(const std::string& name) const;

  [[noreturn]] void refuse(const std::string& name, std::string_view expected) const;

 private:
  struct Entry {
    std::vector<std::string> values;
    Source source;
  };

  std::map<std::string, Entry> entries_;
};

/// Returns the option's environment variable, such as `COPPICE_MEMORY_LIMIT` for `memory-limit`.
std::string environment_name(std::string_view option);

}  // namespace coppice::cli
