#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace coppice::cli {

/// What a file descriptor shows its text on. All is zero or false for a file or a pipe.
struct Screen {
  size_t columns = 0;
  size_t lines = 0;
  bool has_colour = false;

  static Screen of(int descriptor);

  bool is_terminal() const { return columns > 0; }

  enum class Style : uint8_t { Bold = 1, Dim = 2, Red = 31 };
  std::string styled(Style style, std::string_view text) const;
};

/// The columns that printable UTF-8 takes on a terminal.
size_t display_width(std::string_view text);

/// `text`, or as much of it as fits in `width` columns with an ellipsis after it.
std::string shortened(std::string_view text, size_t width);

/// `1,234,567 rows`, or `1 row`.
std::string counted(uint64_t count, std::string_view noun);

/// `1.2 GB`
std::string size_text(uint64_t bytes);

/// `0.21 ms` or `3.4 s`
std::string duration_text(double milliseconds);

/// Throws 58030 where it cannot write them all. Returns false where the reader has closed the pipe.
bool write_fully(int descriptor, std::string_view bytes);

/// One line on stdout, or on stderr. Control characters are escaped.
void print_line(std::string_view line);
void report(std::string_view line);
void report_error(std::string_view message);

}  // namespace coppice::cli
