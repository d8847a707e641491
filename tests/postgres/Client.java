// Run by test_clients.py, with the PG* variables naming its server.
import java.math.BigDecimal;
import java.sql.*;
import java.util.*;

public class Client {
  static List<List<Object>> rowsOf(ResultSet result) throws SQLException {
    List<List<Object>> rows = new ArrayList<>();
    while (result.next()) {
      List<Object> row = new ArrayList<>();
      for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) row.add(result.getObject(i));
      rows.add(row);
    }
    return rows;
  }

  static void expect(Object actual, Object expected) {
    if (!actual.equals(expected)) throw new AssertionError(actual + " is not " + expected);
  }

  public static void main(String[] arguments) throws SQLException {
    String url = "jdbc:postgresql://127.0.0.1:" + System.getenv("PGPORT") + "/coppice";
    Connection connection = DriverManager.getConnection(url, "anyone", System.getenv("PGPASSWORD"));
    List<Object> row = List.of(1, true, -7, 9007199254740993L, new BigDecimal("100000000000000000000"),
        new BigDecimal("-12345.0067"), 0.1, "\u00e9'\\", java.sql.Date.valueOf("1999-12-31"),
        java.time.LocalDateTime.parse("2026-01-31T08:00:00.25"));
    List<Object> nulls = Arrays.asList(2, null, null, null, null, null, null, null, null, null);
    List<Object> read = new ArrayList<>(row);
    read.set(9, Timestamp.valueOf("2026-01-31 08:00:00.25"));

    PreparedStatement insert = connection.prepareStatement("INSERT INTO every VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)");
    for (List<Object> values : List.of(row, read, nulls)) {
      for (int i = 0; i < values.size(); i++) insert.setObject(i + 1, values.get(i));
      insert.addBatch();
    }
    expect(Arrays.toString(insert.executeBatch()), "[1, 1, 1]");

    // From its fifth run the driver names the statement and asks for binary. A fetch size suspends the portal.
    connection.setAutoCommit(false);
    PreparedStatement select = connection.prepareStatement("SELECT * FROM every WHERE id >= ?");
    for (int run = 0; run < 8; run++) {
      select.setInt(1, 1);
      select.setFetchSize(run % 3);
      expect(rowsOf(select.executeQuery()), List.of(read, nulls, read, read, nulls));
    }
    connection.commit();
    expect(connection.isValid(60), true);
    expect(connection.getTransactionIsolation(), Connection.TRANSACTION_REPEATABLE_READ);

    DatabaseMetaData catalog = connection.getMetaData();
    expect(rowsOf(catalog.getTables(null, "public", "%", new String[] {"TABLE"})).get(0).get(2), "every");
    expect(rowsOf(catalog.getColumns(null, "public", "every", "m")).get(0).subList(5, 7), List.of("numeric", 20));
  }
}
