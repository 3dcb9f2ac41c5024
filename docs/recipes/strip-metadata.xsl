<?xml version="1.0" encoding="UTF-8"?>
<!--
  Removes XML, XMP, Exif, IPTC, locations, titles, authors, user data and codestream comments.
  It stops at a file in which it cannot reach them all. It does not look into HEIF pictures or other codecs than JPEG 2000.
-->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.iso.org/jpeg/jpxml/1.0" xmlns:jx="http://www.iso.org/jpeg/jpxml/1.0" exclude-result-prefixes="jx">
  <xsl:import href="copy.xsl"/>
  <xsl:variable name="items" select="//jx:infe[jx:item_type = 'Exif' or contains(jx:content_type, 'xml')]/jx:item_id"/>

  <xsl:template match="/jx:jpxml">
    <xsl:variable name="coding" select="jx:ifd/jx:_0103/jx:value"/>
    <xsl:variable name="has-frames" select="jx:moov//jx:stsd/*[self::jx:mjp2 or self::jx:MJ2C or self::jx:j2ki or self::jx:mp4v] or jx:ftbl
                                            or jx:page or $coding = 34712 or $coding = 33003 or $coding = 33004 or $coding = 33005"/>
    <xsl:variable name="obstacle">
      <xsl:choose>
        <xsl:when test="not(@level = 'fat-skeleton' or @level = 'fat')">it needs the values of a fat-skeleton or fat document</xsl:when>
        <xsl:when test="*[@type = 'klv']">it does not know the metadata of MXF</xsl:when>
        <xsl:when test="jx:fragment and not(jx:header)">it does not know the format around the scanned pictures</xsl:when>
        <xsl:when test="jx:moov/jx:cmov">the movie's metadata is compressed</xsl:when>
        <xsl:when test="jx:moov/jx:gps_ or jx:moov/jx:trak/jx:mdia/jx:hdlr[contains('meta text sbtl subt camm', jx:type)]">the movie has timed metadata, chapters or subtitles; remove that trak first</xsl:when>
        <xsl:when test="jx:header and jx:content[@length > 15]">the file has bytes that no tag points to, which may be older metadata; if no other program needs them, remove the content elements of the root first</xsl:when>
        <xsl:when test="jx:jp2c/jx:data and not(jx:jp2c/jx:SOC)">convert it with --expand codestream, to reach the comments</xsl:when>
        <xsl:when test="$has-frames and not(//jx:sample | //jx:fragment) and (jx:mdat/jx:data | jx:data)">convert it with --expand frames, to reach the comments in its frames</xsl:when>
      </xsl:choose>
    </xsl:variable>
    <xsl:if test="string($obstacle)">
      <xsl:message terminate="yes">strip-metadata: <xsl:value-of select="$obstacle"/></xsl:message>
    </xsl:if>
    <xsl:apply-imports/>
  </xsl:template>

  <!-- Item properties go by their position, and a fragment needs its boxes to be decrypted, so those stay. -->
  <xsl:template match="jx:_xml_ | jx:bxml | jx:uuid[not(parent::jx:ipco or parent::jx:traf)] | jx:uinf"/>
  <!-- What a repair has recorded as lost stays: this comment, and a free box of 38 bytes. -->
  <xsl:template match="jx:COM[not(jx:Ccom = 'jpxml repair: coded data was lost')]"/>
  <xsl:template match="jx:udta | jx:XMP.5F | jx:moov//jx:meta | jx:ilst | jx:keys | jx:ID32"/>
  <!-- Editors often keep the older metadata by renaming its box. -->
  <xsl:template match="jx:free[*][not(parent::jx:ipco or @length = 38 and parent::jx:jpxml)] | jx:skip[*][not(parent::jx:ipco)]"/>
  <!-- An association with nothing left to associate goes too. -->
  <xsl:template match="jx:asoc[not(.//*[@type = 'box'][not(self::jx:_xml_ | self::jx:uuid | self::jx:asoc | self::jx:lbl_ | self::jx:nlst)])]
                              [.//jx:_xml_ | .//jx:uuid]"/>

  <!-- HEIF: an item's entry, its references, and its rows of two tables. -->
  <xsl:template match="jx:infe | jx:iref/*[@type = 'box'] | jx:iloc/* | jx:ipma/*">
    <xsl:variable name="row" select="(self::*[@type != 'box']/preceding-sibling::jx:item_id[1] | self::jx:item_id)[last()]"/>
    <xsl:if test="not((jx:item_id | jx:from_item_id | $row) = $items)">
      <xsl:apply-imports/>
    </xsl:if>
  </xsl:template>

  <!-- TIFF and JPEG XR: names and descriptions; device, software and time; XMP, IPTC, Photoshop, Exif and GPS; GeoTIFF. -->
  <xsl:template match="jx:_010D | jx:_010E | jx:_011D | jx:_013B | jx:_8298 | jx:_9C9B | jx:_9C9C | jx:_9C9D | jx:_9C9E | jx:_9C9F"/>
  <xsl:template match="jx:_010F | jx:_0110 | jx:_0131 | jx:_0132 | jx:_013C | jx:_9003 | jx:_9004 | jx:_C62F"/>
  <!-- Exif's comment, maker's note, owner and serial numbers, which some writers put in the first directory. -->
  <xsl:template match="jx:_9286 | jx:_927C | jx:_A420 | jx:_A430 | jx:_A431 | jx:_A433 | jx:_A434 | jx:_A435 | jx:_A436 | jx:_A437 | jx:_A438"/>
  <xsl:template match="jx:_02BC | jx:_83BB | jx:_8649 | jx:_8769 | jx:_8825"/>
  <xsl:template match="jx:_830E | jx:_8482 | jx:_85D8 | jx:_87AF | jx:_87B0 | jx:_87B1 | jx:_A480"/>
</xsl:stylesheet>
