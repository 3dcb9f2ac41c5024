<!-- An example to adapt. It is no institution's own policy. -->
<schema xmlns="http://purl.oclc.org/dsdl/schematron">
  <title>An access copy for an image server</title>
  <ns prefix="jx" uri="http://www.iso.org/jpeg/jpxml/1.0"/>
  <pattern>
    <rule context="/jx:jpxml">
      <let name="siz" value="jx:jp2c/jx:SIZ"/>
      <let name="bits" value="sum($siz/jx:Ssiz) + $siz/jx:Csiz"/>
      <let name="ratio" value="$siz/jx:Xsiz * $siz/jx:Ysiz * $bits div 8 div @length"/>
      <assert test="jx:ftyp/jx:brand = 'jp2 '">The file must be a JP2.</assert>
      <report test="$ratio &lt; 6">The compression ratio is <value-of select="round($ratio)"/>; it must be at least 6.</report>
    </rule>
    <rule context="jx:SIZ">
      <assert test="jx:XTsiz = 1024 and jx:YTsiz = 1024">The tiles must be 1024 by 1024.</assert>
    </rule>
    <rule context="jx:COD">
      <assert test="jx:SPcod/jx:wavelet = 0">The wavelet must be the 9-7.</assert>
      <assert test="jx:SGcod/jx:progression = 2">The order must be RPCL.</assert>
      <assert test="jx:SGcod/jx:num_layers >= 8">There must be at least 8 layers, not <value-of select="jx:SGcod/jx:num_layers"/>.</assert>
      <assert test="jx:SPcod/jx:ppx[last()] = 8 and jx:SPcod/jx:ppy[last()] = 8">The highest resolution must have precincts of 256 by 256.</assert>
    </rule>
  </pattern>
</schema>
