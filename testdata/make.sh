#!/bin/sh
# Makes the sample files from ffmpeg's synthetic test pattern and tone. Needs ffmpeg, opj_compress, tiffset,
# exiftool and Python.
set -eu
cd "$(dirname "$0")"
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

ffmpeg -v error -f lavfi -i testsrc=s=64x48 -frames:v 1 "$work/pattern.ppm"
opj_compress -i "$work/pattern.ppm" -o image.jp2 -n 3 -r 10 -C "A test pattern" >/dev/null
exiftool -q -overwrite_original -api Compact=NoPadding -XMPToolkit= -XMP:Title="Test pattern" -EXIF:Software=jpxml image.jp2
opj_compress -i "$work/pattern.ppm" -o tiles.j2k -n 2 -r 10 -t 32,48 -TLM -PLT -SOP -EPH >/dev/null
ffmpeg -v error -f lavfi -i testsrc=s=96x64 -vf noise=alls=30:all_seed=1 -pix_fmt rgb24 -frames:v 1 "$work/noisy.ppm"
opj_compress -i "$work/noisy.ppm" -o layers.j2k -n 3 -r 8,4,2 -c '[64,64]' -b 16,16 >/dev/null

ffmpeg -v error -y -i "$work/pattern.ppm" -vf scale=16:12 -flags +bitexact image.tif
tiffset -s ImageDescription "A test pattern" image.tif

ffmpeg -v error -y -f lavfi -i testsrc=d=1:r=12:s=64x48 -f lavfi -i sine=d=1:r=4000 \
    -c:v jpeg2000 -format j2k -q:v 30 -c:a pcm_s8 -fflags +bitexact -f mov movie.mov
ffmpeg -v error -y -f lavfi -i testsrc=d=0.125:r=24:s=64x48 -pix_fmt yuv422p -c:v jpeg2000 -format j2k -q:v 60 \
    -fflags +bitexact -flags +bitexact -f mxf_opatom movie.mxf

# Files that hold those above: other bytes around two of them, a tiled TIFF, and a codestream that has lost 5 bytes.
{ printf 'Not an image. '; cat image.jp2; printf ' Nor this. '; cat tiles.j2k; printf ' The end.'; } >wrapped.bin
{ head -c 300 tiles.j2k; tail -c +306 tiles.j2k; } >damaged.j2k
python3 - <<'END'
import struct
tile = open("tiles.j2k", "rb").read()
padded = tile + bytes(len(tile) % 2)
tags = {256: 64, 257: 48, 258: 8, 259: 33005, 262: 2, 277: 3, 322: 64, 323: 48, 324: 8, 325: len(tile)}
entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
open("slide.tif", "wb").write(b"II*\0" + struct.pack("<I", 8 + len(padded)) + padded + struct.pack("<H", len(tags)) + entries + bytes(4))
END

for name in timecode.mov timecode.mxf; do
    ffmpeg -v error -y -f lavfi -i testsrc=r=30000/1001:s=16x16 -frames:v 1 -pix_fmt yuv422p -c:v jpeg2000 -format j2k \
        -q:v 60 -timecode '01:02:03;04' -fflags +bitexact -flags +bitexact $name
done

# The image, with XML in a legacy encoding and in a box that has no layout.
python3 - <<'END'
import struct
latin = '<?xml version="1.0" encoding="ISO-8859-1"?><title>Café</title>'.encode("latin-1")
boxes = [struct.pack(">I4s", 8 + len(text), code) + text for code, text in [(b"xml ", latin), (b"XML ", b"<note/>")]]
open("texts.jp2", "wb").write(open("image.jp2", "rb").read() + b"".join(boxes))
END
