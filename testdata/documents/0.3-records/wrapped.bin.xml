<?xml version="1.0" encoding="UTF-8"?>
<jpxml xmlns="http://www.iso.org/jpeg/jpxml/1.0" name="wrapped.bin" length="2491" type="hexbyte" level="fat-skeleton" fingerprint="38e7a58d52403af3">
  <content length="14" type="hexbyte" offset="0" encoding="base64">Tm90IGFuIGltYWdlLiA=</content>
  <fragment length="1489" type="hexbyte" offset="14">
    <jP__ length="12" type="box" offset="14">
      <signature length="4" type="hexbyte" offset="22">0d0a870a</signature>
    </jP__>
    <ftyp length="20" type="box" offset="26">
      <brand length="4" type="fourcc" offset="34">jp2 </brand>
      <version length="4" type="integer" offset="38">0</version>
      <compatibility length="4" type="fourcc" offset="42">jp2 </compatibility>
    </ftyp>
    <jp2h length="45" type="box" offset="46">
      <ihdr length="22" type="box" offset="54">
        <height length="4" type="integer" offset="62">48</height>
        <width length="4" type="integer" offset="66">64</width>
        <num_components length="2" type="integer" offset="70">3</num_components>
        <depth length="1" type="integer" offset="72">7</depth>
        <compression length="1" type="integer" offset="73">7</compression>
        <colour_unknown length="1" type="integer" offset="74">0</colour_unknown>
        <ipr length="1" type="integer" offset="75">0</ipr>
      </ihdr>
      <colr length="15" type="box" offset="76">
        <method length="1" type="integer" offset="84">1</method>
        <precedence length="1" type="integer" offset="85">0</precedence>
        <approx length="1" type="integer" offset="86">0</approx>
        <colour length="4" type="hexbyte" offset="87">
          <enum_colour length="4" type="integer" offset="87">16</enum_colour>
        </colour>
      </colr>
    </jp2h>
    <jp2c length="860" type="box" offset="91">
      <SOC length="2" type="marker" offset="99"/>
      <SIZ length="49" type="marker" offset="101">
        <Rsiz length="2" type="integer" offset="105">0</Rsiz>
        <Xsiz length="4" type="integer" offset="107">64</Xsiz>
        <Ysiz length="4" type="integer" offset="111">48</Ysiz>
        <OXsiz length="4" type="integer" offset="115">0</OXsiz>
        <OYsiz length="4" type="integer" offset="119">0</OYsiz>
        <XTsiz length="4" type="integer" offset="123">64</XTsiz>
        <YTsiz length="4" type="integer" offset="127">48</YTsiz>
        <XTOsiz length="4" type="integer" offset="131">0</XTOsiz>
        <YTOsiz length="4" type="integer" offset="135">0</YTOsiz>
        <Csiz length="2" type="integer" offset="139">3</Csiz>
        <Ssiz length="1" type="integer" offset="141">7</Ssiz>
        <XRsiz length="1" type="integer" offset="142">1</XRsiz>
        <YRsiz length="1" type="integer" offset="143">1</YRsiz>
        <Ssiz length="1" type="integer" offset="144">7</Ssiz>
        <XRsiz length="1" type="integer" offset="145">1</XRsiz>
        <YRsiz length="1" type="integer" offset="146">1</YRsiz>
        <Ssiz length="1" type="integer" offset="147">7</Ssiz>
        <XRsiz length="1" type="integer" offset="148">1</XRsiz>
        <YRsiz length="1" type="integer" offset="149">1</YRsiz>
      </SIZ>
      <COD length="14" type="marker" offset="150">
        <Scod length="1" type="hexbyte" offset="154">00</Scod>
        <SGcod length="4" type="hexbyte" offset="155">
          <progression length="1" type="integer" offset="155">0</progression>
          <num_layers length="2" type="integer" offset="156">1</num_layers>
          <colour_conv length="1" type="integer" offset="158">1</colour_conv>
        </SGcod>
        <SPcod length="5" type="hexbyte" offset="159">
          <num_levels length="1" type="integer" offset="159">2</num_levels>
          <xcb length="1" type="integer" offset="160">4</xcb>
          <ycb length="1" type="integer" offset="161">4</ycb>
          <style length="1" type="integer" offset="162">0</style>
          <wavelet length="1" type="integer" offset="163">1</wavelet>
        </SPcod>
      </COD>
      <QCD length="12" type="marker" offset="164">
        <Sqcd length="1" type="integer" offset="168">64</Sqcd>
        <SPqcd length="1" type="integer" offset="169">64</SPqcd>
        <SPqcd length="1" type="integer" offset="170">72</SPqcd>
        <SPqcd length="1" type="integer" offset="171">72</SPqcd>
        <SPqcd length="1" type="integer" offset="172">80</SPqcd>
        <SPqcd length="1" type="integer" offset="173">72</SPqcd>
        <SPqcd length="1" type="integer" offset="174">72</SPqcd>
        <SPqcd length="1" type="integer" offset="175">80</SPqcd>
      </QCD>
      <COM length="20" type="marker" offset="176">
        <Rcom length="2" type="integer" offset="180">1</Rcom>
        <Ccom length="14" type="string" offset="182" encoding="ISO-8859-15">A test pattern</Ccom>
      </COM>
      <SOT length="12" type="marker" offset="196">
        <Isot length="2" type="integer" offset="200">0</Isot>
        <Psot length="4" type="integer" offset="202">753</Psot>
        <TPsot length="1" type="integer" offset="206">0</TPsot>
        <TNsot length="1" type="integer" offset="207">1</TNsot>
      </SOT>
      <SOD length="2" type="marker" offset="208"/>
      <data length="739" type="hexbyte" offset="210" sha256="0c3d55abce5597ce3f8c56b760a4715a996cc51527cf8b3d796d557c96ef9307"/>
      <EOC length="2" type="marker" offset="949"/>
    </jp2c>
    <uuid length="120" type="box" offset="951">
      <id length="16" type="hexbyte" offset="959">4a706754696666457869662d3e4a5032</id>
      <data length="96" type="hexbyte" offset="975" encoding="base64">TU0AKgAAAAgABQEaAAUAAAABAAAASgEbAAUAAAABAAAAUgEoAAMAAAABAAIAAAExAAIAAAAGAAAAWgITAAMAAAABAAEAAAAAAAAAAABIAAAAAQAAAEgAAAABanB4bWwA</data>
    </uuid>
    <uuid length="432" type="box" offset="1071">
      <id length="16" type="hexbyte" offset="1079">be7acfcb97a942e89c71999491e3afac</id>
      <data length="408" type="string" offset="1095">&lt;?xpacket begin='﻿' id='W5M0MpCehiHzreSzNTczkc9d'?&gt;
&lt;x:xmpmeta xmlns:x='adobe:ns:meta/'&gt;
&lt;rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'&gt;

 &lt;rdf:Description rdf:about=''
  xmlns:dc='http://purl.org/dc/elements/1.1/'&gt;
  &lt;dc:title&gt;
   &lt;rdf:Alt&gt;
    &lt;rdf:li xml:lang='x-default'&gt;Test pattern&lt;/rdf:li&gt;
   &lt;/rdf:Alt&gt;
  &lt;/dc:title&gt;
 &lt;/rdf:Description&gt;
&lt;/rdf:RDF&gt;
&lt;/x:xmpmeta&gt;
&lt;?xpacket end='w'?&gt;</data>
    </uuid>
  </fragment>
  <content length="11" type="hexbyte" offset="1503" encoding="base64">IE5vciB0aGlzLiA=</content>
  <fragment length="968" type="hexbyte" offset="1514">
    <SOC length="2" type="marker" offset="1514"/>
    <SIZ length="49" type="marker" offset="1516">
      <Rsiz length="2" type="integer" offset="1520">0</Rsiz>
      <Xsiz length="4" type="integer" offset="1522">64</Xsiz>
      <Ysiz length="4" type="integer" offset="1526">48</Ysiz>
      <OXsiz length="4" type="integer" offset="1530">0</OXsiz>
      <OYsiz length="4" type="integer" offset="1534">0</OYsiz>
      <XTsiz length="4" type="integer" offset="1538">32</XTsiz>
      <YTsiz length="4" type="integer" offset="1542">48</YTsiz>
      <XTOsiz length="4" type="integer" offset="1546">0</XTOsiz>
      <YTOsiz length="4" type="integer" offset="1550">0</YTOsiz>
      <Csiz length="2" type="integer" offset="1554">3</Csiz>
      <Ssiz length="1" type="integer" offset="1556">7</Ssiz>
      <XRsiz length="1" type="integer" offset="1557">1</XRsiz>
      <YRsiz length="1" type="integer" offset="1558">1</YRsiz>
      <Ssiz length="1" type="integer" offset="1559">7</Ssiz>
      <XRsiz length="1" type="integer" offset="1560">1</XRsiz>
      <YRsiz length="1" type="integer" offset="1561">1</YRsiz>
      <Ssiz length="1" type="integer" offset="1562">7</Ssiz>
      <XRsiz length="1" type="integer" offset="1563">1</XRsiz>
      <YRsiz length="1" type="integer" offset="1564">1</YRsiz>
    </SIZ>
    <COD length="14" type="marker" offset="1565">
      <Scod length="1" type="hexbyte" offset="1569">06</Scod>
      <SGcod length="4" type="hexbyte" offset="1570">
        <progression length="1" type="integer" offset="1570">0</progression>
        <num_layers length="2" type="integer" offset="1571">1</num_layers>
        <colour_conv length="1" type="integer" offset="1573">1</colour_conv>
      </SGcod>
      <SPcod length="5" type="hexbyte" offset="1574">
        <num_levels length="1" type="integer" offset="1574">1</num_levels>
        <xcb length="1" type="integer" offset="1575">4</xcb>
        <ycb length="1" type="integer" offset="1576">4</ycb>
        <style length="1" type="integer" offset="1577">0</style>
        <wavelet length="1" type="integer" offset="1578">1</wavelet>
      </SPcod>
    </COD>
    <QCD length="9" type="marker" offset="1579">
      <Sqcd length="1" type="integer" offset="1583">64</Sqcd>
      <SPqcd length="1" type="integer" offset="1584">64</SPqcd>
      <SPqcd length="1" type="integer" offset="1585">72</SPqcd>
      <SPqcd length="1" type="integer" offset="1586">72</SPqcd>
      <SPqcd length="1" type="integer" offset="1587">80</SPqcd>
    </QCD>
    <TLM length="16" type="marker" offset="1588">
      <Ztlm length="1" type="integer" offset="1592">0</Ztlm>
      <Stlm length="1" type="integer" offset="1593">80</Stlm>
      <Ttlm length="1" type="integer" offset="1594">0</Ttlm>
      <Ptlm length="4" type="integer" offset="1595">419</Ptlm>
      <Ttlm length="1" type="integer" offset="1599">1</Ttlm>
      <Ptlm length="4" type="integer" offset="1600">418</Ptlm>
    </TLM>
    <COM length="39" type="marker" offset="1604">
      <Rcom length="2" type="integer" offset="1608">1</Rcom>
      <Ccom length="33" type="string" offset="1610" encoding="ISO-8859-15">Created by OpenJPEG version 2.5.0</Ccom>
    </COM>
    <SOT length="12" type="marker" offset="1643">
      <Isot length="2" type="integer" offset="1647">0</Isot>
      <Psot length="4" type="integer" offset="1649">419</Psot>
      <TPsot length="1" type="integer" offset="1653">0</TPsot>
      <TNsot length="1" type="integer" offset="1654">1</TNsot>
    </SOT>
    <PLT length="11" type="marker" offset="1655">
      <Zplt length="1" type="integer" offset="1659">0</Zplt>
      <Iplt length="1" type="integer" offset="1660" value="75">75</Iplt>
      <Iplt length="1" type="integer" offset="1661" value="61">61</Iplt>
      <Iplt length="1" type="integer" offset="1662" value="88">88</Iplt>
      <Iplt length="1" type="integer" offset="1663" value="29">29</Iplt>
      <Iplt length="1" type="integer" offset="1664" value="48">48</Iplt>
      <Iplt length="1" type="integer" offset="1665" value="93">93</Iplt>
    </PLT>
    <SOD length="2" type="marker" offset="1666"/>
    <data length="394" type="hexbyte" offset="1668" sha256="d9785a893af9a068c3ec99d265c618f987d810d6efd32a85280b21af94b99d18"/>
    <SOT length="12" type="marker" offset="2062">
      <Isot length="2" type="integer" offset="2066">1</Isot>
      <Psot length="4" type="integer" offset="2068">418</Psot>
      <TPsot length="1" type="integer" offset="2072">0</TPsot>
      <TNsot length="1" type="integer" offset="2073">1</TNsot>
    </SOT>
    <PLT length="11" type="marker" offset="2074">
      <Zplt length="1" type="integer" offset="2078">0</Zplt>
      <Iplt length="1" type="integer" offset="2079" value="93">93</Iplt>
      <Iplt length="1" type="integer" offset="2080" value="69">69</Iplt>
      <Iplt length="1" type="integer" offset="2081" value="84">84</Iplt>
      <Iplt length="1" type="integer" offset="2082" value="35">35</Iplt>
      <Iplt length="1" type="integer" offset="2083" value="37">37</Iplt>
      <Iplt length="1" type="integer" offset="2084" value="75">75</Iplt>
    </PLT>
    <SOD length="2" type="marker" offset="2085"/>
    <data length="393" type="hexbyte" offset="2087" sha256="f60f232d388311e806e7fc49bdf191688737455617622bd555b2f7cb8571f774"/>
    <EOC length="2" type="marker" offset="2480"/>
  </fragment>
  <content length="9" type="hexbyte" offset="2482" encoding="base64">IFRoZSBlbmQu</content>
</jpxml>
