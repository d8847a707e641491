// Time zones, JSON and arrays where they meet loading, storage, the plan cache and the tuner.
#include <gmock/gmock.h>

#include "tests/support/sessions.h"

namespace coppice::engine {
namespace {

using testing_support::rows_of;
using testing_support::state_of;

void load_text(Session& session, std::string_view file) {
  ingest::MemoryStream bytes(file);
  session.load("event", {}, bytes);
}

TEST(EventTypes, AreLoadedFromFilesAndSurviveARestart) {
  const testing_support::ScratchFolder folder;
  const std::string expected =
      R"(2025-07-01 10:00:00+00,08:30:00,1 day,00000000-0000-0000-0000-0000000000ff,\x00ff,{"a": [1, 2.50]},{x,"y z",NULL},0.125;)"
      R"(2025-01-01 12:00:00+00,NULL,NULL,NULL,NULL,{"a": null},{"q\"",NULL},NULL)";
  {
    Database database({.directory = folder.path()});
    Session session(database);
    rows_of(
        session,
        "CREATE TABLE event AS SELECT NULL::TIMESTAMPTZ AS at, NULL::TIME AS opens, NULL::INTERVAL AS stay, "
        "NULL::UUID AS id, NULL::BYTEA AS blob, NULL::JSONB AS body, NULL::TEXT[] AS tags, 1 / 3.0 AS share LIMIT 0");
    load_text(session,
              "at,opens,stay,id,blob,body,tags,share\n2025-07-01 12:00 "
              "Europe/Berlin,08:30,P1D,000000000000000000000000000000FF,"
              R"(\x00ff,"{""a"":[1,2.50]}","{x,""y z"",NULL}",0.125)");
    rows_of(session, "CHECKPOINT");
    load_text(session, R"({"at": "2025-01-01T12:00:00", "body": {"a": null}, "tags": ["q\"", null]})");
    EXPECT_EQ(state_of([&] { load_text(session, "at,body\n2025-01-01,{oops\n"); }), "22P02");
    rows_of(session,
            "CREATE TABLE total AS SELECT sum(i::BIGINT) AS big, sum(i) AS small FROM generate_series(1, 2) AS i");
    EXPECT_EQ(rows_of(session, "TABLE event"), expected);
  }
  Database database({.directory = folder.path()});
  Session session(database);
  EXPECT_EQ(rows_of(session, "TABLE event"), expected);
  EXPECT_EQ(rows_of(session, "SELECT big / 2, small / 2 FROM total"), "1.5,1");
}

TEST(EventTypes, ACachedPlanIsNotSharedBetweenZones) {
  Database database({});
  Session session(database);
  for (const auto& [zone, day] : {std::pair("UTC", "1"), {"Pacific/Auckland", "2"}, {"-13", "31"}, {"UTC", "1"}}) {
    session.settings().set("timezone", zone);
    EXPECT_EQ(rows_of(session, "SELECT day(TIMESTAMPTZ '2025-01-01 12:00Z')"), day) << zone;
  }
}

TEST(EventTypes, TheTunerBuildsCubesOnThemInAnyZone) {
  Database database({});
  Session session(database);
  rows_of(session,
          "CREATE TABLE event AS SELECT TIMESTAMPTZ '2025-03-29' + i % 100 * INTERVAL '1 hour' AS at, i % 97 * 0.5 AS "
          "price, "
          "i % 7 + 1 AS n, jsonb_build_object('os', i % 3, 'n', i % 500) AS body FROM generate_series(1, 60000) AS i; "
          "CHECKPOINT; SET TIME ZONE 'Europe/Berlin'");
  for (const char* query :
       {"SELECT at::DATE, sum(price / n) FROM event GROUP BY 1 ORDER BY 1",
        "SELECT body ->> 'os', arg_max(at, price), approx_percentile(price, 0.5) FROM event GROUP BY 1 ORDER BY 1"}) {
    const std::string scanned = rows_of(session, query);
    rows_of(session, "TUNE");
    CollectedResult result;
    EXPECT_THAT(session.execute(query, result).access, testing::ElementsAre(AccessPath::Cube)) << query;
    EXPECT_EQ(testing_support::text_of(result.rows()), scanned);
  }
}

}  // namespace
}  // namespace coppice::engine
