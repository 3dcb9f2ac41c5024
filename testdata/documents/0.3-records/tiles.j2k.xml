<?xml version="1.0" encoding="UTF-8"?>
<jpxml xmlns="http://www.iso.org/jpeg/jpxml/1.0" name="tiles.j2k" length="968" type="hexbyte" level="fat-skeleton" fingerprint="05fceb25c0fdf485">
  <SOC length="2" type="marker" offset="/jpxml/SOC[1]"/>
  <SIZ length="49" type="marker" offset="/jpxml/SIZ[1]">
    <Rsiz length="2" type="integer" offset="/jpxml/SIZ[1]/Rsiz[1]">0</Rsiz>
    <Xsiz length="4" type="integer" offset="/jpxml/SIZ[1]/Xsiz[1]">64</Xsiz>
    <Ysiz length="4" type="integer" offset="/jpxml/SIZ[1]/Ysiz[1]">48</Ysiz>
    <OXsiz length="4" type="integer" offset="/jpxml/SIZ[1]/OXsiz[1]">0</OXsiz>
    <OYsiz length="4" type="integer" offset="/jpxml/SIZ[1]/OYsiz[1]">0</OYsiz>
    <XTsiz length="4" type="integer" offset="/jpxml/SIZ[1]/XTsiz[1]">32</XTsiz>
    <YTsiz length="4" type="integer" offset="/jpxml/SIZ[1]/YTsiz[1]">48</YTsiz>
    <XTOsiz length="4" type="integer" offset="/jpxml/SIZ[1]/XTOsiz[1]">0</XTOsiz>
    <YTOsiz length="4" type="integer" offset="/jpxml/SIZ[1]/YTOsiz[1]">0</YTOsiz>
    <Csiz length="2" type="integer" offset="/jpxml/SIZ[1]/Csiz[1]">3</Csiz>
    <Ssiz length="1" type="integer" offset="/jpxml/SIZ[1]/Ssiz[1]">7</Ssiz>
    <XRsiz length="1" type="integer" offset="/jpxml/SIZ[1]/XRsiz[1]">1</XRsiz>
    <YRsiz length="1" type="integer" offset="/jpxml/SIZ[1]/YRsiz[1]">1</YRsiz>
    <Ssiz length="1" type="integer" offset="/jpxml/SIZ[1]/Ssiz[2]">7</Ssiz>
    <XRsiz length="1" type="integer" offset="/jpxml/SIZ[1]/XRsiz[2]">1</XRsiz>
    <YRsiz length="1" type="integer" offset="/jpxml/SIZ[1]/YRsiz[2]">1</YRsiz>
    <Ssiz length="1" type="integer" offset="/jpxml/SIZ[1]/Ssiz[3]">7</Ssiz>
    <XRsiz length="1" type="integer" offset="/jpxml/SIZ[1]/XRsiz[3]">1</XRsiz>
    <YRsiz length="1" type="integer" offset="/jpxml/SIZ[1]/YRsiz[3]">1</YRsiz>
  </SIZ>
  <COD length="14" type="marker" offset="/jpxml/COD[1]">
    <Scod length="1" type="hexbyte" offset="/jpxml/COD[1]/Scod[1]">06</Scod>
    <SGcod length="4" type="hexbyte" offset="/jpxml/COD[1]/SGcod[1]">
      <progression length="1" type="integer" offset="/jpxml/COD[1]/SGcod[1]/progression[1]">0</progression>
      <num_layers length="2" type="integer" offset="/jpxml/COD[1]/SGcod[1]/num_layers[1]">1</num_layers>
      <colour_conv length="1" type="integer" offset="/jpxml/COD[1]/SGcod[1]/colour_conv[1]">1</colour_conv>
    </SGcod>
    <SPcod length="5" type="hexbyte" offset="/jpxml/COD[1]/SPcod[1]">
      <num_levels length="1" type="integer" offset="/jpxml/COD[1]/SPcod[1]/num_levels[1]">1</num_levels>
      <xcb length="1" type="integer" offset="/jpxml/COD[1]/SPcod[1]/xcb[1]">4</xcb>
      <ycb length="1" type="integer" offset="/jpxml/COD[1]/SPcod[1]/ycb[1]">4</ycb>
      <style length="1" type="integer" offset="/jpxml/COD[1]/SPcod[1]/style[1]">0</style>
      <wavelet length="1" type="integer" offset="/jpxml/COD[1]/SPcod[1]/wavelet[1]">1</wavelet>
    </SPcod>
  </COD>
  <QCD length="9" type="marker" offset="/jpxml/QCD[1]">
    <Sqcd length="1" type="integer" offset="/jpxml/QCD[1]/Sqcd[1]">64</Sqcd>
    <SPqcd length="1" type="integer" offset="/jpxml/QCD[1]/SPqcd[1]">64</SPqcd>
    <SPqcd length="1" type="integer" offset="/jpxml/QCD[1]/SPqcd[2]">72</SPqcd>
    <SPqcd length="1" type="integer" offset="/jpxml/QCD[1]/SPqcd[3]">72</SPqcd>
    <SPqcd length="1" type="integer" offset="/jpxml/QCD[1]/SPqcd[4]">80</SPqcd>
  </QCD>
  <TLM length="16" type="marker" offset="/jpxml/TLM[1]">
    <Ztlm length="1" type="integer" offset="/jpxml/TLM[1]/Ztlm[1]">0</Ztlm>
    <Stlm length="1" type="integer" offset="/jpxml/TLM[1]/Stlm[1]">80</Stlm>
    <Ttlm length="1" type="integer" offset="/jpxml/TLM[1]/Ttlm[1]">0</Ttlm>
    <Ptlm length="4" type="integer" offset="/jpxml/TLM[1]/Ptlm[1]">419</Ptlm>
    <Ttlm length="1" type="integer" offset="/jpxml/TLM[1]/Ttlm[2]">1</Ttlm>
    <Ptlm length="4" type="integer" offset="/jpxml/TLM[1]/Ptlm[2]">418</Ptlm>
  </TLM>
  <COM length="39" type="marker" offset="/jpxml/COM[1]">
    <Rcom length="2" type="integer" offset="/jpxml/COM[1]/Rcom[1]">1</Rcom>
    <Ccom length="33" type="string" offset="/jpxml/COM[1]/Ccom[1]" encoding="ISO-8859-15">Created by OpenJPEG version 2.5.0</Ccom>
  </COM>
  <SOT length="12" type="marker" offset="/jpxml/SOT[1]">
    <Isot length="2" type="integer" offset="/jpxml/SOT[1]/Isot[1]">0</Isot>
    <Psot length="4" type="integer" offset="/jpxml/SOT[1]/Psot[1]">419</Psot>
    <TPsot length="1" type="integer" offset="/jpxml/SOT[1]/TPsot[1]">0</TPsot>
    <TNsot length="1" type="integer" offset="/jpxml/SOT[1]/TNsot[1]">1</TNsot>
  </SOT>
  <PLT length="11" type="marker" offset="/jpxml/PLT[1]">
    <Zplt length="1" type="integer" offset="/jpxml/PLT[1]/Zplt[1]">0</Zplt>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[1]/Iplt[1]" value="75">75</Iplt>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[1]/Iplt[2]" value="61">61</Iplt>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[1]/Iplt[3]" value="88">88</Iplt>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[1]/Iplt[4]" value="29">29</Iplt>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[1]/Iplt[5]" value="48">48</Iplt>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[1]/Iplt[6]" value="93">93</Iplt>
  </PLT>
  <SOD length="2" type="marker" offset="/jpxml/SOD[1]"/>
  <packet length="75" type="hexbyte" offset="/jpxml/packet[1]" tile="0" component="0" resolution="0" layer="0" precinct="0" header="3">
    <SOP length="6" type="marker" offset="/jpxml/packet[1]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[1]/SOP[1]/Nsop[1]">0</Nsop>
    </SOP>
    <data length="3" type="hexbyte" offset="/jpxml/packet[1]/data[1]" sha256="f5ac1f3a0be976e4b45c23b652339654a9d9c7914eb0b2cd4a3e2d1d44b43f25"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[1]/EPH[1]"/>
    <data length="64" type="hexbyte" offset="/jpxml/packet[1]/data[2]" sha256="2a6bf12e0e818e6bceae7d78d4b683c40d95487da21550fa57aa95cf3d7a80fd"/>
  </packet>
  <packet length="61" type="hexbyte" offset="/jpxml/packet[2]" tile="0" component="1" resolution="0" layer="0" precinct="0" header="3">
    <SOP length="6" type="marker" offset="/jpxml/packet[2]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[2]/SOP[1]/Nsop[1]">1</Nsop>
    </SOP>
    <data length="3" type="hexbyte" offset="/jpxml/packet[2]/data[1]" sha256="884ab2aeaa01e951149309a268d371d7b63327e67131207539e0f90323f605c8"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[2]/EPH[1]"/>
    <data length="50" type="hexbyte" offset="/jpxml/packet[2]/data[2]" sha256="42ed2935e2318e5d2c4501b6c9bb705dcf3bd3e172dff316a21abe97499c6f82"/>
  </packet>
  <packet length="88" type="hexbyte" offset="/jpxml/packet[3]" tile="0" component="2" resolution="0" layer="0" precinct="0" header="3">
    <SOP length="6" type="marker" offset="/jpxml/packet[3]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[3]/SOP[1]/Nsop[1]">2</Nsop>
    </SOP>
    <data length="3" type="hexbyte" offset="/jpxml/packet[3]/data[1]" sha256="ab082281b297aa158d57c89b02a272c2c340bb3bf0573ef8ba1827fa0a4b89c8"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[3]/EPH[1]"/>
    <data length="77" type="hexbyte" offset="/jpxml/packet[3]/data[2]" sha256="ec0bd1b18e74e3c62c877cb04128b67848fc8548b68e5e77c27b7c11daa4e41a"/>
  </packet>
  <packet length="29" type="hexbyte" offset="/jpxml/packet[4]" tile="0" component="0" resolution="1" layer="0" precinct="0" header="4">
    <SOP length="6" type="marker" offset="/jpxml/packet[4]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[4]/SOP[1]/Nsop[1]">3</Nsop>
    </SOP>
    <data length="4" type="hexbyte" offset="/jpxml/packet[4]/data[1]" sha256="55c64e5f14a176b3d20c505ea3b829bd6b67fb2a3fb1e7c5219131fbe36a1e3f"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[4]/EPH[1]"/>
    <data length="17" type="hexbyte" offset="/jpxml/packet[4]/data[2]" sha256="0853b6179a03d360752dc632d39eb2b5d6f2fbcff554ee43ac43c68286f3e11c"/>
  </packet>
  <packet length="48" type="hexbyte" offset="/jpxml/packet[5]" tile="0" component="1" resolution="1" layer="0" precinct="0" header="6">
    <SOP length="6" type="marker" offset="/jpxml/packet[5]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[5]/SOP[1]/Nsop[1]">4</Nsop>
    </SOP>
    <data length="6" type="hexbyte" offset="/jpxml/packet[5]/data[1]" sha256="dd617f88aecc5322632e699d2513425f358df6d4ff2a08abdbe766a00835d5c5"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[5]/EPH[1]"/>
    <data length="34" type="hexbyte" offset="/jpxml/packet[5]/data[2]" sha256="15160c29b3f886f7722c4f64520e29194dc99cd4a757546492b2bf745efe4335"/>
  </packet>
  <packet length="93" type="hexbyte" offset="/jpxml/packet[6]" tile="0" component="2" resolution="1" layer="0" precinct="0" header="7">
    <SOP length="6" type="marker" offset="/jpxml/packet[6]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[6]/SOP[1]/Nsop[1]">5</Nsop>
    </SOP>
    <data length="7" type="hexbyte" offset="/jpxml/packet[6]/data[1]" sha256="bad69e1ae8add95efa8d73e969596beda735ac137e3c1fb6f2e96b8d6b219e7e"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[6]/EPH[1]"/>
    <data length="78" type="hexbyte" offset="/jpxml/packet[6]/data[2]" sha256="f4f003ba2dd883d71eccd00d9eefdc3eaa9f69f0a8f1fc1f443f56265316bb39"/>
  </packet>
  <SOT length="12" type="marker" offset="/jpxml/SOT[2]">
    <Isot length="2" type="integer" offset="/jpxml/SOT[2]/Isot[1]">1</Isot>
    <Psot length="4" type="integer" offset="/jpxml/SOT[2]/Psot[1]">418</Psot>
    <TPsot length="1" type="integer" offset="/jpxml/SOT[2]/TPsot[1]">0</TPsot>
    <TNsot length="1" type="integer" offset="/jpxml/SOT[2]/TNsot[1]">1</TNsot>
  </SOT>
  <PLT length="11" type="marker" offset="/jpxml/PLT[2]">
    <Zplt length="1" type="integer" offset="/jpxml/PLT[2]/Zplt[1]">0</Zplt>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[2]/Iplt[1]" value="93">93</Iplt>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[2]/Iplt[2]" value="69">69</Iplt>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[2]/Iplt[3]" value="84">84</Iplt>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[2]/Iplt[4]" value="35">35</Iplt>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[2]/Iplt[5]" value="37">37</Iplt>
    <Iplt length="1" type="integer" offset="/jpxml/PLT[2]/Iplt[6]" value="75">75</Iplt>
  </PLT>
  <SOD length="2" type="marker" offset="/jpxml/SOD[2]"/>
  <packet length="93" type="hexbyte" offset="/jpxml/packet[7]" tile="1" component="0" resolution="0" layer="0" precinct="0" header="3">
    <SOP length="6" type="marker" offset="/jpxml/packet[7]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[7]/SOP[1]/Nsop[1]">0</Nsop>
    </SOP>
    <data length="3" type="hexbyte" offset="/jpxml/packet[7]/data[1]" sha256="6d19c82585056fc17882ecc4e378b5ff788110ab8960dfecde9b2592cdae30ef"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[7]/EPH[1]"/>
    <data length="82" type="hexbyte" offset="/jpxml/packet[7]/data[2]" sha256="b454b169a0710035722dd1aeb570ca206546b2435f108e775e5672336e948982"/>
  </packet>
  <packet length="69" type="hexbyte" offset="/jpxml/packet[8]" tile="1" component="1" resolution="0" layer="0" precinct="0" header="3">
    <SOP length="6" type="marker" offset="/jpxml/packet[8]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[8]/SOP[1]/Nsop[1]">1</Nsop>
    </SOP>
    <data length="3" type="hexbyte" offset="/jpxml/packet[8]/data[1]" sha256="726a3b0c981be9330fa0295bf6f760d2ac729ab63f9088112f2829c5301e52de"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[8]/EPH[1]"/>
    <data length="58" type="hexbyte" offset="/jpxml/packet[8]/data[2]" sha256="fcdb1381b12f8722bbe519bd00f46781518a57183c4894681d0f5bb1b596ee22"/>
  </packet>
  <packet length="84" type="hexbyte" offset="/jpxml/packet[9]" tile="1" component="2" resolution="0" layer="0" precinct="0" header="3">
    <SOP length="6" type="marker" offset="/jpxml/packet[9]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[9]/SOP[1]/Nsop[1]">2</Nsop>
    </SOP>
    <data length="3" type="hexbyte" offset="/jpxml/packet[9]/data[1]" sha256="efa08feffefb1e3b5ef00579a1b2449d75cd3d97e698c4b072317ee3227f09c2"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[9]/EPH[1]"/>
    <data length="73" type="hexbyte" offset="/jpxml/packet[9]/data[2]" sha256="887c3f7cb14f8d7a4db98f3975a2fd854b592e1cf00548ce6b7711c3dceb7782"/>
  </packet>
  <packet length="35" type="hexbyte" offset="/jpxml/packet[10]" tile="1" component="0" resolution="1" layer="0" precinct="0" header="4">
    <SOP length="6" type="marker" offset="/jpxml/packet[10]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[10]/SOP[1]/Nsop[1]">3</Nsop>
    </SOP>
    <data length="4" type="hexbyte" offset="/jpxml/packet[10]/data[1]" sha256="c2569faa0f751121f46828eba752acfb020d8f150d36785e702321f4beb02226"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[10]/EPH[1]"/>
    <data length="23" type="hexbyte" offset="/jpxml/packet[10]/data[2]" sha256="00479979ea059f3c128c3a7eea6234543bfecfd99adf7967044bceb69422b553"/>
  </packet>
  <packet length="37" type="hexbyte" offset="/jpxml/packet[11]" tile="1" component="1" resolution="1" layer="0" precinct="0" header="5">
    <SOP length="6" type="marker" offset="/jpxml/packet[11]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[11]/SOP[1]/Nsop[1]">4</Nsop>
    </SOP>
    <data length="5" type="hexbyte" offset="/jpxml/packet[11]/data[1]" sha256="33e4e5ef60eaabe7bc809b7bdf297678ff4b08e64623ea0578910ba1662791f5"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[11]/EPH[1]"/>
    <data length="24" type="hexbyte" offset="/jpxml/packet[11]/data[2]" sha256="7fd3d7e025dd132cf110ae03134800f7d4c9c22274b83d527943da086641da51"/>
  </packet>
  <packet length="75" type="hexbyte" offset="/jpxml/packet[12]" tile="1" component="2" resolution="1" layer="0" precinct="0" header="6">
    <SOP length="6" type="marker" offset="/jpxml/packet[12]/SOP[1]">
      <Nsop length="2" type="integer" offset="/jpxml/packet[12]/SOP[1]/Nsop[1]">5</Nsop>
    </SOP>
    <data length="6" type="hexbyte" offset="/jpxml/packet[12]/data[1]" sha256="492df430a75a6b97b37f0fa719ea4655121540c046b0e20fd38bacf6d65484f1"/>
    <EPH length="2" type="marker" offset="/jpxml/packet[12]/EPH[1]"/>
    <data length="61" type="hexbyte" offset="/jpxml/packet[12]/data[2]" sha256="f35d16dc76e5bbc72110642bda7448002267b1fb8ead470154e6019422a016c5"/>
  </packet>
  <EOC length="2" type="marker" offset="/jpxml/EOC[1]"/>
</jpxml>
