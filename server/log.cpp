#include "server/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include "common/runtime/error.h"
#include "proto/results/printable.h"

namespace coppice::server {
namespace {

spdlog::logger& logger() {
  static spdlog::logger instance = [] {
    spdlog::logger made("coppice", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    made.set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %l %v", spdlog::pattern_time_type::utc);
    return made;
  }();
  return instance;
}

void log(spdlog::level::level_enum level, std::string_view message) {
  if (!logger().should_log(level)) return;
  const std::string line = proto::printable(message);
  logger().log(level, spdlog::string_view_t(line));
}

}  // namespace

void set_log_level(std::string_view name) {
  const auto level = spdlog::level::from_str(std::string(name));
  if (level == spdlog::level::off && name != "off") {
    throw Error(sqlstate::invalid_parameter_value, "\"{}\" is not debug, info, warning, error or off", name);
  }
  logger().set_level(level);
}

void log_debug(std::string_view message) {
  log(spdlog::level::debug, message);
}

void log_info(std::string_view message) {
  log(spdlog::level::info, message);
}

void log_warning(std::string_view message) {
  log(spdlog::level::warn, message);
}

void log_error(std::string_view message) {
  log(spdlog::level::err, message);
}

}  // namespace coppice::server
