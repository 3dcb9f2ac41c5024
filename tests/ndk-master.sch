<!-- Our own reading of the Czech NDK's rules for a master copy, for the tests. -->
<schema xmlns="http://purl.oclc.org/dsdl/schematron">
  <title>NDK master</title>
  <ns prefix="jx" uri="http://www.iso.org/jpeg/jpxml/1.0"/>
  <pattern>
    <rule context="/">
      <assert test="//jx:brand = 'jp2 '">It must be a JP2.</assert>
      <assert test="//jx:COM">It must have a comment.</assert>
      <assert test="//jx:resc | //jx:resd">It must have a resolution.</assert>
      <report test="//jx:RGN">It must have no region of interest.</report>
    </rule>
    <rule context="jx:resc | jx:resd">
      <let name="metre" value="jx:vert_num div jx:vert_den * substring('1000000000', 1, jx:vert_exp + 1)"/>
      <assert test="$metre >= 11732">It must have 11,732 pixels a metre.</assert>
    </rule>
    <rule context="jx:SIZ">
      <assert test="(jx:Csiz = 1 or jx:Csiz = 3) and not(jx:Ssiz != 7)">It must have 1 or 3 components of 8 bits.</assert>
      <assert test="jx:XTsiz = 4096 and jx:YTsiz = 4096">The tiles must be 4096 square.</assert>
    </rule>
    <rule context="jx:COD">
      <assert test="jx:SGcod/jx:progression = 2">The order must be RPCL.</assert>
      <assert test="jx:SGcod/jx:num_layers = 1">It must have one layer.</assert>
      <assert test="jx:Scod = 7">It must have precincts, SOP and EPH.</assert>
    </rule>
    <rule context="jx:SPcod">
      <assert test="jx:wavelet = 1">The wavelet must be the 5-3.</assert>
      <assert test="jx:num_levels = 5 or jx:num_levels = 6">It must have 5 or 6 levels.</assert>
      <assert test="jx:xcb = 4 and jx:ycb = 4 and jx:style mod 2 = 1">The code-blocks must be 64 square, with bypass.</assert>
    </rule>
    <rule context="jx:SPcod/jx:ppx[position() > last() - 2] | jx:SPcod/jx:ppy[position() > last() - 2]">
      <assert test=". = 8">The two highest resolutions must have precincts of 256.</assert>
    </rule>
    <rule context="jx:ppx | jx:ppy">
      <assert test=". = 7">The others must have precincts of 128.</assert>
    </rule>
  </pattern>
</schema>
