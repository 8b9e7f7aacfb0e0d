#!/bin/sh
# The recordings in /var/lib/streamconceal, and the user who owns them, outlive even a purge.
set -e
if [ "$1" = purge ] && command -v deb-systemd-helper >/dev/null; then
  deb-systemd-helper purge streamconceal.service >/dev/null || true
fi
if [ -d /run/systemd/system ]; then
  systemctl daemon-reload || true
fi
