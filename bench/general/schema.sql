CREATE TABLE visits (id BIGINT, user_id BIGINT, session VARCHAR, url VARCHAR, country VARCHAR, device VARCHAR,
  product INTEGER, price DECIMAL(10, 2), latency DOUBLE, seen TIMESTAMP);
CREATE TABLE payments (visit_id BIGINT, user_id BIGINT, method VARCHAR, amount DECIMAL(10, 2));
