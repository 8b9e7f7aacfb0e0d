# Both bases must be Debian or Ubuntu, and the runtime's C library no older than the SDK's.
ARG SDK_IMAGE=mcr.microsoft.com/dotnet/sdk:10.0
ARG RUNTIME_IMAGE=mcr.microsoft.com/dotnet/runtime-deps:10.0

# FFmpeg comes first and apart, so that a change to the C# does not compile it again.
FROM ${SDK_IMAGE} AS ffmpeg
WORKDIR /source
# A cache mount keeps the source and each build. Name another folder to use a cache that you mount yourself.
ARG STREAMCONCEAL_CACHE=/var/cache/streamconceal
COPY scripts/common.sh scripts/
COPY native/ native/
RUN --mount=type=cache,id=streamconceal-ffmpeg,target=/var/cache/streamconceal \
    native/build.sh && cp -rL artifacts/native /ffmpeg

FROM ffmpeg AS build
COPY . .
RUN --mount=type=cache,id=streamconceal-nuget,target=/root/.nuget/packages \
    ln -sfn /ffmpeg artifacts/native && scripts/publish.sh --portable

FROM ${RUNTIME_IMAGE}
LABEL org.opencontainers.image.title="StreamConceal" \
      org.opencontainers.image.description="Conceals packet loss in live H.264 and H.265 feeds" \
      org.opencontainers.image.licenses="GPL-3.0-or-later"
RUN apt-get update && apt-get install -y --no-install-recommends libsrtp2-1 && rm -rf /var/lib/apt/lists/*
COPY --from=build /source/artifacts/streamconceal /opt/streamconceal
COPY LICENSE docs/licensing.md /usr/share/doc/streamconceal/
RUN ln -s /opt/streamconceal/streamconceal /usr/local/bin/streamconceal && install -d -o 10001 -g 10001 /data
# A number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /data
EXPOSE 8470/tcp 8554/tcp 5004/udp
HEALTHCHECK --interval=30s --timeout=10s --start-period=10s CMD ["streamconceal", "serve", "--probe"]
# The program is process 1 and finishes its files on SIGTERM.
STOPSIGNAL SIGTERM
ENTRYPOINT ["streamconceal"]
CMD ["serve"]
