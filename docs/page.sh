#!/bin/sh
# Makes page.png, the picture in the README. Needs jpxml, chromium, and ffmpeg with libopenjpeg.
set -eu
picture="$(cd "$(dirname "$0")" && pwd)/page.png"
folder="$(mktemp -d)"
trap 'rm -rf "$folder"' EXIT
cd "$folder"

# Frames that were coded for 24 a second and are played at 25, so that the grainy ones pass the limit.
ffmpeg -v error -f lavfi -i mandelbrot=size=200x108:rate=25:end_pts=30 -frames:v 100 \
    -vf "format=gbrp16,scale=1998:1080,noise=alls=12:allf=t:enable='between(n,58,69)'" -pix_fmt xyz12le \
    -c:v libopenjpeg -format j2k -cinema_mode 2k_24 -profile:v cinema2k reel-2.mov
# A bad sector in frame 23.
offset="$(jpxml locate reel-2.mov '(//sample)[23]' | cut -f1)"
dd if=/dev/zero of=reel-2.mov bs=4096 seek=$((offset / 4096 + 9)) count=1 conv=notrunc status=none

jpxml info reel-2.mov --profile cinema-2k --html report.html >/dev/null
[ "$(id -u)" = 0 ] && set -- --no-sandbox
chromium --headless --disable-gpu --disable-background-networking --disable-component-update --user-data-dir=profile "$@" \
    --hide-scrollbars --window-size=940,1250 --screenshot="$picture" report.html 2>/dev/null
