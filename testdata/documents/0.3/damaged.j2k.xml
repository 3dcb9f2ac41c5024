<?xml version="1.0" encoding="UTF-8"?>
<jpxml xmlns="http://www.iso.org/jpeg/jpxml/1.0" name="damaged.j2k" length="963" type="hexbyte" level="fat" fingerprint="8aca3fe15644f052">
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
  <data length="389" type="hexbyte" encoding="base64">/5EABAAA3waA/5IRUEJvH2qWOMzn0ayxgTiF8SpCISs0GtOV+d/PwwQvqVJIf/qcdzZKzvHDptfwfGhtM92NFtd40AJEcoD9QW2Z/5EABAAB/gsg/5I7H4ZaODZFFW5eqakx4A1ogZpwRWhIX8HaANYbl65typAlVFQSAGEhLvZRKjnqlNfclP+RAAQAAv4NNP/0PoZ8/ryvhhvwwfh2voEDdg9lQiVIehZsl/9mHwPNuBCloEs0/EPNKb9rrjMj/eTqAqHgIEGF0bR0lqfedtoh/dHrrruJ6vh2/5EABAADzip0cP+Sda5EBHtxgC2aPbE+KNim4az/kQAEAATOMvgQnRj/kjbRC4C/fbmza2kxbrjaQHsMSA+8iMiv/LhrVlc8GGcRvxD/kQAEAAXfDT3wNXjQ/5I2WOK6mPpKWR7bPbK+d8IBStR7g5zgYSdMQIxJugwKuL2FwQPuuVK56nMlxT4M2QXWbuHihmS0dHmGyXhTzlgWiMHQadXra5nFadO6Kb8=</data>
  <content length="0" type="hexbyte" encoding="base64"></content>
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
  <data length="393" type="hexbyte" encoding="base64">/5EABAAA3w6k/5KIMJjjoEIDkqKt0t1w1J7zBcDHlGHOMxSyJ10/ToET8mP8+8HC8pCvuhprS57a0OjscKnXcxDgZGfUwDAgpWNCac2fHYIkYRt14zY55guprMg1/5EABAAB/gug/5I0ngCDcfmHU4/h80cn7l3shGs8arQ8mErsYjP0PiJaAIICq7h9WTBXNVDlcAGEbbmgoqxVJwsH/0N7/5EABAAC/g0k/5I0jZb9QqJ6tjgIoZpE4kU1ryJkBonqaHmJpomZZLlNz5uP25Quaa1rfc+qdypwsvYYGAAA/DQiZCW5b6hTuzu8Sr/45E9FYW6K/5EABAADzip00P+Sh+NufjYF0L11PLwLhcw0aBjp+vMUyLb/kQAEAATfAXeNAP+SNtHflT4aGkALXaS0aUjZIylulJ+xgTj3/5EABAAF3wUd1GdJ/5I2WDmfR8rwTBmeZrxc0KdWDSq/VHf/XSZfW5ofBI743AhxdDtGYf7rTn4EOTScnJ/qxcWgPvUe4VbqbwPg</data>
  <EOC length="2" type="marker"/>
</jpxml>
