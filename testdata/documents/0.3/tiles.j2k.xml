<?xml version="1.0" encoding="UTF-8"?>
<jpxml xmlns="http://www.iso.org/jpeg/jpxml/1.0" name="tiles.j2k" length="968" type="hexbyte" level="skeleton" fingerprint="05fceb25c0fdf485">
  <SOC length="2" type="marker" offset="/jpxml/SOC[1]"/>
  <SIZ length="49" type="marker" offset="/jpxml/SIZ[1]">
    <Rsiz length="2" type="integer" offset="/jpxml/SIZ[1]/Rsiz[1]"/>
    <Xsiz length="4" type="integer" offset="/jpxml/SIZ[1]/Xsiz[1]"/>
    <Ysiz length="4" type="integer" offset="/jpxml/SIZ[1]/Ysiz[1]"/>
    <OXsiz length="4" type="integer" offset="/jpxml/SIZ[1]/OXsiz[1]"/>
    <OYsiz length="4" type="integer" offset="/jpxml/SIZ[1]/OYsiz[1]"/>
    <XTsiz length="4" type="integer" offset="/jpxml/SIZ[1]/XTsiz[1]"/>
    <YTsiz length="4" type="integer" offset="/jpxml/SIZ[1]/YTsiz[1]"/>
    <XTOsiz length="4" type="integer" offset="/jpxml/SIZ[1]/XTOsiz[1]"/>
    <YTOsiz length="4" type="integer" offset="/jpxml/SIZ[1]/YTOsiz[1]"/>
    <Csiz length="2" type="integer" offset="/jpxml/SIZ[1]/Csiz[1]"/>
    <Ssiz length="1" type="integer" offset="/jpxml/SIZ[1]/Ssiz[1]"/>
    <XRsiz length="1" type="integer" offset="/jpxml/SIZ[1]/XRsiz[1]"/>
    <YRsiz length="1" type="integer" offset="/jpxml/SIZ[1]/YRsiz[1]"/>
    <Ssiz length="1" type="integer" offset="/jpxml/SIZ[1]/Ssiz[2]"/>
    <XRsiz length="1" type="integer" offset="/jpxml/SIZ[1]/XRsiz[2]"/>
    <YRsiz length="1" type="integer" offset="/jpxml/SIZ[1]/YRsiz[2]"/>
    <Ssiz length="1" type="integer" offset="/jpxml/SIZ[1]/Ssiz[3]"/>
    <XRsiz length="1" type="integer" offset="/jpxml/SIZ[1]/XRsiz[3]"/>
    <YRsiz length="1" type="integer" offset="/jpxml/SIZ[1]/YRsiz[3]"/>
  </SIZ>
  <COD length="14" type="marker" offset="/jpxml/COD[1]">
    <Scod length="1" type="hexbyte" offset="/jpxml/COD[1]/Scod[1]"/>
    <SGcod length="4" type="hexbyte" offset="/jpxml/COD[1]/SGcod[1]">
      <progression length="1" type="integer" offset="/jpxml/COD[1]/SGcod[1]/progression[1]"/>
      <num_layers length="2" type="integer" offset="/jpxml/COD[1]/SGcod[1]/num_layers[1]"/>
      <colour_conv length="1" type="integer" offset="/jpxml/COD[1]/SGcod[1]/colour_conv[1]"/>
    </SGcod>
    <SPcod length="5" type="hexbyte" offset="/jpxml/COD[1]/SPcod[1]">
      <num_levels length="1" type="integer" offset="/jpxml/COD[1]/SPcod[1]/num_levels[1]"/>
      <xcb length="1" type="integer" offset="/jpxml/COD[1]/SPcod[1]/xcb[1]"/>
      <ycb length="1" type="integer" offset="/jpxml/COD[1]/SPcod[1]/ycb[1]"/>
      <style length="1" type="integer" offset="/jpxml/COD[1]/SPcod[1]/style[1]"/>
      <wavelet length="1" type="integer" offset="/jpxml/COD[1]/SPcod[1]/wavelet[1]"/>
    </SPcod>
  </COD>
  <QCD length="9" type="marker" offset="/jpxml/QCD[1]">
    <Sqcd length="1" type="integer" offset="/jpxml/QCD[1]/Sqcd[1]"/>
    <SPqcd length="1" type="integer" offset="/jpxml/QCD[1]/SPqcd[1]"/>
    <SPqcd length="1" type="integer" offset="/jpxml/QCD[1]/SPqcd[2]"/>
    <SPqcd length="1" type="integer" offset="/jpxml/QCD[1]/SPqcd[3]"/>
    <SPqcd length="1" type="integer" offset="/jpxml/QCD[1]/SPqcd[4]"/>
  </QCD>
  <TLM length="16" type="marker" offset="/jpxml/TLM[1]">
    <Ztlm length="1" type="integer" offset="/jpxml/TLM[1]/Ztlm[1]"/>
    <Stlm length="1" type="integer" offset="/jpxml/TLM[1]/Stlm[1]"/>
    <Ttlm length="1" type="integer" offset="/jpxml/TLM[1]/Ttlm[1]"/>
    <Ptlm length="4" type="integer" offset="/jpxml/TLM[1]/Ptlm[1]"/>
    <Ttlm length="1" type="integer" offset="/jpxml/TLM[1]/Ttlm[2]"/>
    <Ptlm length="4" type="integer" offset="/jpxml/TLM[1]/Ptlm[2]"/>
  </TLM>
  <COM length="39" type="marker" offset="/jpxml/COM[1]">
    <Rcom length="2" type="integer" offset="/jpxml/COM[1]/Rcom[1]"/>
    <Ccom length="33" type="string" offset="/jpxml/COM[1]/Ccom[1]" encoding="ISO-8859-15"/>
  </COM>
  <SOT length="12" type="marker" offset="/jpxml/SOT[1]">
    <Isot length="2" type="integer" offset="/jpxml/SOT[1]/Isot[1]"/>
    <Psot length="4" type="integer" offset="/jpxml/SOT[1]/Psot[1]"/>
    <TPsot length="1" type="integer" offset="/jpxml/SOT[1]/TPsot[1]"/>
    <TNsot length="1" type="integer" offset="/jpxml/SOT[1]/TNsot[1]"/>
  </SOT>
  <PLT length="11" type="marker" offset="/jpxml/PLT[1]">
    <Zplt length="1" type="integer" offset="/jpxml/PLT[1]/Zplt[1]"/>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[1]/Iplt[1]"/>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[1]/Iplt[2]"/>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[1]/Iplt[3]"/>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[1]/Iplt[4]"/>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[1]/Iplt[5]"/>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[1]/Iplt[6]"/>
  </PLT>
  <SOD length="2" type="marker" offset="/jpxml/SOD[1]"/>
  <packet length="75" type="hexbyte" offset="/jpxml/packet[1]" tile="0" component="0" resolution="0" layer="0" precinct="0" header="3">
    <SOP length="6" type="marker" offset="/jpxml/packet[1]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[1]/SOP[1]/Nsop[1]"/>
    </SOP>
    <data length="3" type="hexbyte" offset="/jpxml/packet[1]/data[1]"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[1]/EPH[1]"/>
    <data length="64" type="hexbyte" offset="/jpxml/packet[1]/data[2]"/>
  </packet>
  <packet length="61" type="hexbyte" offset="/jpxml/packet[2]" tile="0" component="1" resolution="0" layer="0" precinct="0" header="3">
    <SOP length="6" type="marker" offset="/jpxml/packet[2]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[2]/SOP[1]/Nsop[1]"/>
    </SOP>
    <data length="3" type="hexbyte" offset="/jpxml/packet[2]/data[1]"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[2]/EPH[1]"/>
    <data length="50" type="hexbyte" offset="/jpxml/packet[2]/data[2]"/>
  </packet>
  <packet length="88" type="hexbyte" offset="/jpxml/packet[3]" tile="0" component="2" resolution="0" layer="0" precinct="0" header="3">
    <SOP length="6" type="marker" offset="/jpxml/packet[3]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[3]/SOP[1]/Nsop[1]"/>
    </SOP>
    <data length="3" type="hexbyte" offset="/jpxml/packet[3]/data[1]"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[3]/EPH[1]"/>
    <data length="77" type="hexbyte" offset="/jpxml/packet[3]/data[2]"/>
  </packet>
  <packet length="29" type="hexbyte" offset="/jpxml/packet[4]" tile="0" component="0" resolution="1" layer="0" precinct="0" header="4">
    <SOP length="6" type="marker" offset="/jpxml/packet[4]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[4]/SOP[1]/Nsop[1]"/>
    </SOP>
    <data length="4" type="hexbyte" offset="/jpxml/packet[4]/data[1]"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[4]/EPH[1]"/>
    <data length="17" type="hexbyte" offset="/jpxml/packet[4]/data[2]"/>
  </packet>
  <packet length="48" type="hexbyte" offset="/jpxml/packet[5]" tile="0" component="1" resolution="1" layer="0" precinct="0" header="6">
    <SOP length="6" type="marker" offset="/jpxml/packet[5]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[5]/SOP[1]/Nsop[1]"/>
    </SOP>
    <data length="6" type="hexbyte" offset="/jpxml/packet[5]/data[1]"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[5]/EPH[1]"/>
    <data length="34" type="hexbyte" offset="/jpxml/packet[5]/data[2]"/>
  </packet>
  <packet length="93" type="hexbyte" offset="/jpxml/packet[6]" tile="0" component="2" resolution="1" layer="0" precinct="0" header="7">
    <SOP length="6" type="marker" offset="/jpxml/packet[6]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[6]/SOP[1]/Nsop[1]"/>
    </SOP>
    <data length="7" type="hexbyte" offset="/jpxml/packet[6]/data[1]"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[6]/EPH[1]"/>
    <data length="78" type="hexbyte" offset="/jpxml/packet[6]/data[2]"/>
  </packet>
  <SOT length="12" type="marker" offset="/jpxml/SOT[2]">
    <Isot length="2" type="integer" offset="/jpxml/SOT[2]/Isot[1]"/>
    <Psot length="4" type="integer" offset="/jpxml/SOT[2]/Psot[1]"/>
    <TPsot length="1" type="integer" offset="/jpxml/SOT[2]/TPsot[1]"/>
    <TNsot length="1" type="integer" offset="/jpxml/SOT[2]/TNsot[1]"/>
  </SOT>
  <PLT length="11" type="marker" offset="/jpxml/PLT[2]">
    <Zplt length="1" type="integer" offset="/jpxml/PLT[2]/Zplt[1]"/>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[2]/Iplt[1]"/>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[2]/Iplt[2]"/>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[2]/Iplt[3]"/>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[2]/Iplt[4]"/>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[2]/Iplt[5]"/>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[2]/Iplt[6]"/>
  </PLT>
  <SOD length="2" type="marker" offset="/jpxml/SOD[2]"/>
  <packet length="93" type="hexbyte" offset="/jpxml/packet[7]" tile="1" component="0" resolution="0" layer="0" precinct="0" header="3">
    <SOP length="6" type="marker" offset="/jpxml/packet[7]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[7]/SOP[1]/Nsop[1]"/>
    </SOP>
    <data length="3" type="hexbyte" offset="/jpxml/packet[7]/data[1]"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[7]/EPH[1]"/>
    <data length="82" type="hexbyte" offset="/jpxml/packet[7]/data[2]"/>
  </packet>
  <packet length="69" type="hexbyte" offset="/jpxml/packet[8]" tile="1" component="1" resolution="0" layer="0" precinct="0" header="3">
    <SOP length="6" type="marker" offset="/jpxml/packet[8]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[8]/SOP[1]/Nsop[1]"/>
    </SOP>
    <data length="3" type="hexbyte" offset="/jpxml/packet[8]/data[1]"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[8]/EPH[1]"/>
    <data length="58" type="hexbyte" offset="/jpxml/packet[8]/data[2]"/>
  </packet>
  <packet length="84" type="hexbyte" offset="/jpxml/packet[9]" tile="1" component="2" resolution="0" layer="0" precinct="0" header="3">
    <SOP length="6" type="marker" offset="/jpxml/packet[9]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[9]/SOP[1]/Nsop[1]"/>
    </SOP>
    <data length="3" type="hexbyte" offset="/jpxml/packet[9]/data[1]"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[9]/EPH[1]"/>
    <data length="73" type="hexbyte" offset="/jpxml/packet[9]/data[2]"/>
  </packet>
  <packet length="35" type="hexbyte" offset="/jpxml/packet[10]" tile="1" component="0" resolution="1" layer="0" precinct="0" header="4">
    <SOP length="6" type="marker" offset="/jpxml/packet[10]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[10]/SOP[1]/Nsop[1]"/>
    </SOP>
    <data length="4" type="hexbyte" offset="/jpxml/packet[10]/data[1]"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[10]/EPH[1]"/>
    <data length="23" type="hexbyte" offset="/jpxml/packet[10]/data[2]"/>
  </packet>
  <packet length="37" type="hexbyte" offset="/jpxml/packet[11]" tile="1" component="1" resolution="1" layer="0" precinct="0" header="5">
    <SOP length="6" type="marker" offset="/jpxml/packet[11]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[11]/SOP[1]/Nsop[1]"/>
    </SOP>
    <data length="5" type="hexbyte" offset="/jpxml/packet[11]/data[1]"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[11]/EPH[1]"/>
    <data length="24" type="hexbyte" offset="/jpxml/packet[11]/data[2]"/>
  </packet>
  <packet length="75" type="hexbyte" offset="/jpxml/packet[12]" tile="1" component="2" resolution="1" layer="0" precinct="0" header="6">
    <SOP length="6" type="marker" offset="/jpxml/packet[12]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[12]/SOP[1]/Nsop[1]"/>
    </SOP>
    <data length="6" type="hexbyte" offset="/jpxml/packet[12]/data[1]"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[12]/EPH[1]"/>
    <data length="61" type="hexbyte" offset="/jpxml/packet[12]/data[2]"/>
  </packet>
  <EOC length="2" type="marker" offset="/jpxml/EOC[1]"/>
</jpxml>
