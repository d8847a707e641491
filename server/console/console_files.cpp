#include "server/console/console_files.h"

#include <string>
#include <vector>

#include "parser/parse.h"
#include "proto/results/json_text.h"

// Made by embed.cmake: each file as its name, a zero byte, its text and a zero byte, and then an empty name.
extern "C" const char coppice_console_files[];

namespace coppice::server {
namespace {

std::string_view content_type_for(std::string_view name) {
  if (name.ends_with(".js")) return "text/javascript; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  return name.ends_with(".svg") ? "image/svg+xml" : "text/html; charset=utf-8";
}

std::string_view keywords_json() {
  static const std::string json =
      proto::json_strings(std::vector<std::string>(parser::keywords().begin(), parser::keywords().end()));
  return json;
}

}  // namespace

std::optional<ConsoleFile> find_console_file(std::string_view name) {
  if (name == "keywords.json") return ConsoleFile{"application/json", keywords_json()};
  for (std::string_view known = coppice_console_files; !known.empty();) {
    const std::string_view bytes = known.end() + 1;
    if (known == name) return ConsoleFile{content_type_for(name), bytes};
    known = bytes.end() + 1;
  }
  return std::nullopt;
}

}  // namespace coppice::server
