<?xml version="1.0" encoding="UTF-8"?>
<jpxml xmlns="http://www.iso.org/jpeg/jpxml/1.0" name="wrapped.bin" length="2491" type="hexbyte" level="skeleton" fingerprint="38e7a58d52403af3">
  <content length="14" type="hexbyte" offset="/jpxml/content[1]"/>
  <fragment length="1489" type="hexbyte" offset="/jpxml/fragment[1]">
    <jP__ length="12" type="box" offset="/jpxml/fragment[1]/jP__[1]">
      <signature length="4" type="hexbyte" offset="/jpxml/fragment[1]/jP__[1]/signature[1]"/>
    </jP__>
    <ftyp length="20" type="box" offset="/jpxml/fragment[1]/ftyp[1]">
      <brand length="4" type="fourcc" offset="/jpxml/fragment[1]/ftyp[1]/brand[1]"/>
      <version length="4" type="integer" offset="/jpxml/fragment[1]/ftyp[1]/version[1]"/>
      <compatibility length="4" type="fourcc" offset="/jpxml/fragment[1]/ftyp[1]/compatibility[1]"/>
    </ftyp>
    <jp2h length="45" type="box" offset="/jpxml/fragment[1]/jp2h[1]">
      <ihdr length="22" type="box" offset="/jpxml/fragment[1]/jp2h[1]/ihdr[1]">
        <height length="4" type="integer" offset="/jpxml/fragment[1]/jp2h[1]/ihdr[1]/height[1]"/>
        <width length="4" type="integer" offset="/jpxml/fragment[1]/jp2h[1]/ihdr[1]/width[1]"/>
        <num_components length="2" type="integer" offset="/jpxml/fragment[1]/jp2h[1]/ihdr[1]/num_components[1]"/>
        <depth length="1" type="integer" offset="/jpxml/fragment[1]/jp2h[1]/ihdr[1]/depth[1]"/>
        <compression length="1" type="integer" offset="/jpxml/fragment[1]/jp2h[1]/ihdr[1]/compression[1]"/>
        <colour_unknown length="1" type="integer" offset="/jpxml/fragment[1]/jp2h[1]/ihdr[1]/colour_unknown[1]"/>
        <ipr length="1" type="integer" offset="/jpxml/fragment[1]/jp2h[1]/ihdr[1]/ipr[1]"/>
      </ihdr>
      <colr length="15" type="box" offset="/jpxml/fragment[1]/jp2h[1]/colr[1]">
        <method length="1" type="integer" offset="/jpxml/fragment[1]/jp2h[1]/colr[1]/method[1]"/>
        <precedence length="1" type="integer" offset="/jpxml/fragment[1]/jp2h[1]/colr[1]/precedence[1]"/>
        <approx length="1" type="integer" offset="/jpxml/fragment[1]/jp2h[1]/colr[1]/approx[1]"/>
        <colour length="4" type="hexbyte" offset="/jpxml/fragment[1]/jp2h[1]/colr[1]/colour[1]">
          <enum_colour length="4" type="integer" offset="/jpxml/fragment[1]/jp2h[1]/colr[1]/colour[1]/enum_colour[1]"/>
        </colour>
      </colr>
    </jp2h>
    <jp2c length="860" type="box" offset="/jpxml/fragment[1]/jp2c[1]">
      <SOC length="2" type="marker" offset="/jpxml/fragment[1]/jp2c[1]/SOC[1]"/>
      <SIZ length="49" type="marker" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]">
        <Rsiz length="2" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/Rsiz[1]"/>
        <Xsiz length="4" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/Xsiz[1]"/>
        <Ysiz length="4" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/Ysiz[1]"/>
        <OXsiz length="4" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/OXsiz[1]"/>
        <OYsiz length="4" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/OYsiz[1]"/>
        <XTsiz length="4" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/XTsiz[1]"/>
        <YTsiz length="4" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/YTsiz[1]"/>
        <XTOsiz length="4" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/XTOsiz[1]"/>
        <YTOsiz length="4" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/YTOsiz[1]"/>
        <Csiz length="2" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/Csiz[1]"/>
        <Ssiz length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/Ssiz[1]"/>
        <XRsiz length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/XRsiz[1]"/>
        <YRsiz length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/YRsiz[1]"/>
        <Ssiz length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/Ssiz[2]"/>
        <XRsiz length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/XRsiz[2]"/>
        <YRsiz length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/YRsiz[2]"/>
        <Ssiz length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/Ssiz[3]"/>
        <XRsiz length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/XRsiz[3]"/>
        <YRsiz length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SIZ[1]/YRsiz[3]"/>
      </SIZ>
      <COD length="14" type="marker" offset="/jpxml/fragment[1]/jp2c[1]/COD[1]">
        <Scod length="1" type="hexbyte" offset="/jpxml/fragment[1]/jp2c[1]/COD[1]/Scod[1]"/>
        <SGcod length="4" type="hexbyte" offset="/jpxml/fragment[1]/jp2c[1]/COD[1]/SGcod[1]">
          <progression length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/COD[1]/SGcod[1]/progression[1]"/>
          <num_layers length="2" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/COD[1]/SGcod[1]/num_layers[1]"/>
          <colour_conv length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/COD[1]/SGcod[1]/colour_conv[1]"/>
        </SGcod>
        <SPcod length="5" type="hexbyte" offset="/jpxml/fragment[1]/jp2c[1]/COD[1]/SPcod[1]">
          <num_levels length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/COD[1]/SPcod[1]/num_levels[1]"/>
          <xcb length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/COD[1]/SPcod[1]/xcb[1]"/>
          <ycb length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/COD[1]/SPcod[1]/ycb[1]"/>
          <style length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/COD[1]/SPcod[1]/style[1]"/>
          <wavelet length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/COD[1]/SPcod[1]/wavelet[1]"/>
        </SPcod>
      </COD>
      <QCD length="12" type="marker" offset="/jpxml/fragment[1]/jp2c[1]/QCD[1]">
        <Sqcd length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/QCD[1]/Sqcd[1]"/>
        <SPqcd length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/QCD[1]/SPqcd[1]"/>
        <SPqcd length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/QCD[1]/SPqcd[2]"/>
        <SPqcd length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/QCD[1]/SPqcd[3]"/>
        <SPqcd length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/QCD[1]/SPqcd[4]"/>
        <SPqcd length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/QCD[1]/SPqcd[5]"/>
        <SPqcd length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/QCD[1]/SPqcd[6]"/>
        <SPqcd length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/QCD[1]/SPqcd[7]"/>
      </QCD>
      <COM length="20" type="marker" offset="/jpxml/fragment[1]/jp2c[1]/COM[1]">
        <Rcom length="2" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/COM[1]/Rcom[1]"/>
        <Ccom length="14" type="string" offset="/jpxml/fragment[1]/jp2c[1]/COM[1]/Ccom[1]" encoding="ISO-8859-15"/>
      </COM>
      <SOT length="12" type="marker" offset="/jpxml/fragment[1]/jp2c[1]/SOT[1]">
        <Isot length="2" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SOT[1]/Isot[1]"/>
        <Psot length="4" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SOT[1]/Psot[1]"/>
        <TPsot length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SOT[1]/TPsot[1]"/>
        <TNsot length="1" type="integer" offset="/jpxml/fragment[1]/jp2c[1]/SOT[1]/TNsot[1]"/>
      </SOT>
      <SOD length="2" type="marker" offset="/jpxml/fragment[1]/jp2c[1]/SOD[1]"/>
      <data length="739" type="hexbyte" offset="/jpxml/fragment[1]/jp2c[1]/data[1]"/>
      <EOC length="2" type="marker" offset="/jpxml/fragment[1]/jp2c[1]/EOC[1]"/>
    </jp2c>
    <uuid length="120" type="box" offset="/jpxml/fragment[1]/uuid[1]">
      <id length="16" type="hexbyte" offset="/jpxml/fragment[1]/uuid[1]/id[1]"/>
      <data length="96" type="hexbyte" offset="/jpxml/fragment[1]/uuid[1]/data[1]"/>
    </uuid>
    <uuid length="432" type="box" offset="/jpxml/fragment[1]/uuid[2]">
      <id length="16" type="hexbyte" offset="/jpxml/fragment[1]/uuid[2]/id[1]"/>
      <data length="408" type="string" offset="/jpxml/fragment[1]/uuid[2]/data[1]"/>
    </uuid>
  </fragment>
  <content length="11" type="hexbyte" offset="/jpxml/content[2]"/>
  <fragment length="968" type="hexbyte" offset="/jpxml/fragment[2]">
    <SOC length="2" type="marker" offset="/jpxml/fragment[2]/SOC[1]"/>
    <SIZ length="49" type="marker" offset="/jpxml/fragment[2]/SIZ[1]">
      <Rsiz length="2" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/Rsiz[1]"/>
      <Xsiz length="4" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/Xsiz[1]"/>
      <Ysiz length="4" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/Ysiz[1]"/>
      <OXsiz length="4" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/OXsiz[1]"/>
      <OYsiz length="4" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/OYsiz[1]"/>
      <XTsiz length="4" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/XTsiz[1]"/>
      <YTsiz length="4" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/YTsiz[1]"/>
      <XTOsiz length="4" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/XTOsiz[1]"/>
      <YTOsiz length="4" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/YTOsiz[1]"/>
      <Csiz length="2" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/Csiz[1]"/>
      <Ssiz length="1" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/Ssiz[1]"/>
      <XRsiz length="1" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/XRsiz[1]"/>
      <YRsiz length="1" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/YRsiz[1]"/>
      <Ssiz length="1" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/Ssiz[2]"/>
      <XRsiz length="1" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/XRsiz[2]"/>
      <YRsiz length="1" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/YRsiz[2]"/>
      <Ssiz length="1" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/Ssiz[3]"/>
      <XRsiz length="1" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/XRsiz[3]"/>
      <YRsiz length="1" type="integer" offset="/jpxml/fragment[2]/SIZ[1]/YRsiz[3]"/>
    </SIZ>
    <COD length="14" type="marker" offset="/jpxml/fragment[2]/COD[1]">
      <Scod length="1" type="hexbyte" offset="/jpxml/fragment[2]/COD[1]/Scod[1]"/>
      <SGcod length="4" type="hexbyte" offset="/jpxml/fragment[2]/COD[1]/SGcod[1]">
        <progression length="1" type="integer" offset="/jpxml/fragment[2]/COD[1]/SGcod[1]/progression[1]"/>
        <num_layers length="2" type="integer" offset="/jpxml/fragment[2]/COD[1]/SGcod[1]/num_layers[1]"/>
        <colour_conv length="1" type="integer" offset="/jpxml/fragment[2]/COD[1]/SGcod[1]/colour_conv[1]"/>
      </SGcod>
      <SPcod length="5" type="hexbyte" offset="/jpxml/fragment[2]/COD[1]/SPcod[1]">
        <num_levels length="1" type="integer" offset="/jpxml/fragment[2]/COD[1]/SPcod[1]/num_levels[1]"/>
        <xcb length="1" type="integer" offset="/jpxml/fragment[2]/COD[1]/SPcod[1]/xcb[1]"/>
        <ycb length="1" type="integer" offset="/jpxml/fragment[2]/COD[1]/SPcod[1]/ycb[1]"/>
        <style length="1" type="integer" offset="/jpxml/fragment[2]/COD[1]/SPcod[1]/style[1]"/>
        <wavelet length="1" type="integer" offset="/jpxml/fragment[2]/COD[1]/SPcod[1]/wavelet[1]"/>
      </SPcod>
    </COD>
    <QCD length="9" type="marker" offset="/jpxml/fragment[2]/QCD[1]">
      <Sqcd length="1" type="integer" offset="/jpxml/fragment[2]/QCD[1]/Sqcd[1]"/>
      <SPqcd length="1" type="integer" offset="/jpxml/fragment[2]/QCD[1]/SPqcd[1]"/>
      <SPqcd length="1" type="integer" offset="/jpxml/fragment[2]/QCD[1]/SPqcd[2]"/>
      <SPqcd length="1" type="integer" offset="/jpxml/fragment[2]/QCD[1]/SPqcd[3]"/>
      <SPqcd length="1" type="integer" offset="/jpxml/fragment[2]/QCD[1]/SPqcd[4]"/>
    </QCD>
    <TLM length="16" type="marker" offset="/jpxml/fragment[2]/TLM[1]">
      <Ztlm length="1" type="integer" offset="/jpxml/fragment[2]/TLM[1]/Ztlm[1]"/>
      <Stlm length="1" type="integer" offset="/jpxml/fragment[2]/TLM[1]/Stlm[1]"/>
      <Ttlm length="1" type="integer" offset="/jpxml/fragment[2]/TLM[1]/Ttlm[1]"/>
      <Ptlm length="4" type="integer" offset="/jpxml/fragment[2]/TLM[1]/Ptlm[1]"/>
      <Ttlm length="1" type="integer" offset="/jpxml/fragment[2]/TLM[1]/Ttlm[2]"/>
      <Ptlm length="4" type="integer" offset="/jpxml/fragment[2]/TLM[1]/Ptlm[2]"/>
    </TLM>
    <COM length="39" type="marker" offset="/jpxml/fragment[2]/COM[1]">
      <Rcom length="2" type="integer" offset="/jpxml/fragment[2]/COM[1]/Rcom[1]"/>
      <Ccom length="33" type="string" offset="/jpxml/fragment[2]/COM[1]/Ccom[1]" encoding="ISO-8859-15"/>
    </COM>
    <SOT length="12" type="marker" offset="/jpxml/fragment[2]/SOT[1]">
      <Isot length="2" type="integer" offset="/jpxml/fragment[2]/SOT[1]/Isot[1]"/>
      <Psot length="4" type="integer" offset="/jpxml/fragment[2]/SOT[1]/Psot[1]"/>
      <TPsot length="1" type="integer" offset="/jpxml/fragment[2]/SOT[1]/TPsot[1]"/>
      <TNsot length="1" type="integer" offset="/jpxml/fragment[2]/SOT[1]/TNsot[1]"/>
    </SOT>
    <PLT length="11" type="marker" offset="/jpxml/fragment[2]/PLT[1]">
      <Zplt length="1" type="integer" offset="/jpxml/fragment[2]/PLT[1]/Zplt[1]"/>
      <Iplt length="1" type="integer" offset="/jpxml/fragment[2]/PLT[1]/Iplt[1]"/>
      <Iplt length="1" type="integer" offset="/jpxml/fragment[2]/PLT[1]/Iplt[2]"/>
      <Iplt length="1" type="integer" offset="/jpxml/fragment[2]/PLT[1]/Iplt[3]"/>
      <Iplt length="1" type="integer" offset="/jpxml/fragment[2]/PLT[1]/Iplt[4]"/>
      <Iplt length="1" type="integer" offset="/jpxml/fragment[2]/PLT[1]/Iplt[5]"/>
      <Iplt length="1" type="integer" offset="/jpxml/fragment[2]/PLT[1]/Iplt[6]"/>
    </PLT>
    <SOD length="2" type="marker" offset="/jpxml/fragment[2]/SOD[1]"/>
    <data length="394" type="hexbyte" offset="/jpxml/fragment[2]/data[1]"/>
    <SOT length="12" type="marker" offset="/jpxml/fragment[2]/SOT[2]">
      <Isot length="2" type="integer" offset="/jpxml/fragment[2]/SOT[2]/Isot[1]"/>
      <Psot length="4" type="integer" offset="/jpxml/fragment[2]/SOT[2]/Psot[1]"/>
      <TPsot length="1" type="integer" offset="/jpxml/fragment[2]/SOT[2]/TPsot[1]"/>
      <TNsot length="1" type="integer" offset="/jpxml/fragment[2]/SOT[2]/TNsot[1]"/>
    </SOT>
    <PLT length="11" type="marker" offset="/jpxml/fragment[2]/PLT[2]">
      <Zplt length="1" type="integer" offset="/jpxml/fragment[2]/PLT[2]/Zplt[1]"/>
      <Iplt length="1" type="integer" offset="/jpxml/fragment[2]/PLT[2]/Iplt[1]"/>
      <Iplt length="1" type="integer" offset="/jpxml/fragment[2]/PLT[2]/Iplt[2]"/>
      <Iplt length="1" type="integer" offset="/jpxml/fragment[2]/PLT[2]/Iplt[3]"/>
      <Iplt length="1" type="integer" offset="/jpxml/fragment[2]/PLT[2]/Iplt[4]"/>
      <Iplt length="1" type="integer" offset="/jpxml/fragment[2]/PLT[2]/Iplt[5]"/>
      <Iplt length="1" type="integer" offset="/jpxml/fragment[2]/PLT[2]/Iplt[6]"/>
    </PLT>
    <SOD length="2" type="marker" offset="/jpxml/fragment[2]/SOD[2]"/>
    <data length="393" type="hexbyte" offset="/jpxml/fragment[2]/data[2]"/>
    <EOC length="2" type="marker" offset="/jpxml/fragment[2]/EOC[1]"/>
  </fragment>
  <content length="9" type="hexbyte" offset="/jpxml/content[3]"/>
</jpxml>
