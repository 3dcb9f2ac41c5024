<?xml version="1.0" encoding="UTF-8"?>
<!-- Moves moov to the front, after ftyp if there is one, so that the movie plays while it downloads. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.iso.org/jpeg/jpxml/1.0" xmlns:jx="http://www.iso.org/jpeg/jpxml/1.0" exclude-result-prefixes="jx">
  <xsl:import href="copy.xsl"/>

  <xsl:template match="/jx:jpxml">
    <xsl:variable name="lead" select="jx:ftyp[1] | jx:ftyp[1]/preceding-sibling::jx:jP__"/>
    <xsl:copy>
      <xsl:copy-of select="@* | $lead"/>
      <xsl:copy-of select="jx:moov"/>
      <xsl:copy-of select="node()[not(self::jx:moov)][count(. | $lead) != count($lead)]"/>
    </xsl:copy>
  </xsl:template>
</xsl:stylesheet>
