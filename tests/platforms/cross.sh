#!/usr/bin/env bash
# Compiles and links all C for other platforms, with warnings as errors, and runs threads.c on those
# that can be emulated. Needs the packages that .ci/run installs.
set -euo pipefail
cd "$(dirname "$0")/../.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
flags=(-Isrc_c -std=c11 -O2 -ffp-contract=off -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wvla -Werror)

# Takes the program's name, the compiler's command, and any further flags.
build() { $2 "${flags[@]}" "${@:3}" src_c/*/*.c tests/platforms/threads.c -lm -o "$work/$1"; }

agrees() {
    local found
    found=$("${@:2}" | tr -d '\r')
    echo "$1: $found"
    [ "$found" = "$expected" ]
}

build native gcc -pthread
expected=$("$work/native")
build aarch64 aarch64-linux-gnu-gcc -pthread -static
agrees "aarch64, under qemu" qemu-aarch64 "$work/aarch64"
# MinGW's own isfinite macro narrows to float in a branch that it does not take.
build windows.exe x86_64-w64-mingw32-gcc -Wno-float-conversion
export WINEPREFIX=$work/wine WINEDEBUG=-all
agrees "Windows, under Wine" wine "$work/windows.exe"
wineserver -k || true
# Integer constants are enums here, and newer clang warns when one meets a double.
ZIG_GLOBAL_CACHE_DIR=$work/zig build macos "python -m ziglang cc" -target aarch64-macos -Wno-enum-float-conversion
echo "macOS on ARM: linked"
