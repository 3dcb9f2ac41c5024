<?xml version="1.0" encoding="UTF-8"?>
<jpxml xmlns="http://www.iso.org/jpeg/jpxml/1.0" name="slide.tif" length="1102" type="hexbyte" byte_order="little" level="fat-skeleton" fingerprint="a8bd99afd928092b">
  <header length="8" type="hexbyte">
    <byte_order length="2" type="string">II</byte_order>
    <version length="2" type="integer">42</version>
    <first_ifd length="4" type="integer">976</first_ifd>
  </header>
  <fragment length="968" type="hexbyte" byte_order="big">
    <data length="968" type="hexbyte" sha256="055f35b51087f368f02f68efe0299e129fd0f2b877eaec62d56a4ce50b3a3049"/>
  </fragment>
  <ifd length="126" type="hexbyte">
    <num_entries length="2" type="integer">10</num_entries>
    <_0100 length="12" type="tag">
      <type length="2" type="integer">4</type>
      <count length="4" type="integer">1</count>
      <value length="4" type="integer">64</value>
    </_0100>
    <_0101 length="12" type="tag">
      <type length="2" type="integer">4</type>
      <count length="4" type="integer">1</count>
      <value length="4" type="integer">48</value>
    </_0101>
    <_0102 length="12" type="tag">
      <type length="2" type="integer">4</type>
      <count length="4" type="integer">1</count>
      <value length="4" type="integer">8</value>
    </_0102>
    <_0103 length="12" type="tag">
      <type length="2" type="integer">4</type>
      <count length="4" type="integer">1</count>
      <value length="4" type="integer">33005</value>
    </_0103>
    <_0106 length="12" type="tag">
      <type length="2" type="integer">4</type>
      <count length="4" type="integer">1</count>
      <value length="4" type="integer">2</value>
    </_0106>
    <_0115 length="12" type="tag">
      <type length="2" type="integer">4</type>
      <count length="4" type="integer">1</count>
      <value length="4" type="integer">3</value>
    </_0115>
    <_0142 length="12" type="tag">
      <type length="2" type="integer">4</type>
      <count length="4" type="integer">1</count>
      <value length="4" type="integer">64</value>
    </_0142>
    <_0143 length="12" type="tag">
      <type length="2" type="integer">4</type>
      <count length="4" type="integer">1</count>
      <value length="4" type="integer">48</value>
    </_0143>
    <_0144 length="12" type="tag">
      <type length="2" type="integer">4</type>
      <count length="4" type="integer">1</count>
      <value length="4" type="integer">8</value>
    </_0144>
    <_0145 length="12" type="tag">
      <type length="2" type="integer">4</type>
      <count length="4" type="integer">1</count>
      <value length="4" type="integer">968</value>
    </_0145>
    <next length="4" type="integer">0</next>
  </ifd>
</jpxml>
