<?xml version="1.0" encoding="UTF-8"?>
<!-- Sets the text of a TIFF tag that exists, in the entry or out of line. The default is ImageDescription. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.iso.org/jpeg/jpxml/1.0" xmlns:jx="http://www.iso.org/jpeg/jpxml/1.0" exclude-result-prefixes="jx">
  <xsl:import href="copy.xsl"/>
  <xsl:param name="tag" select="'010E'"/>
  <xsl:param name="text" select="'A longer description than before'"/>

  <xsl:template match="/jx:jpxml">
    <xsl:if test="not(jx:values[@tag = $tag] | jx:ifd/*[local-name() = concat('_', $tag)]/jx:value)">
      <xsl:message terminate="yes">set-tiff-string: the file has no text of its own under the tag <xsl:value-of select="$tag"/></xsl:message>
    </xsl:if>
    <xsl:apply-imports/>
  </xsl:template>

  <xsl:template match="jx:value">
    <xsl:choose>
      <xsl:when test="not(../@tag = $tag or local-name(..) = concat('_', $tag))"><xsl:apply-imports/></xsl:when>
      <xsl:when test="not(preceding-sibling::jx:value)">
        <value type="string" nul="1"><xsl:value-of select="$text"/></value>
      </xsl:when>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
