#!/bin/sh
# Writes the release archives and Debian packages, with their checksums. Run it from
# the repository's root.
#
# usage: dist.sh NATIVE FOLDER
#
# NATIVE is a build that runs on this machine. PLATFORMS limits what is built.
set -eu
umask 022
native=$1 out=$2
: "${GO:=go}"
: "${PLATFORMS:=linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64}"

version=$("$native" --version | sed 's/.* //; s/+.*//')
mkdir -p "$out"
out=$(cd "$out" && pwd)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
trap 'exit 1' INT TERM

# notices prints the licences of the modules that are compiled in, which ask to go
# wherever the program goes.
notices() {
  {
    echo "Go $("$GO" env GOROOT)"
    "$GO" list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/quorate | sort -u
  } | while read -r module dir; do
    for file in "$dir"/LICEN[CS]E* "$dir"/COPYING* "$dir"/NOTICE*; do
      if [ -f "$file" ]; then
        printf '\n==== %s: %s ====\n\n' "$module" "${file##*/}"
        cat "$file"
      fi
    done
  done
}

# deb packages the folder $1 of an archive for the architecture $2.
deb() {
  root=$stage/deb-$2
  sh packaging/install.sh "$1/quorate" "$native" "$root/usr"
  mv "$root/usr/share/zsh/site-functions" "$root/usr/share/zsh/vendor-completions"
  gzip -9n "$root"/usr/share/man/man1/*.1
  cat LICENSE "$1/NOTICES" >"$root/usr/share/doc/quorate/copyright"
  mkdir "$root/DEBIAN"
  sed "s/@VERSION@/$version/; s/@ARCH@/$2/; s/@SIZE@/$(du -sk "$root" | cut -f 1)/" packaging/control >"$root/DEBIAN/control"
  dpkg-deb --root-owner-group -Zgzip --build "$root" "$out/quorate_${version}_$2.deb" >/dev/null
}

rm -f "$out"/quorate[-_]"$version"[-_]*
for platform in $PLATFORMS; do
  export GOOS="${platform%/*}" GOARCH="${platform#*/}" CGO_ENABLED=0
  name=quorate-$version-$GOOS-$GOARCH
  echo "$name"
  mkdir "$stage/$name"
  "$GO" build -trimpath -ldflags '-s -w' -o "$stage/$name/" ./cmd/quorate
  cp -R README.md LICENSE docs examples "$stage/$name"
  notices >"$stage/$name/NOTICES"

  if [ "$GOOS" = windows ]; then
    (cd "$stage" && zip -qr "$out/$name.zip" "$name")
  else
    tar -C "$stage" -czf "$out/$name.tar.gz" "$name"
  fi
  if [ "$GOOS" = linux ]; then
    if command -v dpkg-deb >/dev/null; then
      deb "$stage/$name" "$GOARCH"
    else
      echo "dpkg-deb is not installed, so there is no Debian package" >&2
    fi
  fi
done

cd "$out"
if command -v sha256sum >/dev/null; then
  sha256sum quorate[-_]"$version"[-_]* >SHA256SUMS
else
  shasum -a 256 quorate[-_]"$version"[-_]* >SHA256SUMS
fi
