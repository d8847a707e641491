services:
  coppice:
    build: .
    image: coppice
    ports:
      - 127.0.0.1:8470:8470
    environment:
      # Where this is empty the first start makes a token, and `docker compose logs` shows it.
      COPPICE_TOKEN: ${COPPICE_TOKEN:-}
    volumes:
      - data:/var/lib/coppice
    restart: unless-stopped
    cap_drop: [ALL]

volumes:
  data:
