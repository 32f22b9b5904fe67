<?xml version="1.0" encoding="UTF-8"?>
<!-- What the grammar in edition.rnc cannot say. -->
<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
  <ns prefix="tei" uri="http://www.tei-c.org/ns/1.0"/>

  <pattern id="lines">
    <rule context="tei:l">
      <let name="place" value="count(preceding-sibling::tei:l) + 1"/>
      <assert test="@n = string($place)">This is line <value-of select="$place"/>, but it is
        numbered <value-of select="@n"/>.</assert>
    </rule>
    <rule context="tei:lg[@met = 'elegiac']">
      <assert test="count(tei:l) mod 2 = 0">Elegiacs come in couplets, but this poem has
        <value-of select="count(tei:l)"/> lines.</assert>
    </rule>
  </pattern>

  <pattern id="names">
    <rule context="tei:l/tei:persName | tei:l/tei:placeName">
      <assert test="@key" role="warning">Link "<value-of select="."/>" to the register with
        @key.</assert>
    </rule>
  </pattern>

  <pattern id="review">
    <rule context="tei:gap">
      <report test="//tei:change[@type = 'readyForQMTrans']">Transcribe the poem before it goes to
        review.</report>
    </rule>
  </pattern>
</schema>
