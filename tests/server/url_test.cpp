#include "server/http/url.h"

#include <gtest/gtest.h>

#include "common/runtime/error.h"

namespace coppice::server {
namespace {

TEST(UrlTest, AQueryStringIsDecodedLikeAFormAndMayHoldUnescapedCharacters) {
  const NamedValues expected{{"delimiter", "|"}, {"null", "n/a b+c"}, {"header", "true"}, {"columns", "\"Größe\""}};
  EXPECT_EQ(parse_query_string("delimiter=|&&null=n%2fa+b%2Bc&header&columns=\"Größe\""), expected);
  for (const char* text : {"a=%", "a=%2", "a=1%g0", "%=1"}) EXPECT_THROW(parse_query_string(text), Error) << text;
}

TEST(UrlTest, EveryByteSurvivesEncoding) {
  std::string bytes;
  for (int byte = 0; byte < 256; ++byte) bytes += static_cast<char>(byte);
  const NamedValues pairs{{bytes, bytes}, {"empty", ""}};
  EXPECT_EQ(parse_query_string(query_string_of(pairs).substr(1)), pairs);
  EXPECT_EQ(percent_encode("../a_b-~"), "%2E%2E%2Fa_b-~");
}

}  // namespace
}  // namespace coppice::server
