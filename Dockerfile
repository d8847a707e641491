# Any image of Debian 12 will do.
ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /src
COPY scripts/install-packages scripts/packages.txt scripts/
RUN scripts/install-packages build package
COPY . .
# With these a compiler cache can be shared with builds outside the image.
ENV CCACHE_BASEDIR=/src LANG=C.UTF-8
RUN cmake -S . -B build -G Ninja -DCOPPICE_TESTS=OFF \
 && cmake --build build -j "$(nproc)" --target coppice \
 && cpack --config build/CPackConfig.cmake

# The package names the libraries that the program needs, so no list of them is kept here.
FROM ${BASE}
COPY --from=build /src/build/coppice_*.deb /tmp/
RUN apt-get update -qq \
 && apt-get install -y -qq --no-install-recommends /tmp/coppice_*.deb \
 && apt-get clean && rm -rf /tmp/coppice_*.deb /var/lib/apt/lists/* \
 && useradd --uid 10001 --home-dir /var/lib/coppice --shell /usr/sbin/nologin coppice \
 && install -d -o coppice -g coppice -m 700 /var/lib/coppice
COPY packaging/container-entry /usr/local/bin/
USER 10001
ENV COPPICE_LISTEN=0.0.0.0:8470
VOLUME /var/lib/coppice
EXPOSE 8470
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s CMD ["container-entry", "health"]
ENTRYPOINT ["container-entry"]
CMD ["serve"]
