<?xml version="1.0" encoding="UTF-8"?>
<jpxml xmlns="http://www.iso.org/jpeg/jpxml/1.0" name="slide.tif" length="1102" type="hexbyte" byte_order="little" level="fat-skeleton" fingerprint="a8bd99afd928092b">
  <header length="8" type="hexbyte">
    <byte_order length="2" type="string">II</byte_order>
    <version length="2" type="integer">42</version>
    <first_ifd length="4" type="integer">976</first_ifd>
  </header>
  <fragment length="968" type="hexbyte" byte_order="big">
    <SOC length="2" type="marker"/>
    <SIZ length="49" type="marker">
      <Rsiz length="2" type="integer">0</Rsiz>
      <Xsiz length="4" type="integer">64</Xsiz>
      <Ysiz length="4" type="integer">48</Ysiz>
      <OXsiz length="4" type="integer">0</OXsiz>
      <OYsiz length="4" type="integer">0</OYsiz>
      <XTsiz length="4" type="integer">32</XTsiz>
      <YTsiz length="4" type="integer">48</YTsiz>
      <XTOsiz length="4" type="integer">0</XTOsiz>
      <YTOsiz length="4" type="integer">0</YTOsiz>
      <Csiz length="2" type="integer">3</Csiz>
      <Ssiz length="1" type="integer">7</Ssiz>
      <XRsiz length="1" type="integer">1</XRsiz>
      <YRsiz length="1" type="integer">1</YRsiz>
      <Ssiz length="1" type="integer">7</Ssiz>
      <XRsiz length="1" type="integer">1</XRsiz>
      <YRsiz length="1" type="integer">1</YRsiz>
      <Ssiz length="1" type="integer">7</Ssiz>
      <XRsiz length="1" type="integer">1</XRsiz>
      <YRsiz length="1" type="integer">1</YRsiz>
    </SIZ>
    <COD length="14" type="marker">
      <Scod length="1" type="hexbyte">06</Scod>
      <SGcod length="4" type="hexbyte">
        <progression length="1" type="integer">0</progression>
        <num_layers length="2" type="integer">1</num_layers>
        <colour_conv length="1" type="integer">1</colour_conv>
      </SGcod>
      <SPcod length="5" type="hexbyte">
        <num_levels length="1" type="integer">1</num_levels>
        <xcb length="1" type="integer">4</xcb>
        <ycb length="1" type="integer">4</ycb>
        <style length="1" type="integer">0</style>
        <wavelet length="1" type="integer">1</wavelet>
      </SPcod>
    </COD>
    <QCD length="9" type="marker">
      <Sqcd length="1" type="integer">64</Sqcd>
      <SPqcd length="1" type="integer">64</SPqcd>
      <SPqcd length="1" type="integer">72</SPqcd>
      <SPqcd length="1" type="integer">72</SPqcd>
      <SPqcd length="1" type="integer">80</SPqcd>
    </QCD>
    <TLM length="16" type="marker">
      <Ztlm length="1" type="integer">0</Ztlm>
      <Stlm length="1" type="integer">80</Stlm>
      <Ttlm length="1" type="integer">0</Ttlm>
      <Ptlm length="4" type="integer">419</Ptlm>
      <Ttlm length="1" type="integer">1</Ttlm>
      <Ptlm length="4" type="integer">418</Ptlm>
    </TLM>
    <COM length="39" type="marker">
      <Rcom length="2" type="integer">1</Rcom>
      <Ccom length="33" type="string" encoding="ISO-8859-15">Created by OpenJPEG version 2.5.0</Ccom>
    </COM>
    <SOT length="12" type="marker">
      <Isot length="2" type="integer">0</Isot>
      <Psot length="4" type="integer">419</Psot>
      <TPsot length="1" type="integer">0</TPsot>
      <TNsot length="1" type="integer">1</TNsot>
    </SOT>
    <PLT length="11" type="marker">
      <Zplt length="1" type="integer">0</Zplt>
      <Iplt length="1" type="integer" value="75">75</Iplt>
      <Iplt length="1" type="integer" value="61">61</Iplt>
      <Iplt length="1" type="integer" value="88">88</Iplt>
      <Iplt length="1" type="integer" value="29">29</Iplt>
      <Iplt length="1" type="integer" value="48">48</Iplt>
      <Iplt length="1" type="integer" value="93">93</Iplt>
    </PLT>
    <SOD length="2" type="marker"/>
    <data length="394" type="hexbyte"/>
    <SOT length="12" type="marker">
      <Isot length="2" type="integer">1</Isot>
      <Psot length="4" type="integer">418</Psot>
      <TPsot length="1" type="integer">0</TPsot>
      <TNsot length="1" type="integer">1</TNsot>
    </SOT>
    <PLT length="11" type="marker">
      <Zplt length="1" type="integer">0</Zplt>
      <Iplt length="1" type="integer" value="93">93</Iplt>
      <Iplt length="1" type="integer" value="69">69</Iplt>
      <Iplt length="1" type="integer" value="84">84</Iplt>
      <Iplt length="1" type="integer" value="35">35</Iplt>
      <Iplt length="1" type="integer" value="37">37</Iplt>
      <Iplt length="1" type="integer" value="75">75</Iplt>
    </PLT>
    <SOD length="2" type="marker"/>
    <data length="393" type="hexbyte"/>
    <EOC length="2" type="marker"/>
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
