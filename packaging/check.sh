#!/bin/sh
# Checks that each way to install quorate gives a program that does the main job
# away from the checkout: the archive, the Debian package, and make install from a
# clone of HEAD. It changes nothing outside a temporary folder. Run it on Debian,
# from the repository's root.
set -eu
repository=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# solves checks the program $1 on an example that came with it in the folder $2.
solves() {
  (cd / && "$1" solve "$2/examples/three-sites.yaml" --format json) | grep -q '"status": "optimal"'
  echo "ok: ${1#"$work"/}"
}

git clone -q "file://$repository" "$work/clone"
cd "$work/clone"
make -s install PREFIX="$work/prefix"
make -s dist PLATFORMS="linux/$(go env GOARCH)"
mv dist "$work"
cd "$work"
rm -rf clone

solves "$work/prefix/bin/quorate" "$work/prefix/share/doc/quorate"
sh "$repository/packaging/uninstall.sh" "$work/prefix"
test -z "$(find prefix -type f)"

(cd dist && sha256sum --quiet -c SHA256SUMS)
mkdir archive
tar -C archive --strip-components 1 -xzf dist/*.tar.gz
solves "$work/archive/quorate" "$work/archive"

dpkg-deb -x dist/*.deb deb
solves "$work/deb/usr/bin/quorate" "$work/deb/usr/share/doc/quorate"
gzip -dc deb/usr/share/man/man1/quorate-solve.1.gz | grep -qF 'time\-limit'
echo "ok: man pages"
