<?xml version="1.0" encoding="UTF-8"?>
<!-- Removes the sound tracks of a movie. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.iso.org/jpeg/jpxml/1.0" xmlns:jx="http://www.iso.org/jpeg/jpxml/1.0" exclude-result-prefixes="jx">
  <xsl:import href="copy.xsl"/>
  <xsl:variable name="sound" select="/jx:jpxml/jx:moov/jx:trak[jx:mdia/jx:hdlr/jx:type = 'soun']/jx:tkhd/jx:track_id"/>

  <xsl:template match="/jx:jpxml[not(jx:moov/jx:trak)]">
    <xsl:message terminate="yes">drop-sound: it needs a movie whose tracks are in moov</xsl:message>
  </xsl:template>

  <xsl:template match="jx:trak | jx:trex | jx:traf | jx:tfra | jx:sidx | jx:chunk">
    <xsl:if test="not((jx:tkhd/jx:track_id | jx:tfhd/jx:track_id | jx:track_id | jx:reference_id | @track) = $sound)">
      <xsl:apply-imports/>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
