#!/bin/sh
# Removes what install.sh put under a prefix.
#
# usage: uninstall.sh PREFIX
set -eu
prefix=$1
share=$prefix/share

rm -f "$prefix/bin/quorate" "$share/bash-completion/completions/quorate" \
  "$share/zsh/site-functions/_quorate" "$share/fish/vendor_completions.d/quorate.fish"
rm -f "$share/man/man1/quorate.1" "$share"/man/man1/quorate-*.1
rm -rf "$share/doc/quorate"
