#!/bin/sh
set -e
[ "$1" = configure ] || exit 0

getent passwd streamconceal >/dev/null ||
  useradd --system --user-group --home-dir /var/lib/streamconceal --shell /usr/sbin/nologin streamconceal

# The configuration may hold a token and the passwords of cameras.
if [ -z "$2" ]; then
  chgrp streamconceal /etc/streamconceal
  chmod 750 /etc/streamconceal
fi

# This enables the unit on the first installation only, and respects what the administrator chose since.
deb-systemd-helper enable streamconceal.service >/dev/null || true
if [ -d /run/systemd/system ]; then
  systemctl daemon-reload || true
  deb-systemd-invoke restart streamconceal.service || true
fi
