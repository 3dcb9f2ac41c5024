<?xml version="1.0" encoding="UTF-8"?>
<jpxml xmlns="http://www.iso.org/jpeg/jpxml/1.0" name="image.jp2" length="1489" type="hexbyte" level="fat" fingerprint="c9eacd6994ed9c28">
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
      <depth length="1" type="integer" offset="58">7</depth><!--8-bit unsigned-->
      <compression length="1" type="integer" offset="59">7</compression><!--JPEG 2000-->
      <colour_unknown length="1" type="integer" offset="60">0</colour_unknown>
      <ipr length="1" type="integer" offset="61">0</ipr>
    </ihdr>
    <colr length="15" type="box" offset="62">
      <method length="1" type="integer" offset="70">1</method><!--enumerated-->
      <precedence length="1" type="integer" offset="71">0</precedence>
      <approx length="1" type="integer" offset="72">0</approx>
      <colour length="4" type="hexbyte" offset="73">
        <enum_colour length="4" type="integer" offset="73">16</enum_colour><!--sRGB-->
      </colour>
    </colr>
  </jp2h>
  <jp2c length="860" type="box" offset="77">
    <SOC length="2" type="marker" offset="85"/>
    <SIZ length="49" type="marker" offset="87">
      <Rsiz length="2" type="integer" offset="91">0</Rsiz><!--no restrictions-->
      <Xsiz length="4" type="integer" offset="93">64</Xsiz>
      <Ysiz length="4" type="integer" offset="97">48</Ysiz>
      <OXsiz length="4" type="integer" offset="101">0</OXsiz>
      <OYsiz length="4" type="integer" offset="105">0</OYsiz>
      <XTsiz length="4" type="integer" offset="109">64</XTsiz>
      <YTsiz length="4" type="integer" offset="113">48</YTsiz>
      <XTOsiz length="4" type="integer" offset="117">0</XTOsiz>
      <YTOsiz length="4" type="integer" offset="121">0</YTOsiz>
      <Csiz length="2" type="integer" offset="125">3</Csiz>
      <Ssiz length="1" type="integer" offset="127">7</Ssiz><!--8-bit unsigned-->
      <XRsiz length="1" type="integer" offset="128">1</XRsiz>
      <YRsiz length="1" type="integer" offset="129">1</YRsiz>
      <Ssiz length="1" type="integer" offset="130">7</Ssiz><!--8-bit unsigned-->
      <XRsiz length="1" type="integer" offset="131">1</XRsiz>
      <YRsiz length="1" type="integer" offset="132">1</YRsiz>
      <Ssiz length="1" type="integer" offset="133">7</Ssiz><!--8-bit unsigned-->
      <XRsiz length="1" type="integer" offset="134">1</XRsiz>
      <YRsiz length="1" type="integer" offset="135">1</YRsiz>
    </SIZ>
    <COD length="14" type="marker" offset="136">
      <Scod length="1" type="hexbyte" offset="140">00</Scod>
      <SGcod length="4" type="hexbyte" offset="141">
        <progression length="1" type="integer" offset="141">0</progression><!--LRCP-->
        <num_layers length="2" type="integer" offset="142">1</num_layers>
        <colour_conv length="1" type="integer" offset="144">1</colour_conv><!--component transform-->
      </SGcod>
      <SPcod length="5" type="hexbyte" offset="145">
        <num_levels length="1" type="integer" offset="145">2</num_levels>
        <xcb length="1" type="integer" offset="146">4</xcb><!--64 samples-->
        <ycb length="1" type="integer" offset="147">4</ycb><!--64 samples-->
        <style length="1" type="integer" offset="148">0</style>
        <wavelet length="1" type="integer" offset="149">1</wavelet><!--5-3 reversible-->
      </SPcod>
    </COD>
    <QCD length="12" type="marker" offset="150">
      <Sqcd length="1" type="integer" offset="154">64</Sqcd><!--no quantization, guard bits: 2-->
      <SPqcd length="1" type="integer" offset="155">64</SPqcd>
      <SPqcd length="1" type="integer" offset="156">72</SPqcd>
      <SPqcd length="1" type="integer" offset="157">72</SPqcd>
      <SPqcd length="1" type="integer" offset="158">80</SPqcd>
      <SPqcd length="1" type="integer" offset="159">72</SPqcd>
      <SPqcd length="1" type="integer" offset="160">72</SPqcd>
      <SPqcd length="1" type="integer" offset="161">80</SPqcd>
    </QCD>
    <COM length="20" type="marker" offset="162">
      <Rcom length="2" type="integer" offset="166">1</Rcom><!--Latin text-->
      <Ccom length="14" type="string" offset="168" encoding="ISO-8859-15">A test pattern</Ccom>
    </COM>
    <SOT length="12" type="marker" offset="182">
      <Isot length="2" type="integer" offset="186">0</Isot>
      <Psot length="4" type="integer" offset="188">753</Psot>
      <TPsot length="1" type="integer" offset="192">0</TPsot>
      <TNsot length="1" type="integer" offset="193">1</TNsot>
    </SOT>
    <SOD length="2" type="marker" offset="194"/>
    <packet length="67" type="hexbyte" offset="196" tile="0" component="0" resolution="0" layer="0" precinct="0" header="3">
      <data length="67" type="hexbyte" offset="196" encoding="base64">3xUAER4YpgBrZHhfTJpHjrNcqXCij7YE8X3ZHqgF+ydnujLTZ/Q85ce7uwvwsgD5l87LZhIYFAxA17rMn4GFVI7u+A==</data>
    </packet>
    <packet length="76" type="hexbyte" offset="263" tile="0" component="1" resolution="0" layer="0" precinct="0" header="3">
      <data length="76" type="hexbyte" offset="263" encoding="base64">/jpILGEl101Ir8TAyadcfLrr8ToS1nC/fJfm9X+cuYdOpyAfq4BlSbDSENw5BMSw3QqPROhLm7vhjKOi+nywRWQ0dGLlO965yGPrxw==</data>
    </packet>
    <packet length="86" type="hexbyte" offset="339" tile="0" component="2" resolution="0" layer="0" precinct="0" header="3">
      <data length="86" type="hexbyte" offset="339" encoding="base64">/jqYIh4uZOKSNUa44UbHZ2nrZRAzg+HIwjvpgYLDHYStdap8zZZeXIrOAQlkCRi4rN+rsKktDsQepNmxySHDTUkcaZxr6RKwWZhy9jeZg/Zj0CYilWw=</data>
    </packet>
    <packet length="75" type="hexbyte" offset="425" tile="0" component="0" resolution="1" layer="0" precinct="0" header="7">
      <data length="75" type="hexbyte" offset="425" encoding="base64">z4aWOqx0oFxyo9uQG3BI3/pEDZFlhj1GiBuHLFvnYXPmj9alcseFpIYsz6aNX7MeT4KmuK1rWhoM5F1J1HY4cdOPxQqi3Kc1HFgD</data>
    </packet>
    <packet length="41" type="hexbyte" offset="500" tile="0" component="1" resolution="1" layer="0" precinct="0" header="5">
      <data length="41" type="hexbyte" offset="500" encoding="base64">3wo3wpg2njpYCQjbFwh3arySh6wMwJHMrhu/LeHXkR1zT5cA2JA1liI=</data>
    </packet>
    <packet length="92" type="hexbyte" offset="541" tile="0" component="2" resolution="1" layer="0" precinct="0" header="7">
      <data length="92" type="hexbyte" offset="541" encoding="base64">/jU3wu3wniBHDS0sGKFBNmA5GXUFqD5x2ReLbuL1juE3cuxpXqkoC6w5loRlI6BNkdATjHF3jSVR3oLrhbaBsNQspaS3GE0rDJuBodKP2Ychq1yWm9WSsbDfB5Y=</data>
    </packet>
    <packet length="82" type="hexbyte" offset="633" tile="0" component="0" resolution="2" layer="0" precinct="0" header="6">
      <data length="82" type="hexbyte" offset="633" encoding="base64">zrU6rHXQkAN1ENhvnQpJtsK3sF7Mf7ONX/q9uid0u7fNYIF9Lw1vwcDSGaNqaqIggkWwLyqpDRbJqejjGQxNRxbQ7eeXC57AFlayrjoYbsXIZA==</data>
    </packet>
    <packet length="64" type="hexbyte" offset="715" tile="0" component="1" resolution="2" layer="0" precinct="0" header="6">
      <data length="64" type="hexbyte" offset="715" encoding="base64">3mrzE6QAgulWzT7lUxaY2GTA89WColxHoNI/+ZHaDgjPSOPC3u2o9skf/XW7St3tMx6CI5IyEBw8GOA8rq0CBg==</data>
    </packet>
    <packet length="156" type="hexbyte" offset="779" tile="0" component="2" resolution="2" layer="0" precinct="0" header="8">
      <data length="156" type="hexbyte" offset="779" encoding="base64">3w6NfDcXwrA2WBhlM7wIAy5kfvbymNPrx5XD/Ji36NzhUZ52bsH/Utzl40q3VgZr5s3FIO4SMycYY0dgQNcxnZhamcwvYX4XBE1ndOyjg87LNdIVrYMaFBwYJr1/KXaDjcIEIN54NLi6aUMT6AoJE4qqT9Ks6Ojp30bZb0YQgUVTa5sCYjvXJIc2zFgAzwDxtWwg4P1foRVB7u40</data>
    </packet>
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
