<!-- An example to adapt. It is no institution's own policy. -->
<schema xmlns="http://purl.oclc.org/dsdl/schematron">
  <title>A newspaper page</title>
  <ns prefix="jx" uri="http://www.iso.org/jpeg/jpxml/1.0"/>
  <pattern>
    <rule context="/jx:jpxml">
      <assert test="jx:ftyp/jx:brand = 'jp2 '">The file must be a JP2.</assert>
      <assert test="jx:_xml_">There must be an XML box that identifies the page.</assert>
    </rule>
    <rule context="jx:colr">
      <assert test="jx:method = 2 or jx:colour/jx:enum_colour = 17">The colour space must be grey, by number or by a restricted ICC profile.</assert>
    </rule>
    <rule context="jx:SIZ">
      <assert test="jx:Csiz = 1 and jx:Ssiz = 7">There must be one component of 8 bits.</assert>
      <assert test="jx:XTsiz = 1024 and jx:YTsiz = 1024">The tiles must be 1024 by 1024.</assert>
    </rule>
    <rule context="jx:COD">
      <assert test="jx:SPcod/jx:num_levels = 6">There must be 6 levels, not <value-of select="jx:SPcod/jx:num_levels"/>.</assert>
      <assert test="jx:SPcod/jx:xcb = 4 and jx:SPcod/jx:ycb = 4">The code-blocks must be 64 by 64.</assert>
    </rule>
  </pattern>
  <pattern>
    <rule context="jx:COD | jx:COC | jx:QCD | jx:QCC">
      <report test="preceding-sibling::jx:SOT">A tile has its own <name/>.</report>
    </rule>
  </pattern>
</schema>
