#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace coppice::cli {

/// The terminal behind a file descriptor. For a file or a pipe, every member is zero or false.
struct Screen {
  size_t columns = 0;
  size_t lines = 0;
  bool has_colour = false;

  static Screen of(int descriptor);

  bool is_terminal() const { return columns > 0; }

  enum class Style : uint8_t { Bold = 1, Dim = 2, Red = 31 };
  std::string styled(Style style, std::string_view text) const;
};

/// Returns the number of terminal columns that printable UTF-8 text occupies.
size_t display_width(std::string_view text);

/// Returns `text` if it fits in `width` columns, and otherwise truncates it and appends an ellipsis.
std::string shortened(std::string_view text, size_t width);

/// Formats a count, as in `1,234,567 rows` and `1 row`.
std::string counted(uint64_t count, std::string_view noun);

/// Formats a size, as in `1.2 GB`.
std::string size_text(uint64_t bytes);

/// Formats a duration, as in `0.21 ms` and `3.4 s`.
std::string duration_text(double milliseconds);

/// Returns false if the reader has closed the pipe. Throws `io_error` for any other failure to write.
bool write_fully(int descriptor, std::string_view bytes);

/// print_line writes one line to stdout, and the other two to stderr. Control characters are escaped.
void print_line(std::string_view line);
void report(std::string_view line);
void report_error(std::string_view message);

}  // namespace coppice::cli
