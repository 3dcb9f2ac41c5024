<!-- Where XPath 1.0 and 2.0 differ, and what policies commonly use. Each message starts with its own word. -->
<schema xmlns="http://purl.oclc.org/dsdl/schematron">
  <ns prefix="j" uri="http://www.iso.org/jpeg/jpxml/1.0"/>
  <let name="widths" value="//j:Xsiz | //j:ihdr/j:width"/>
  <pattern>
    <rule context="/j:jpxml">
      <report test="$widths">first <value-of select="$widths"/> of <value-of select="count($widths)"/></report>
      <report test="not(j:none * 2 = j:none * 2)">nan <value-of select="j:none * 2"/></report>
      <report test="@length > '999'">numeric <value-of select="@length mod 7 div 4"/></report>
      <report test="//j:Ssiz != //j:Ssiz">differing <value-of select="j:ftyp/@length != //@length"/></report>
      <report test="not(//@type[. = 'box'] != //@type[. = 'box'])">alike</report>
      <report test="j:ftyp = true()">boolean <value-of select="j:ftyp/j:brand = 'jp2 '"/></report>
      <report test="j:ftyp">text <value-of select="translate(concat(j:ftyp/j:brand, '-', *[last()]/@length), 'jp', 'JP')"/></report>
      <report test="1 div 0 > @length">infinite <value-of select="-1 div 0"/>, <name path="*[2]"/></report>
    </rule>
  </pattern>
  <pattern>
    <let name="most" value="3"/>
    <rule context="j:SIZ[j:Csiz = 1]">
      <report test="true()">grey in <name path=".."/></report>
    </rule>
    <rule context="j:SIZ">
      <assert test="j:Csiz &lt;= $most">many <value-of select="string-length(j:Csiz)"/></assert>
      <report test="following-sibling::j:SOT[1][@offset > current()/@offset + 150]">long header</report>
    </rule>
    <rule context="j:colr[2] | j:trak[last()]//j:hdlr">
      <report test="*[1]">later <name/>, <value-of select="sum(*/@length)"/></report>
    </rule>
    <rule context="j:jp2h/j:ihdr/@length">
      <assert test=". != 22">attribute <name/></assert>
    </rule>
  </pattern>
</schema>
