<?xml version="1.0" encoding="UTF-8"?>
<jpxml xmlns="http://www.iso.org/jpeg/jpxml/1.0" name="image.tif" length="983" type="hexbyte" byte_order="little" level="fat" fingerprint="8f6d439710a1a9eb">
  <header length="8" type="hexbyte">
    <byte_order length="2" type="string">II</byte_order>
    <version length="2" type="integer">42</version>
    <first_ifd length="4" type="integer">760</first_ifd>
  </header>
  <data length="568" type="hexbyte" encoding="base64">/gAnEQEB9wAAyzcwzTbQ8wD/DQD/DxLx8O0O8v8ADv8AGeMRSbGpCv//7fz//gAnGQAAuDMvKNvu8xL/8QD9DQD/DxLx8O0O8v8ADv8BDe0A7wwAd5yg6/z//gApDQUFIs7LB/r/9BH/8QD+DQD/DxLx8O0O8v8ADv8BDO4A9QwA7ggL4dnZ/v/+AClJXFwR//8N7v7zEf/xAP4NAP8PEvHw7Q7y/wAO/wEM7gDzEgHnAAB2ZGT+//4AKqCwsBn//wzu/vMR//EA/g0A/w8S8fDtDvL/AA7/AQzuAPMRAewAACwcHO//8v4AKq6/vxf//wzu/vMR//EA/g0A/w8S8fDtDvL/AA7/AQzuAPMRAe4AACISEuf/6/4AKq29vRf//wzu/vMR//EA/g0A/w8S8fDtDvL/AA7/AQzuAPMRAe4AACMTE+j/7P4ALKa5uxT//wnt//YO//UA/w4A/w8P8fTtC/X/AA7/AAvxAPQRAO0AACQXFery8S8LAAByeG8q//gZ7+voI+zgD+wMEPcOJO7e7CDf+A8N8hQQ3BLtEBTpAAhoRlH/8fYv9CEA94IC7u4Utf8LX/YHEfUWAPVoAfnJCd33CID2ASX1Pwb1qgD3+wDf/AKY/wtDL8AbAMZiAPmrAJf7PX7GQUHASALAigTI0TvgxTqcwARVwTY2v74Au8wz6vxCuP8+av4AJwwAAO8AAKNaauga+fgA/w4A/w8M8vbtCPj/AA//AA3yAHyBahb9++v8/w==</data>
  <content length="184" type="hexbyte" encoding="base64">CAAIAAgASAAAAAEAAABIAAAAAQAAAA0A/gAEAAEAAAAAAAAAAAEEAAEAAAAQAAAAAQEEAAEAAAAMAAAAAgEDAAMAAABAAgAAAwEDAAEAAAAFgAAABgEDAAEAAAACAAAAEQEEAAEAAAAIAAAAFQEDAAEAAAADAAAAFgEEAAEAAACnAAAAFwEEAAEAAAA4AgAAGgEFAAEAAABGAgAAGwEFAAEAAABOAgAAKAEDAAEAAAACAAAAAAAAAA==</content>
  <ifd length="186" type="hexbyte">
    <num_entries length="2" type="integer">15</num_entries>
    <_00FE length="12" type="tag">
      <type length="2" type="integer">4</type>
      <count length="4" type="integer">1</count>
      <value length="4" type="integer">0</value>
    </_00FE>
    <_0100 length="12" type="tag">
      <type length="2" type="integer">3</type>
      <count length="4" type="integer">1</count>
      <value length="2" type="integer">16</value>
      <content length="2" type="hexbyte">0000</content>
    </_0100>
    <_0101 length="12" type="tag">
      <type length="2" type="integer">3</type>
      <count length="4" type="integer">1</count>
      <value length="2" type="integer">12</value>
      <content length="2" type="hexbyte">0000</content>
    </_0101>
    <_0102 length="12" type="tag">
      <type length="2" type="integer">3</type>
      <count length="4" type="integer">3</count>
      <value_offset length="4" type="integer">962</value_offset>
    </_0102>
    <_0103 length="12" type="tag">
      <type length="2" type="integer">3</type>
      <count length="4" type="integer">1</count>
      <value length="2" type="integer">32773</value>
      <content length="2" type="hexbyte">0000</content>
    </_0103>
    <_0106 length="12" type="tag">
      <type length="2" type="integer">3</type>
      <count length="4" type="integer">1</count>
      <value length="2" type="integer">2</value>
      <content length="2" type="hexbyte">0000</content>
    </_0106>
    <_010E length="12" type="tag">
      <type length="2" type="integer">2</type>
      <count length="4" type="integer">15</count>
      <value_offset length="4" type="integer">968</value_offset>
    </_010E>
    <_0111 length="12" type="tag">
      <type length="2" type="integer">4</type>
      <count length="4" type="integer">1</count>
      <value length="4" type="integer">8</value>
    </_0111>
    <_0115 length="12" type="tag">
      <type length="2" type="integer">3</type>
      <count length="4" type="integer">1</count>
      <value length="2" type="integer">3</value>
      <content length="2" type="hexbyte">0000</content>
    </_0115>
    <_0116 length="12" type="tag">
      <type length="2" type="integer">3</type>
      <count length="4" type="integer">1</count>
      <value length="2" type="integer">167</value>
      <content length="2" type="hexbyte">0000</content>
    </_0116>
    <_0117 length="12" type="tag">
      <type length="2" type="integer">4</type>
      <count length="4" type="integer">1</count>
      <value length="4" type="integer">568</value>
    </_0117>
    <_011A length="12" type="tag">
      <type length="2" type="integer">5</type>
      <count length="4" type="integer">1</count>
      <value_offset length="4" type="integer">946</value_offset>
    </_011A>
    <_011B length="12" type="tag">
      <type length="2" type="integer">5</type>
      <count length="4" type="integer">1</count>
      <value_offset length="4" type="integer">954</value_offset>
    </_011B>
    <_011C length="12" type="tag">
      <type length="2" type="integer">3</type>
      <count length="4" type="integer">1</count>
      <value length="2" type="integer">1</value>
      <content length="2" type="hexbyte">0000</content>
    </_011C>
    <_0128 length="12" type="tag">
      <type length="2" type="integer">3</type>
      <count length="4" type="integer">1</count>
      <value length="2" type="integer">2</value>
      <content length="2" type="hexbyte">0000</content>
    </_0128>
    <next length="4" type="integer">0</next>
  </ifd>
  <values length="8" type="hexbyte" tag="011A">
    <value length="4" type="integer">72</value>
    <value length="4" type="integer">1</value>
  </values>
  <values length="8" type="hexbyte" tag="011B">
    <value length="4" type="integer">72</value>
    <value length="4" type="integer">1</value>
  </values>
  <values length="6" type="hexbyte" tag="0102">
    <value length="2" type="integer">8</value>
    <value length="2" type="integer">8</value>
    <value length="2" type="integer">8</value>
  </values>
  <values length="15" type="hexbyte" tag="010E">
    <value length="15" type="string" nul="1">A test pattern</value>
  </values>
</jpxml>
