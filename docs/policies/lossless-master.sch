<!-- An example to adapt. It is no institution's own policy. -->
<schema xmlns="http://purl.oclc.org/dsdl/schematron">
  <title>A lossless library master</title>
  <ns prefix="jx" uri="http://www.iso.org/jpeg/jpxml/1.0"/>
  <pattern>
    <rule context="/jx:jpxml">
      <assert test="jx:ftyp/jx:brand = 'jp2 '">The file must be a JP2.</assert>
      <assert test="jx:jp2h/jx:res_/jx:resc">The capture resolution is missing.</assert>
      <assert test="jx:_xml_" role="warning">There is no XML box with metadata.</assert>
    </rule>
    <rule context="jx:resc">
      <!-- XPath 1.0 has no powers, so the exponent picks digits from a string. -->
      <let name="scale" value="substring('1000000000', 1, jx:hori_exp + 1)"/>
      <let name="ppi" value="round(jx:hori_num div jx:hori_den * $scale * 0.0254)"/>
      <assert test="$ppi >= 300">The resolution is <value-of select="$ppi"/> ppi; it must be at least 300.</assert>
    </rule>
    <rule context="jx:COD">
      <assert test="jx:SGcod/jx:progression = 2">The order must be RPCL.</assert>
      <assert test="jx:Scod mod 8 >= 6" role="warning">SOP and EPH help to recover from damage.</assert>
    </rule>
    <rule context="jx:SPcod | jx:SPcoc">
      <assert test="jx:wavelet = 1">The wavelet must be the reversible 5-3.</assert>
      <assert test="jx:num_levels >= 5">There are <value-of select="jx:num_levels"/> levels; there must be at least 5.</assert>
    </rule>
    <rule context="jx:RGN">
      <report test="true()">A master has no region of interest.</report>
    </rule>
  </pattern>
</schema>
