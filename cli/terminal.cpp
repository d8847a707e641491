#include "cli/terminal.h"

#include <sys/ioctl.h>
#include <unicode/uchar.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "common/runtime/error.h"
#include "proto/results/printable.h"

namespace coppice::cli {
namespace {

size_t width_of(int code) {
  if (code < 0x300) return 1;
  if ((U_GET_GC_MASK(code) & (U_GC_MN_MASK | U_GC_ME_MASK | U_GC_CF_MASK)) != 0) return 0;
  const int width = u_getIntPropertyValue(code, UCHAR_EAST_ASIAN_WIDTH);
  return width == U_EA_WIDE || width == U_EA_FULLWIDTH ? 2 : 1;
}

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

}  // namespace

Screen Screen::of(int descriptor) {
  winsize size{};
  if (ioctl(descriptor, TIOCGWINSZ, &size) != 0) return {};
  return {size.ws_col == 0 ? size_t{80} : size.ws_col, size.ws_row == 0 ? size_t{24} : size.ws_row,
          environment("NO_COLOR").empty() && environment("TERM") != "dumb"};
}

std::string Screen::styled(Style style, std::string_view text) const {
  return has_colour ? fmt::format("\x1b[{}m{}\x1b[0m", static_cast<int>(style), text) : std::string(text);
}

size_t display_width(std::string_view text) {
  size_t width = 0;
  while (!text.empty()) width += width_of(proto::take_code_point(text));
  return width;
}

std::string shortened(std::string_view text, size_t width) {
  if (display_width(text) <= width) return std::string(text);
  std::string_view rest = text;
  for (size_t used = 1;;) {
    const size_t length = text.size() - rest.size();
    used += width_of(proto::take_code_point(rest));
    if (used > width) return std::string(text.substr(0, length)) + "…";
  }
}

std::string counted(uint64_t count, std::string_view noun) {
  std::string digits = std::to_string(count);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return fmt::format("{} {}{}", digits, noun, count == 1 ? "" : "s");
}

std::string size_text(uint64_t bytes) {
  constexpr std::array<std::string_view, 4> units{"kB", "MB", "GB", "TB"};
  double size = static_cast<double>(bytes) / 1024;
  size_t unit = 0;
  for (; size >= 1024 && unit + 1 < units.size(); ++unit) size /= 1024;
  return fmt::format("{:.1f} {}", size, units[unit]);
}

std::string duration_text(double milliseconds) {
  if (milliseconds >= 1000) return fmt::format("{:.1f} s", milliseconds / 1000);
  return fmt::format("{:.{}f} ms", milliseconds, milliseconds < 10 ? 2 : 0);
}

bool write_fully(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = TEMP_FAILURE_RETRY(write(descriptor, bytes.data(), bytes.size()));
    if (count < 0 && errno == EPIPE) return false;
    if (count < 0) {
      throw Error(sqlstate::io_error, "cannot write the output: {}", std::generic_category().message(errno));
    }
    bytes.remove_prefix(count);
  }
  return true;
}

void print_line(std::string_view line) {
  write_fully(STDOUT_FILENO, proto::printable(line) + '\n');
}

void report(std::string_view line) {
  std::fputs((proto::printable(line) + '\n').c_str(), stderr);
}

void report_error(std::string_view message) {
  const std::string label = Screen::of(STDERR_FILENO).styled(Screen::Style::Red, "error:");
  std::fputs(fmt::format("{} {}\n", label, proto::printable(message)).c_str(), stderr);
}

}  // namespace coppice::cli
