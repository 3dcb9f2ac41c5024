<?xml version="1.0" encoding="UTF-8"?>
<jpxml xmlns="http://www.iso.org/jpeg/jpxml/1.0" name="texts.jp2" length="1574" type="hexbyte" level="fat-skeleton" fingerprint="2238de9015373df7">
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
    <data length="852" type="hexbyte" offset="85"/>
  </jp2c>
  <uuid length="120" type="box" offset="937">
    <id length="16" type="hexbyte" offset="945">4a706754696666457869662d3e4a5032</id>
    <data length="96" type="hexbyte" offset="961"/>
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
  <_xml_ length="70" type="box" offset="1489">
    <text length="62" type="string" offset="1497" encoding="ISO-8859-1">&lt;?xml version="1.0" encoding="ISO-8859-1"?&gt;&lt;title&gt;Café&lt;/title&gt;</text>
  </_xml_>
  <_XML_ length="15" type="box" offset="1559">
    <content length="7" type="string" offset="1567">&lt;note/&gt;</content>
  </_XML_>
</jpxml>
