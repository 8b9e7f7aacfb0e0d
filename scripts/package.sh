#!/usr/bin/env bash
# Makes a tarball, a .deb, a dotnet tool and the NuGet libraries in artifacts/packages.
set -euo pipefail
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"
cd "$root"
umask 022

packages=$root/artifacts/packages$cross
stage=$root/artifacts/work/stage

copy_program() {
  mkdir -p "$1"
  cp -rL "artifacts/streamconceal$cross/." "$1"
  chmod -R u=rwX,go=rX "$1"
}

make_tarball() {
  local name
  name=streamconceal-$version-linux-$arch
  copy_program "$stage/$name"
  cp -r LICENSE docs packaging/streamconceal.service "$stage/$name"
  cp packaging/streamconceal.json "$stage/$name/streamconceal.sample.json"
  tar -czf "$packages/$name.tar.gz" -C "$stage" --owner=0 --group=0 --sort=name "$name"
}

make_deb() {
  local tree=$stage/deb script debian_arch=amd64
  if [ "$arch" = aarch64 ]; then debian_arch=arm64; fi
  copy_program "$tree/usr/lib/streamconceal"
  mkdir -p "$tree"/{DEBIAN,usr/bin,usr/share/doc}
  ln -s ../lib/streamconceal/streamconceal "$tree/usr/bin/streamconceal"
  install -D -m 644 -t "$tree/lib/systemd/system" packaging/streamconceal.service
  install -D -m 644 -t "$tree/etc/streamconceal" packaging/streamconceal.json
  cp -r docs "$tree/usr/share/doc/streamconceal"
  cat docs/licensing.md LICENSE >"$tree/usr/share/doc/streamconceal/copyright"

  echo /etc/streamconceal/streamconceal.json >"$tree/DEBIAN/conffiles"
  for script in postinst prerm postrm; do install -m 755 "packaging/debian/$script.sh" "$tree/DEBIAN/$script"; done
  sed -e "s/@VERSION@/${version/-/\~}/" -e "s/@ARCHITECTURE@/$debian_arch/" \
    -e "s/@SIZE@/$(du -sk "$tree" | cut -f1)/" -e "s/@LIBC@/$(getconf GNU_LIBC_VERSION | cut -d' ' -f2)/" \
    packaging/debian/control >"$tree/DEBIAN/control"
  dpkg-deb --root-owner-group -Zgzip --build "$tree" "$packages" >/dev/null
}

pack() {
  dotnet pack "src/StreamConceal.$1" -c Release -v:q -p:RunAnalyzers=false --artifacts-path artifacts/work/nuget -o "$packages" "${@:2}"
}

make_nuget_packages() {
  local library
  for library in Concealment Transport Impairment Codecs Pipeline; do pack "$library"; done
  pack Cli -p:PackAsTool=true
}

# Files of an earlier build must not ship.
rm -rf "$packages" "$stage"
mkdir -p "$packages" "$stage"
scripts/build.sh --portable
version=$(dotnet msbuild src/StreamConceal.Cli -getProperty:Version)

say "Packing version $version"
make_tarball
if command -v dpkg-deb >/dev/null; then make_deb; else say "No .deb: this machine has no dpkg-deb"; fi
if [ -z "$cross" ]; then make_nuget_packages; fi
rm -rf "$stage"
(cd "$packages" && sums=$(sha256sum -- *) && echo "$sums" >SHA256SUMS && du -h -- "$packages"/*)
