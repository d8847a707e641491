#include "ingest/report.h"

#include <algorithm>

#include "ingest/text/encoding.h"

namespace coppice::ingest {

std::vector<std::string> Report::notes() const {
  std::vector<std::string> all = notes_;
  if (rows_skipped_ == 0) return all;
  all.push_back(
      fmt::format("skipped {}{}", counted(rows_skipped_, "bad row"),
                  rows_skipped_ > most_rows_listed ? fmt::format("; the first {} follow", most_rows_listed) : ""));
  for (const std::string& problem : skipped_) all.push_back("skipped " + problem);
  return all;
}

std::string shown(std::string_view bytes) {
  constexpr size_t longest = 100;
  std::string text = "\"";
  while (!bytes.empty() && text.size() < longest) {
    const auto first = static_cast<uint8_t>(bytes[0]);
    const size_t length = utf8_character_length(bytes);
    const bool is_control =
        first < ' ' || first == 0x7f || (length == 2 && first == 0xc2 && static_cast<uint8_t>(bytes[1]) < 0xa0);
    const bool escaped = length == 0 || is_control;
    text += escaped ? fmt::format("\\x{:02x}", first) : std::string(bytes.substr(0, length));
    bytes.remove_prefix(escaped ? 1 : length);
  }
  return text + (bytes.empty() ? "\"" : "...\"");
}

std::string shown_columns(std::span<const std::string> names) {
  constexpr size_t most = 12;
  std::string text = names.size() == 1 ? "column " : "columns ";
  for (size_t i = 0; i < std::min(names.size(), most); ++i) text += (i > 0 ? ", " : "") + shown(names[i]);
  return names.size() > most ? fmt::format("{} and {} more", text, names.size() - most) : text;
}

std::string counted(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace coppice::ingest
