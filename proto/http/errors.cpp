#include "proto/http/errors.h"

#include <array>
#include <mutex>
#include <new>
#include <set>

#include "common/text/value_text.h"
#include "proto/results/json_text.h"

namespace coppice::proto {
namespace {

/// A SqlState does not own its code, so codes from a server are interned here.
SqlState interned_state(const std::string& code) {
  static std::mutex mutex;
  static std::set<std::string> codes;
  const std::lock_guard lock(mutex);
  return {*codes.insert(code).first};
}

}  // namespace

int http_status_of(SqlState state) {
  // The first matching prefix wins. A timeout is not mapped to 408, because browsers then resend the request.
  constexpr std::array<std::pair<std::string_view, int>, 11> statuses{{{"28", 401},
                                                                       {"42501", 403},
                                                                       {"25006", 403},
                                                                       {"23505", 409},
                                                                       {"40", 409},
                                                                       {"55006", 409},
                                                                       {"53400", 429},
                                                                       {"53", 503},
                                                                       {"57P", 503},
                                                                       {"58030", 500},
                                                                       {"XX", 500}}};
  for (const auto& [prefix, status] : statuses) {
    if (state.code.starts_with(prefix)) return status;
  }
  return 400;
}

std::string error_json(const Error& error) {
  std::string json =
      fmt::format(R"({{"error":{{"code":"{}","message":{})", error.state().code, json_string(error.what()));
  if (error.position().line != 0) json += fmt::format(R"(,"line":{})", error.position().line);
  if (error.position().column != 0) json += fmt::format(R"(,"column":{})", error.position().column);
  return json + "}}\n";
}

Error error_from_json(const Json& reply) {
  const Json& error = reply["error"];
  const auto number = [&](std::string_view name) {
    return static_cast<uint64_t>(parse_integer(error[name].text).value_or(0));
  };
  return Error(interned_state(error["code"].text), "{}", error["message"].text).at({number("line"), number("column")});
}

Error current_error() {
  try {
    throw;
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return {sqlstate::out_of_memory, "out of memory"};
  } catch (const std::exception& error) {
    return {sqlstate::internal_error, "internal error: {}", error.what()};
  }
}

}  // namespace coppice::proto
