#!/bin/sh
# Records what the installed release writes for the sample files. Later releases must rebuild the same files from
# these documents, so a folder is never made twice, and the sample files stay as they are.
set -eu
cd "$(dirname "$0")"
release=${1:?give the version of the format, such as 0.2}
mkdir "$release" "$release-records"

jpxml to-xml ../image.jp2 --level fat --annotate --expand packets -o "$release/image.jp2.xml"
jpxml to-xml ../tiles.j2k --level skeleton --expand all --offsets path -o "$release/tiles.j2k.xml"
jpxml to-xml ../image.tif --level fat --offsets none -o "$release/image.tif.xml"
jpxml to-xml ../movie.mov --compact -o "$release/movie.mov.xml"
jpxml to-xml ../wrapped.bin --scan --level skeleton --offsets path -o "$release/wrapped.bin.xml"
jpxml to-xml ../slide.tif --expand frames --offsets none -o "$release/slide.tif.xml"
jpxml to-xml ../damaged.j2k --level fat --offsets none -o "$release/damaged.j2k.xml"
jpxml to-xml ../movie.mxf --expand frames --compact -o "$release/movie.mxf.xml"
jpxml to-xml ../timecode.mov --expand frames --compact -o "$release/timecode.mov.xml"
jpxml to-xml ../timecode.mxf --offsets none --compact -o "$release/timecode.mxf.xml"
jpxml to-xml ../texts.jp2 --expand none -o "$release/texts.jp2.xml"

jpxml to-xml ../image.jp2 --digests -o "$release-records/image.jp2.xml"
jpxml to-xml ../tiles.j2k --digests --expand all --offsets path -o "$release-records/tiles.j2k.xml"
jpxml to-xml ../slide.tif --digests --offsets none -o "$release-records/slide.tif.xml"
jpxml to-xml ../wrapped.bin --digests --scan -o "$release-records/wrapped.bin.xml"
jpxml to-xml ../movie.mov --digests --compact -o "$release-records/movie.mov.xml"
jpxml to-xml ../timecode.mxf --digests --compact -o "$release-records/timecode.mxf.xml"
