<?xml version="1.0" encoding="UTF-8"?>
<jpxml xmlns="http://www.iso.org/jpeg/jpxml/1.0" name="image.jp2" length="1489" type="hexbyte" level="fat-skeleton" fingerprint="c9eacd6994ed9c28">
  <jP__ length="12" type="box" offset="0">
    <signature length="4" type="hexbyte" offset="8">0d0a870a</signature>
  </jP__>
  <ftyp length="20" type="box" offset="12">
    <brand length="4" type="fourcc" offset="20">jp2 </brand>
    <version length="4" type="integer" offset="24">0</version>
    <compatibility length="4" type="fourcc" offset="28">jp2 </compatibility>
  </ftyp>
  <jp2h length="45" type="box" offset="32">
    <ihdr length="22" type="box" offset="40">
      <height length="4" type="integer" offset="48">48</height>
      <width length="4" type="integer" offset="52">64</width>
      <num_components length="2" type="integer" offset="56">3</num_components>
      <depth length="1" type="integer" offset="58">7</depth>
      <compression length="1" type="integer" offset="59">7</compression>
      <colour_unknown length="1" type="integer" offset="60">0</colour_unknown>
      <ipr length="1" type="integer" offset="61">0</ipr>
    </ihdr>
    <colr length="15" type="box" offset="62">
      <method length="1" type="integer" offset="70">1</method>
      <precedence length="1" type="integer" offset="71">0</precedence>
      <approx length="1" type="integer" offset="72">0</approx>
      <colour length="4" type="hexbyte" offset="73">
        <enum_colour length="4" type="integer" offset="73">16</enum_colour>
      </colour>
    </colr>
  </jp2h>
  <jp2c length="860" type="box" offset="77">
    <SOC length="2" type="marker" offset="85"/>
    <SIZ length="49" type="marker" offset="87">
      <Rsiz length="2" type="integer" offset="91">0</Rsiz>
      <Xsiz length="4" type="integer" offset="93">64</Xsiz>
      <Ysiz length="4" type="integer" offset="97">48</Ysiz>
      <OXsiz length="4" type="integer" offset="101">0</OXsiz>
      <OYsiz length="4" type="integer" offset="105">0</OYsiz>
      <XTsiz length="4" type="integer" offset="109">64</XTsiz>
      <YTsiz length="4" type="integer" offset="113">48</YTsiz>
      <XTOsiz length="4" type="integer" offset="117">0</XTOsiz>
      <YTOsiz length="4" type="integer" offset="121">0</YTOsiz>
      <Csiz length="2" type="integer" offset="125">3</Csiz>
      <Ssiz length="1" type="integer" offset="127">7</Ssiz>
      <XRsiz length="1" type="integer" offset="128">1</XRsiz>
      <YRsiz length="1" type="integer" offset="129">1</YRsiz>
      <Ssiz length="1" type="integer" offset="130">7</Ssiz>
      <XRsiz length="1" type="integer" offset="131">1</XRsiz>
      <YRsiz length="1" type="integer" offset="132">1</YRsiz>
      <Ssiz length="1" type="integer" offset="133">7</Ssiz>
      <XRsiz length="1" type="integer" offset="134">1</XRsiz>
      <YRsiz length="1" type="integer" offset="135">1</YRsiz>
    </SIZ>
    <COD length="14" type="marker" offset="136">
      <Scod length="1" type="hexbyte" offset="140">00</Scod>
      <SGcod length="4" type="hexbyte" offset="141">
        <progression length="1" type="integer" offset="141">0</progression>
        <num_layers length="2" type="integer" offset="142">1</num_layers>
        <colour_conv length="1" type="integer" offset="144">1</colour_conv>
      </SGcod>
      <SPcod length="5" type="hexbyte" offset="145">
        <num_levels length="1" type="integer" offset="145">2</num_levels>
        <xcb length="1" type="integer" offset="146">4</xcb>
        <ycb length="1" type="integer" offset="147">4</ycb>
        <style length="1" type="integer" offset="148">0</style>
        <wavelet length="1" type="integer" offset="149">1</wavelet>
      </SPcod>
    </COD>
    <QCD length="12" type="marker" offset="150">
      <Sqcd length="1" type="integer" offset="154">64</Sqcd>
      <SPqcd length="1" type="integer" offset="155">64</SPqcd>
      <SPqcd length="1" type="integer" offset="156">72</SPqcd>
      <SPqcd length="1" type="integer" offset="157">72</SPqcd>
      <SPqcd length="1" type="integer" offset="158">80</SPqcd>
      <SPqcd length="1" type="integer" offset="159">72</SPqcd>
      <SPqcd length="1" type="integer" offset="160">72</SPqcd>
      <SPqcd length="1" type="integer" offset="161">80</SPqcd>
    </QCD>
    <COM length="20" type="marker" offset="162">
      <Rcom length="2" type="integer" offset="166">1</Rcom>
      <Ccom length="14" type="string" offset="168" encoding="ISO-8859-15">A test pattern</Ccom>
    </COM>
    <SOT length="12" type="marker" offset="182">
      <Isot length="2" type="integer" offset="186">0</Isot>
      <Psot length="4" type="integer" offset="188">753</Psot>
      <TPsot length="1" type="integer" offset="192">0</TPsot>
      <TNsot length="1" type="integer" offset="193">1</TNsot>
    </SOT>
    <SOD length="2" type="marker" offset="194"/>
    <data length="739" type="hexbyte" offset="196" sha256="0c3d55abce5597ce3f8c56b760a4715a996cc51527cf8b3d796d557c96ef9307"/>
    <EOC length="2" type="marker" offset="935"/>
  </jp2c>
  <uuid length="120" type="box" offset="937">
    <id length="16" type="hexbyte" offset="945">4a706754696666457869662d3e4a5032</id>
    <data length="96" type="hexbyte" offset="961" encoding="base64">TU0AKgAAAAgABQEaAAUAAAABAAAASgEbAAUAAAABAAAAUgEoAAMAAAABAAIAAAExAAIAAAAGAAAAWgITAAMAAAABAAEAAAAAAAAAAABIAAAAAQAAAEgAAAABanB4bWwA</data>
  </uuid>
  <uuid length="432" type="box" offset="1057">
    <id length="16" type="hexbyte" offset="1065">be7acfcb97a942e89c71999491e3afac</id>
    <data length="408" type="string" offset="1081">&lt;?xpacket begin='﻿' id='W5M0MpCehiHzreSzNTczkc9d'?&gt;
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
</jpxml>
