# A sender, a bad network and StreamConceal:
#   STREAMCONCEAL_TOKEN=choose-one docker compose -f docker/compose.yaml up --build
# Then open http://127.0.0.1:8470, or play rtsp://127.0.0.1:8554/harbour over TCP, with any user name and that token as the password.
x-streamconceal: &streamconceal
  image: streamconceal
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: [no-new-privileges]

services:
  repair:
    <<: *streamconceal
    build:
      context: ..
      args:
        SDK_IMAGE: ${SDK_IMAGE:-mcr.microsoft.com/dotnet/sdk:10.0}
        RUNTIME_IMAGE: ${RUNTIME_IMAGE:-mcr.microsoft.com/dotnet/runtime-deps:10.0}
    environment:
      STREAMCONCEAL_Http__Url: http://0.0.0.0:8470
      STREAMCONCEAL_Http__Token: ${STREAMCONCEAL_TOKEN:?set it to a password for the dashboard}
      STREAMCONCEAL_Rtsp__Url: rtsp://0.0.0.0:8554
      STREAMCONCEAL_Streams__harbour__Input: rtp://0.0.0.0:5004
    ports:
      - 127.0.0.1:8470:8470
      - 127.0.0.1:8554:8554

  network:
    <<: *streamconceal
    command: [impair, "rtp://0.0.0.0:5004", -o, "rtp://repair:5004", --loss, "${LOSS:-2%}", --burst, "2"]
    depends_on: [repair]
    healthcheck:
      disable: true

  # Makes a clip of the demo's scene, and sends it round and round.
  sender:
    <<: *streamconceal
    entrypoint: [sh, -ec]
    command:
      - |
        streamconceal demo --impair loss=0% -o /tmp/demo >/dev/null
        streamconceal repair /tmp/demo/lossy.pcap -o /tmp/clip.mp4 --bit-rate 2M
        exec streamconceal impair /tmp/clip.mp4 --loop -o rtp://network:5004
    depends_on: [network]
    healthcheck:
      disable: true
